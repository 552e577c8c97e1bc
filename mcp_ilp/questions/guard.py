"""The guard: a yes that takes a model's digits at their word is also tried numerically."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from mcp_ilp.answers.candidate_set import CandidateSet
from mcp_ilp.answers.check import Check
from mcp_ilp.answers.margin import Guard
from mcp_ilp.answers.placement import Choice, Placement
from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.errors import InputError, LimitError, SolverError
from mcp_ilp.problem.arrays import filled_rows
from mcp_ilp.problem.exactness import is_model, is_standard
from mcp_ilp.problem.floats import require_numbers
from mcp_ilp.problem.goals import Goal
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.senses import SENSES, toward
from mcp_ilp.senses.exact import Exact
from mcp_ilp.senses.numerical import Numerical

Result = TypeVar("Result", bound=Solution | Choice | Check)

# Equations for which the test takes about a second: all, and those with a derivative if F is given.
MOST_EQUATIONS, MOST_WITH_F = 600, 300
MOST_LOSSES = 200
SECONDS = 3.0  # for the few models of that size that take much longer
_MISHAPS = (
    TimeUp,
    np.linalg.LinAlgError,
    SolverError,
    LimitError,
)  # which must not cost the answer


def guarded(result: Result, survive: int = 0) -> Result:
    """With the guard's finding in its proof, if it is a yes in a sense that needs one.

    The inputs of a check are tried after the loss of so many. A `CandidateSet` has such a check.
    """
    if not SENSES[result.sense].is_guarded or isinstance(result, CandidateSet):
        return result
    found: Any = result
    if isinstance(result, Choice):
        survive = result.survive if isinstance(result, Placement) else 0
        found = replace(result, solution=_with_guard(result.solution, result.solution.B, survive))
    elif isinstance(result, Solution):
        found = _with_guard(result, result.B)
    elif result.controllable:
        found = _with_guard(result, result._inputs, survive)
    elif result.missed_are_stable and _is_on_border(result):
        found = _noted(result, is_on_border=True)
    return found  # type: ignore[no-any-return]


def _with_guard(result: Any, B: Any, survive: int = 0) -> Any:
    if B is None:
        return result
    return _noted(result, guard=try_numerically(result.system, B, Goal.of(result), survive))


def _noted(result: Any, **findings: Any) -> Any:
    proof = replace(Proof.of(result), **findings)
    if isinstance(result, Check):
        return result._replaced(certificate=proof)
    return replace(result, certificate=proof)


def try_numerically(system: System, B: Any, goal: Goal, survive: int = 0) -> Guard | None:
    """The least margin after the loss of so many inputs. None for a model without numbers."""
    if not _has_numbers(system, B):
        return None
    count = (inputs := as_values(B, "B")).shape[1]
    if goal.targets:
        return Guard(None, loses_dimensions=True) if _loses_dimensions(system, inputs) else None
    if _is_small(system) and math.comb(count, survive) <= MOST_LOSSES:
        kept = combinations(range(count), max(count - survive, 0))
        rests = [inputs.take(None, np.array(each, dtype=np.int64)) for each in kept]
        with suppress(*_MISHAPS):
            return toward(Numerical(), goal).guard(system, rests, Clock(SECONDS))
    return Guard(None)


def _loses_dimensions(system: System, B: Values) -> bool:
    """Targets have no margin. But if rounding has broken no tie, they do not rest on one."""
    with suppress(*_MISHAPS):
        if _is_small(system):
            problem, clock = Problem(system), Clock(SECONDS)
            rounded = Numerical().check(problem, B, "graph", 0, clock)
            if rounded.controllable or rounded.singular:
                return rounded.singular
            exact = Exact().check(problem, B, "graph", 0, clock).controllable_dimension
            return (rounded.controllable_dimension or 0) < (exact or 0)
    return False


def _is_on_border(check: Check) -> bool:
    """Whether what is missed is stable by its digits alone, as a rounded conservation law is."""
    system, B = check.system, check._inputs
    with suppress(*_MISHAPS):
        if B is not None and _is_small(system) and _has_numbers(system, B):
            found = Numerical().check(Problem(system), B, "graph", 0, Clock(SECONDS))
            return found.missed_are_stable is False
    return False


def _has_numbers(system: System, B: Any) -> bool:
    with suppress(InputError):
        if is_model(system, B if isinstance(B, Values) else None):
            require_numbers(system, B if isinstance(B, Values) else None)
            return True
    return False


def _is_small(system: System) -> bool:
    order = filled_rows(system.F).sum()
    return system.n <= MOST_EQUATIONS and (is_standard(system) or order <= MOST_WITH_F)
