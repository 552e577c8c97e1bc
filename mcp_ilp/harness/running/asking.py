"""Put a study's question to one back end, and time it."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from combinatorial import jit
from mcp_ilp.answers.placement import Choice, Placement, solution_of
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import BY_SENSE, Backend, solver_for
from mcp_ilp.backends.settings import Settings
from mcp_ilp.backends.users.importing import described
from mcp_ilp.backends.users.solvers import claim_of
from mcp_ilp.errors import CertificateError, NotApplicableError
from mcp_ilp.harness.code import Code
from mcp_ilp.harness.columns import of_backend
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.place import place
from mcp_ilp.questions.repair import repair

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
    metrics: tuple[Code, ...] = ()


class Reply(NamedTuple):
    row: Row
    answer: Solution | Choice | None = None  # if the back end finished
    B: Values | None = None  # of a user's solver, with its values
    problem: str = ""  # why the answer was rejected at once


class Question(NamedTuple):
    key: str  # tells it from the others about one system
    backend: str
    sense: str


def asked(plan: Plan, backends: tuple[str, ...], senses: tuple[str, ...]) -> Iterator[Question]:
    """Who answers, and in which sense. A user's solver answers in the first."""
    for sense in senses:
        ours = [name for name in backends if not isinstance(name, Code)]
        names = list(BY_SENSE[sense]) if sense == EXACT else ours
        names += [name for name in backends if isinstance(name, Code) and sense == senses[0]]
        names += ["paper"] * (plan.task == "solve" and sense == STRUCTURAL)
        yield from (Question(of_backend(name, sense, senses[0]), name, sense) for name in names)


def ask(plan: Plan, system: System, costs: Floats | None, name: str, sense: str) -> Reply:
    options: dict[str, Any] = {**vars(plan.settings), "sense": sense}
    answer: Solution | Choice
    B = None
    try:
        if isinstance(name, Code):
            own = copy.deepcopy(system)  # which it may change
            result, seconds = _seconds(lambda: name.run(own))
            answer, B = claim_of(result, system, name, sense)
        elif plan.task == "solve":
            solve = solver_for(name, sense) if sense == STRONG else plan.solvers[name]
            answer, seconds = _timed(lambda: solve(system, plan.settings))
        elif plan.task == "place":
            answer, seconds = _timed(lambda: place(system, costs, name, **options))
        else:
            answer, seconds = _timed(lambda: repair(system, name, **options))
    except (Exception, SystemExit) as error:
        if isinstance(error, NotApplicableError) and not isinstance(name, Code):
            return Reply({"status": "not applicable"})
        if isinstance(error, CertificateError):  # `place` and `repair` verify their own answers
            return Reply({"status": "rejected", "verified": False}, problem=f"{name}: {error}")
        return Reply({"status": "crashed", "message": described(error)})

    row: Row = {"status": answer.status, "seconds": round(seconds, 7)}
    solution = solution_of(answer)
    if answer.status == "unknown":
        best = solution.n_inputs if answer is solution else cost_of(answer)
        if best is not None and answer.lower_bound is not None:
            row["message"] = f"at least {answer.lower_bound:.15g}, and at most {best:.15g}"
        return Reply(row)
    row |= {"reasons": " ".join(solution.reasons), "cost": cost_of(answer)}
    row["n_D"] = solution.n_inputs if counts_inputs(plan, sense) else None
    return Reply(row, answer, B)


def counts_inputs(plan: Plan, sense: str) -> bool:
    """Two repairs that are equally small may need different numbers; so may strong placements."""
    return plan.task == "solve" or (plan.task == "place" and sense != STRONG)


def cost_of(answer: Solution | Choice) -> float | None:
    """That of a placement, or the number of equations that a repair allows."""
    if isinstance(answer, Solution) or not answer.found:
        return None
    return answer.cost if isinstance(answer, Placement) else len(answer.positions)


def _timed(call: Callable[[], T]) -> tuple[T, float]:
    """The result and the time of a call. One that had to load or compile a kernel is repeated."""
    loaded, seconds = -1, math.nan
    while loaded != jit.kernels_loaded():
        loaded = jit.kernels_loaded()
        result, seconds = _seconds(call)
    return result, seconds


def _seconds(call: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start
