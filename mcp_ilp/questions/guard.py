"""The guard: a yes that takes a model's digits at their word is also tried numerically."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from mcp_ilp.answers.check import Check
from mcp_ilp.answers.margin import Guard
from mcp_ilp.answers.placement import Choice, Placement
from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import filled_rows
from mcp_ilp.problem.exactness import is_model
from mcp_ilp.problem.floats import require_numbers
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.senses import SENSES
from mcp_ilp.senses.numerical import Numerical

Result = TypeVar("Result", bound=Solution | Choice | Check)

# Equations for which the test takes about a second: all, and those with a derivative if F is given.
MOST_EQUATIONS, MOST_WITH_F = 600, 300
MOST_LOSSES = 200
SECONDS = 3.0  # for the few models of that size that take much longer


def guarded(result: Result) -> Result:
    """With the guard's finding in its proof, if it is a yes in a sense that needs one."""
    if not SENSES[result.sense].is_guarded:
        return result
    found: Any = result
    if isinstance(result, Choice):
        survive = result.survive if isinstance(result, Placement) else 0
        found = replace(result, solution=_with_guard(result.solution, result.solution.B, survive))
    elif isinstance(result, Solution):
        found = _with_guard(result, result.B)
    elif result.controllable:
        found = _with_guard(result, result._inputs)
        vars(found)["_inputs"] = result._inputs
    return found  # type: ignore[no-any-return]


def _with_guard(result: Any, B: Any, survive: int = 0) -> Any:
    if B is None:
        return result
    guard = try_numerically(result.system, B, survive)
    return replace(result, certificate=replace(Proof.of(result), guard=guard))  # type: ignore[call-arg]


def try_numerically(system: System, B: Any, survive: int = 0) -> Guard | None:
    """The least margin after the loss of so many inputs. None for a model without numbers."""
    inputs = as_values(B, "B")
    if not is_model(system, B if isinstance(B, Values) else None):
        return None
    try:
        require_numbers(system, inputs)
    except InputError:
        return None
    count, order = inputs.shape[1], filled_rows(system.F).sum()
    is_small = system.n <= MOST_EQUATIONS and (system.assumed_identity or order <= MOST_WITH_F)
    if is_small and math.comb(count, survive) <= MOST_LOSSES:
        kept = combinations(range(count), max(count - survive, 0))
        rests = [inputs.take(None, np.array(each, dtype=np.int64)) for each in kept]
        with suppress(TimeUp):
            return Numerical().guard(system, rests, Clock(SECONDS))
    return Guard(None)
