"""Run the back ends on one system and judge their answers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from combinatorial import jit
from mcp_ilp.answers.placement import Placement
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import Backend
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import CertificateError, NotApplicableError
from mcp_ilp.judges.exhaustive import cheapest_cost
from mcp_ilp.judges.rank import Instance, rank_test
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.system import System
from mcp_ilp.questions.cross_validate import differences, objection_to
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
    rows: dict[str, Row] = field(default_factory=dict)  # by back end
    answers: dict[str, Any] = field(default_factory=dict)  # of the back ends that finished
    problems: list[str] = field(default_factory=list)
    judge: str = ""  # the judge of small systems, if it ran

    @property
    def outcome(self) -> str:
        statuses = {row["status"] for row in self.rows.values()}
        if self.problems:
            return "disagree"
        if failed := statuses & {"crashed", "unknown"}:
            return "crashed" if "crashed" in failed else "unknown"
        return "agree" if len(self.answers) + bool(self.judge) > 1 else "unchecked"


def judge(plan: Plan, system: System, costs: Floats | None, backends: tuple[str, ...]) -> Verdict:
    verdict = Verdict()
    for name in (*backends, "paper") if plan.task == "solve" else backends:
        verdict.rows[name] = _run(plan, system, costs, name, verdict)

    compared = dict(verdict.answers)
    if compared and system.n <= plan.rank_test_up_to:
        verdict.judge = "rank test"
        verdict.problems += _failing_rank_test(system, verdict.answers)
        if plan.task == "solve":
            compared["the rank test"] = rank_test(system)
    if plan.task == "solve":
        verdict.problems += differences(compared)
        return verdict

    verdict.problems += differences(compared, "cost")
    verdict.judge = "exhaustive search" if compared and system.n <= plan.exhaustive_up_to else ""
    if verdict.judge:
        best = cheapest_cost(system, costs)
        verdict.problems += [
            f"cost: {name} has {answer.cost}, exhaustive search has {best}"
            for name, answer in compared.items()
            if answer.cost != best
        ]
    return verdict


def _run(plan: Plan, system: System, costs: Floats | None, name: str, verdict: Verdict) -> Row:
    limit, solver = plan.settings.time_limit, plan.settings.solver

    def call() -> Solution | Placement:
        if plan.task == "solve":
            return plan.solvers[name](system, plan.settings)
        return place(system, costs, name, time_limit=limit, solver=solver)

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
        objection = objection_to(system, answer) if isinstance(answer, Solution) else None
        verdict.answers[name], row["verified"] = answer, objection is None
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


def _failing_rank_test(system: System, answers: Mapping[str, Any]) -> list[str]:
    instance = Instance(system.A, system.F)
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
