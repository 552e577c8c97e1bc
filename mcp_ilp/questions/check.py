"""Is a given `B` enough?"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mcp_ilp.answers.check import Check
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import TimeLimitError, require_choice
from mcp_ilp.problem.arrays import filled_rows
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.given_inputs import given_inputs
from mcp_ilp.senses import sense_for
from mcp_ilp.words import listed

METHODS = ("graph", "rank")


def check(
    system: System,
    B: Any = None,
    method: str = "graph",
    *,
    seed: int = 0,
    sense: str = "structural",
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Check:
    """Test `B`, by default the system's own, by Proposition 2 ("graph") or the rank test ("rank").

    `B` is a matrix, or a list with an item for each input: the name of the equation that it enters,
    or a list of names, as in `solution.inputs`.

    In the "exact" sense the default method stands for "algebraic". The values of `B` then count,
    unless it is Boolean, and LimitError is raised after `time_limit` seconds. In the "strong" sense
    it stands for "forcing", which is the only one, and `verify` takes the result.

    >>> check(System([[0, 1], [0, 0]]), [[1], [0]]).at_fault
    {'matching': ['e2'], 'reachability': ['e2']}
    >>> bool(check(System([[0, 1], [0, 0]]), ["e2"]))
    True
    """
    chosen = sense_for(system, sense)
    require_choice("method", method, METHODS)
    clock = Clock(Settings(time_limit).time_limit)
    inputs = given_inputs(system, B)
    try:
        found = chosen.check(Problem(system), inputs, method, seed, clock)
    except TimeUp:
        raise TimeLimitError(f"there is no answer within {time_limit:g} seconds") from None
    entered = np.flatnonzero(system.forbidden_mask & filled_rows(inputs.pattern))
    return replace(found, forbidden_entered=system.equations.take(entered))


def objections_to_inputs(name: str, system: System, B: Values, sense: str) -> list[str]:
    """Why a solver's B, which comes without a certificate, does not do, if so."""
    found = check(system, B, sense=sense)
    if found.forbidden_entered:
        return [f"{name}: its B enters the forbidden {listed(found.forbidden_entered)}"]
    return [] if found.controllable else [f"{name}: its B does not make the system controllable"]
