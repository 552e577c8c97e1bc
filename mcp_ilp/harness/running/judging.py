"""Judge the back ends' answers for one system."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any

from mcp_ilp.answers.placement import solution_of
from mcp_ilp.backends.clock import Clock
from mcp_ilp.harness.code import Code
from mcp_ilp.harness.running.asking import (
    Plan,
    Question,
    Reply,
    Row,
    ask,
    asked,
    cost_of,
    counts_inputs,
)
from mcp_ilp.harness.running.ordering import Given, is_verified, out_of_order
from mcp_ilp.judges.exhaustive import MOST_FOR_INPUTS, cheapest_cost, strong_verdict
from mcp_ilp.judges.rank import Instance, verdict_on
from mcp_ilp.judges.verifying import is_quick
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.questions.comparing import (
    ANSWER,
    RANK_TEST,
    differences,
    exact_judges,
    objection_to,
    objection_to_inputs,
)

EXHAUSTIVE = "exhaustive search"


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
    for question in asked(plan, backends, senses):
        key, name, sense = question
        reply = replies[key] if replies else ask(plan, system, costs, name, sense)
        _enter(plan, system, question, reply, parts[sense])
    verdict = Verdict(is_checked=True)
    for sense, part in parts.items():
        _compare(plan, system, costs, sense, part)
        verdict.rows |= part.rows
        verdict.answers |= part.answers
        verdict.problems += part.problems
        verdict.is_checked &= part.is_checked
    for lower, upper in combinations(senses, 2):
        ours = [name for name in parts[lower].answers if not isinstance(name, Code)]
        for names in product(ours, parts[upper].answers):
            pair = (Given(x, verdict.rows[x], solution_of(verdict.answers[x])) for x in names)
            verdict.problems += out_of_order(plan, system, *pair)
    return verdict


def _enter(plan: Plan, system: System, question: Question, reply: Reply, verdict: Verdict) -> None:
    """Add a reply to the verdict, and check what can be checked of it alone."""
    name, backend, sense = question
    row = verdict.rows[name] = {**reply.row, "backend": str(backend), "sense": sense}
    verdict.problems += [reply.problem] if reply.problem else []
    if reply.answer is None or name == "paper":
        return
    verdict.answers[name] = reply.answer
    if reply.B is not None:
        objection = objection_to_inputs(system, reply.B, sense)
    elif isinstance(name, Code) or not is_verified(plan, system, sense):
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
    compared: dict[str, Any] = {name: solution_of(x) for name, x in verdict.answers.items()}
    judge = ""
    if compared and sense == EXACT and is_verified(plan, system, sense):
        judge = "rank test"  # which verified the status and n_D
    if compared and system.n <= plan.rank_test_up_to:
        if sense != EXACT:
            instances = {RANK_TEST: Instance(system.A, system.F)}
            verdict.problems += _failing_rank_test(system, instances[RANK_TEST], compared)
        if plan.task == "solve" and sense != STRONG:
            judge = "rank test"
            instances = instances if sense == STRUCTURAL else exact_judges(system, Clock(math.inf))
            compared |= {name: verdict_on(system, each) for name, each in instances.items()}
    is_small = bool(compared) and system.n <= plan.exhaustive_up_to
    if is_small and (plan.task, sense) == ("solve", STRONG) and system.n <= MOST_FOR_INPUTS:
        compared[judge := EXHAUSTIVE] = strong_verdict(system)
        for name in (name for name in verdict.answers if "verified" in verdict.rows[name]):
            verdict.rows[name]["verified"] &= compared[name].n_inputs == compared[judge].n_inputs
    verdict.problems += differences(compared, ANSWER if counts_inputs(plan, sense) else ["status"])
    if plan.task != "solve":
        judge = EXHAUSTIVE if is_small else ""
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


def _failing_rank_test(system: System, instance: Instance, answers: Mapping[str, Any]) -> list[str]:
    problems, fails = [], {}  # by B, which back ends often have in common
    for name, B in ((name, x.B.toarray() != 0) for name, x in answers.items() if x.B is not None):
        if (key := (B.shape, B.tobytes())) not in fails:
            is_unfit = instance.is_singular or len(B) != system.n
            fails[key] = is_unfit or instance.uncontrollable_modes(B) > 0
        problems += [f"{name}: its B fails the rank test"] * fails[key]
    return problems
