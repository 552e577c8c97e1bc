"""Judge the back ends' answers for one system."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.clock import Clock
from mcp_ilp.harness.code import Code
from mcp_ilp.harness.running.asking import Plan, Reply, Row, ask, asked, cost_of
from mcp_ilp.judges.exhaustive import cheapest_cost
from mcp_ilp.judges.rank import Instance, verdict_on
from mcp_ilp.judges.verifying import is_quick
from mcp_ilp.problem.arrays import Floats, Sparse
from mcp_ilp.problem.senses import EXACT, SENSES, STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import check
from mcp_ilp.questions.cross_validate import (
    ANSWER,
    RANK_TEST,
    differences,
    exact_judges,
    objection_to,
    objection_to_inputs,
)


@dataclass
class Verdict:
    """On one system in one sense, or in all."""

    rows: dict[str, Row] = field(default_factory=dict)  # by back end
    answers: dict[str, Any] = field(default_factory=dict)  # of the back ends that finished
    problems: list[str] = field(default_factory=list)
    is_checked: bool = False  # in each sense, an answer was compared with another
    failures: list[str] = field(default_factory=list)  # of the user's metrics

    @property
    def outcome(self) -> str:
        statuses = {row["status"] for row in self.rows.values()}
        statuses |= {"crashed"} if self.failures else set()
        if self.problems:
            return "disagree"
        if failed := statuses & {"crashed", "unknown"}:
            return "crashed" if "crashed" in failed else "unknown"
        return "agree" if self.is_checked else "unchecked"


def judge(
    plan: Plan,
    system: System,
    costs: Floats | None,
    backends: tuple[str, ...],
    senses: tuple[str, ...] = (STRUCTURAL,),
    replies: Mapping[str, Reply] | None = None,
) -> Verdict:
    """The back ends are asked, unless their `replies` are given."""
    parts = {sense: Verdict() for sense in senses}
    for name, sense in asked(plan, backends, senses):
        reply = replies[name] if replies else ask(plan, system, costs, name, sense)
        _enter(plan, system, name, sense, reply, parts[sense])
    verdict = Verdict(is_checked=True)
    for sense, part in parts.items():
        _compare(plan, system, costs, sense, part)
        verdict.rows |= part.rows
        verdict.answers |= part.answers
        verdict.problems += part.problems
        verdict.is_checked &= part.is_checked
    if len(parts) > 1:
        verdict.problems += _across_senses(plan, system, *parts.values())
    return verdict


def _enter(
    plan: Plan, system: System, name: str, sense: str, reply: Reply, verdict: Verdict
) -> None:
    """Add a reply to the verdict, and check what can be checked of it alone."""
    row = verdict.rows[name] = {**reply.row, "sense": sense}
    verdict.problems += [reply.problem] if reply.problem else []
    if reply.answer is None or name == "paper":
        return
    verdict.answers[name] = reply.answer
    if reply.B is not None:
        objection = objection_to_inputs(system, reply.B, sense)
    elif isinstance(name, Code) or not _is_verified(plan, system, sense):
        return
    else:
        is_done = plan.task != "solve" and is_quick(system, sense)
        objection = None if is_done else objection_to(system, reply.answer)
    row["verified"] = objection is None
    verdict.problems += [f"{name}: {objection}"] if objection else []


def _compare(
    plan: Plan, system: System, costs: Floats | None, sense: str, verdict: Verdict
) -> None:
    """The answers with each other and, for a small system, with that of a judge."""
    compared: dict[str, Any] = {name: _solution(x) for name, x in verdict.answers.items()}
    judge = ""
    if compared and sense == EXACT and _is_verified(plan, system, sense):
        judge = "rank test"  # which verified the status and n_D
    if compared and system.n <= plan.rank_test_up_to:
        judge = "rank test"
        if sense == STRUCTURAL:
            instances = {RANK_TEST: Instance(system.A, system.F)}
            verdict.problems += _failing_rank_test(system, instances[RANK_TEST], compared)
        if plan.task == "solve":
            instances = instances if sense == STRUCTURAL else exact_judges(system, Clock(math.inf))
            compared |= {name: verdict_on(system, each) for name, each in instances.items()}
    verdict.problems += differences(compared, ["status"] if plan.task == "repair" else ANSWER)
    if plan.task != "solve":
        judge = "exhaustive search" if compared and system.n <= plan.exhaustive_up_to else ""
        prices = {name: cost_of(answer) for name, answer in verdict.answers.items()}
        if judge and plan.task == "repair":
            prices[judge] = cheapest_cost(
                system.with_forbidden(), system.forbidden_mask.astype(float), sense
            )
        elif judge:
            prices[judge] = cheapest_cost(system, costs, sense)
        if len(set(prices.values())) > 1:
            verdict.problems.append("cost: " + ", ".join(f"{k} has {v}" for k, v in prices.items()))
    verdict.is_checked = len(verdict.answers) + bool(judge) > 1
    for row in verdict.rows.values():
        row["judge"] = judge


def _solution(answer: Any) -> Solution:
    solution: Solution = getattr(answer, "solution", answer)
    return solution


def _across_senses(plan: Plan, system: System, structural: Verdict, exact: Verdict) -> list[str]:
    """The order of the senses, as docs/method.md states it."""
    problems = []
    keys = {"solve": ["n_D"], "place": ["n_D", "cost"], "repair": ["cost"]}[plan.task]
    ours = [name for name in structural.answers if not isinstance(name, Code)]
    for name, other in product(ours, exact.answers):
        row, rival = structural.rows[name], exact.rows[other]
        lower, upper = _solution(structural.answers[name]), _solution(exact.answers[other])
        if lower.B is not None and _is_verified(plan, system, EXACT):
            row["works_on_model"] = check(system, lower.B, "rank", sense=EXACT).controllable
        for key in keys:
            low, high = (math.inf if x[key] is None else x[key] for x in (row, rival))
            is_excused = low > high and (key == "cost" or lower.B is None)
            if (
                lower.status == "singular" != upper.status
                or (low > high and not (is_excused and _loses_dynamics(plan, system, upper.B)))
                or (low < high and row.get("works_on_model"))
            ):
                problems.append(
                    f"the senses are out of order in {key}: {name} is {lower.status} with {low}, "
                    f"and {other} is {upper.status} with {high}"
                )
    return problems


def _loses_dynamics(plan: Plan, system: System, B: Sparse) -> bool:
    """Whether B fails on the pattern only by reachability, and ties remove some eigenvalues."""
    if set(check(system, B).at_fault) != {"reachability"}:
        return False
    if not _is_verified(plan, system, EXACT):
        return True
    none = np.zeros((system.n, 1), dtype=np.bool_)
    pattern, model = (Instance.of(system, sense).uncontrollable_modes(none) for sense in SENSES)
    return model < pattern


def _is_verified(plan: Plan, system: System, sense: str) -> bool:
    return is_quick(system, sense) or system.n <= plan.rank_test_up_to


def _failing_rank_test(system: System, instance: Instance, answers: Mapping[str, Any]) -> list[str]:
    problems, fails = [], {}  # by B, which back ends often have in common
    for name, B in ((name, x.B.toarray() != 0) for name, x in answers.items() if x.B is not None):
        if (key := (B.shape, B.tobytes())) not in fails:
            is_unfit = instance.is_singular or len(B) != system.n
            fails[key] = is_unfit or instance.uncontrollable_modes(B) > 0
        problems += [f"{name}: its B fails the rank test"] * fails[key]
    return problems
