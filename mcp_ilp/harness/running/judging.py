"""Run the back ends on one system and judge their answers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, TypeVar

import numpy as np

from combinatorial import jit
from mcp_ilp.answers.placement import Placement
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import BY_SENSE, Backend
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import CertificateError, NotApplicableError
from mcp_ilp.judges.exhaustive import cheapest_cost
from mcp_ilp.judges.rank import Instance, verdict_on
from mcp_ilp.judges.verifying import is_quick
from mcp_ilp.problem.arrays import Floats, Sparse
from mcp_ilp.problem.senses import EXACT, SENSES, STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import check
from mcp_ilp.questions.cross_validate import RANK_TEST, differences, exact_judges, objection_to
from mcp_ilp.questions.place import place

T = TypeVar("T")
Row = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    """What to do with every system of a study."""

    task: str
    settings: Settings
    rank_test_up_to: int
    exhaustive_up_to: int
    solvers: Mapping[str, Backend]


@dataclass
class Verdict:
    """On one system in one sense, or in all."""

    rows: dict[str, Row] = field(default_factory=dict)  # by back end
    answers: dict[str, Any] = field(default_factory=dict)  # of the back ends that finished
    problems: list[str] = field(default_factory=list)
    is_checked: bool = False  # in each sense, an answer was compared with another

    @property
    def outcome(self) -> str:
        statuses = {row["status"] for row in self.rows.values()}
        if self.problems:
            return "disagree"
        if failed := statuses & {"crashed", "unknown"}:
            return "crashed" if "crashed" in failed else "unknown"
        return "agree" if self.is_checked else "unchecked"


def answering(backends: tuple[str, ...], sense: str) -> tuple[str, ...]:
    """A study chooses among the back ends of the structural sense alone."""
    return backends if sense == STRUCTURAL else BY_SENSE[sense]


def judge(
    plan: Plan,
    system: System,
    costs: Floats | None,
    backends: tuple[str, ...],
    senses: tuple[str, ...] = (STRUCTURAL,),
) -> Verdict:
    parts = [_in_one_sense(plan, system, costs, backends, sense) for sense in senses]
    verdict = Verdict(is_checked=all(part.is_checked for part in parts))
    for part in parts:
        verdict.rows |= part.rows
        verdict.problems += part.problems
    if len(parts) > 1:
        verdict.problems += _across_senses(plan, system, *parts)
    return verdict


def _in_one_sense(
    plan: Plan, system: System, costs: Floats | None, backends: tuple[str, ...], sense: str
) -> Verdict:
    verdict, judge = Verdict(), ""
    printed = ("paper",) * (plan.task == "solve" and sense == STRUCTURAL)
    for name in (*answering(backends, sense), *printed):
        verdict.rows[name] = _run(plan, system, costs, name, sense, verdict)

    compared = dict(verdict.answers)
    if compared and sense == EXACT and _is_verified(plan, system, sense):
        judge = "rank test"  # which verified the status and n_D
    if compared and system.n <= plan.rank_test_up_to:
        judge = "rank test"
        if sense == STRUCTURAL:
            instance = Instance(system.A, system.F)
            verdict.problems += _failing_rank_test(system, instance, verdict.answers)
        if plan.task == "solve" and sense == STRUCTURAL:
            compared[RANK_TEST] = verdict_on(system, instance)
        elif plan.task == "solve":
            for name, instance in exact_judges(system, Clock(math.inf)).items():
                compared[name] = verdict_on(system, instance)
    verdict.problems += differences(compared, *["cost"] * (plan.task == "place"))
    if plan.task == "place":
        judge = "exhaustive search" if compared and system.n <= plan.exhaustive_up_to else ""
        best = cheapest_cost(system, costs, sense) if judge else None
        verdict.problems += [
            f"cost: {name} has {answer.cost}, exhaustive search has {best}"
            for name, answer in compared.items()
            if judge and answer.cost != best
        ]
    verdict.is_checked = len(verdict.answers) + bool(judge) > 1
    for row in verdict.rows.values():
        row |= {"sense": sense, "judge": judge}
    return verdict


def _across_senses(plan: Plan, system: System, structural: Verdict, exact: Verdict) -> list[str]:
    """The order of the senses, as docs/method.md states it."""
    problems = []
    for (name, lower), (other, upper) in product(structural.answers.items(), exact.answers.items()):
        row = structural.rows[name]
        if lower.B is not None and _is_verified(plan, system, EXACT):
            row["works_on_model"] = check(system, lower.B, "rank", sense=EXACT).controllable
        for key in ("n_inputs", *["cost"] * (plan.task == "place")):
            low, high = (math.inf if x.B is None else getattr(x, key) for x in (lower, upper))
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


def _run(
    plan: Plan, system: System, costs: Floats | None, name: str, sense: str, verdict: Verdict
) -> Row:
    limit, solver = plan.settings.time_limit, plan.settings.solver

    def call() -> Solution | Placement:
        if plan.task == "solve":
            return plan.solvers[name](system, plan.settings)
        return place(system, costs, name, time_limit=limit, solver=solver, sense=sense)

    try:
        answer, seconds = _timed(call)
    except NotApplicableError:
        return {"status": "not applicable"}
    except CertificateError as error:  # `place` verifies its own answer
        verdict.problems.append(f"{name}: {error}")
        return {"status": "rejected", "verified": False}
    except Exception as error:
        return {"status": "crashed", "message": f"{type(error).__name__}: {error}"}

    row: Row = {"status": answer.status, "seconds": round(seconds, 7)}
    if answer.status == "unknown":
        return row
    row |= {"reasons": " ".join(answer.reasons), "n_D": answer.n_inputs}
    row["cost"] = answer.cost if isinstance(answer, Placement) else None
    if name != "paper":
        verdict.answers[name] = answer
    if name != "paper" and _is_verified(plan, system, sense):
        is_done = isinstance(answer, Placement) and is_quick(system, sense)
        objection = None if is_done else objection_to(system, answer)
        row["verified"] = objection is None
        verdict.problems += [f"{name}: {objection}"] if objection else []
    return row


def _timed(call: Callable[[], T]) -> tuple[T, float]:
    """The result and the time of a call. One that had to load or compile a kernel is repeated."""
    loaded, seconds = -1, math.nan
    while loaded != jit.kernels_loaded():
        loaded, start = jit.kernels_loaded(), time.perf_counter()
        result = call()
        seconds = time.perf_counter() - start
    return result, seconds


def _failing_rank_test(system: System, instance: Instance, answers: Mapping[str, Any]) -> list[str]:
    return [
        f"{name}: its B fails the rank test"
        for name, answer in answers.items()
        if answer.B is not None
        and (
            instance.is_singular
            or answer.B.shape[0] != system.n
            or instance.uncontrollable_modes(answer.B.toarray() != 0)
        )
    ]
