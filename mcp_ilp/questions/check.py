"""Is a given `B` enough?"""

from __future__ import annotations

from typing import Any

import numpy as np

from mcp_ilp.answers.check import Check
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.backends.strong import search
from mcp_ilp.errors import TimeLimitError, require_choice
from mcp_ilp.judges.rank import Instance, require_values
from mcp_ilp.problem.arrays import filled_rows
from mcp_ilp.problem.senses import STRONG, STRUCTURAL, chance_of_error, require_exact, require_sense
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.given_inputs import given_inputs

METHODS = ("graph", "rank")


def check(
    system: System,
    B: Any = None,
    method: str = "graph",
    *,
    seed: int = 0,
    sense: str = STRUCTURAL,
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
    require_sense(system, sense)
    require_choice("method", method, METHODS)
    clock = Clock(Settings(time_limit).time_limit)
    inputs = given_inputs(system, B)
    try:
        findings = _findings(system, inputs, method, sense, seed, clock)
    except TimeUp:
        raise TimeLimitError(f"there is no answer within {time_limit:g} seconds") from None
    entered = np.flatnonzero(system.forbidden_mask & filled_rows(inputs.pattern))
    names = system.equations.take(entered)
    return Check(system=system, sense=sense, forbidden_entered=names, **findings)


def _findings(
    system: System, B: Values, method: str, sense: str, seed: int, clock: Clock
) -> dict[str, Any]:
    if sense == STRUCTURAL and method == "graph":
        return {"method": method, **combinatorial.check(system, B.pattern)}
    if sense == STRUCTURAL:
        return {"method": method, **_by_rank(Instance(system.A, system.F, seed), Values(B.pattern))}
    if sense == STRONG and method == "graph":
        return {"method": "forcing", **search.check(system, B.upright().pattern)}
    require_values(sense)
    require_exact(system, B)
    if method == "rank":
        findings = _by_rank(Instance.exact(system, seed, B, on_step=clock.check), B)
    else:
        from mcp_ilp.backends.algebraic import inputs  # imports FLINT

        method, findings = inputs.NAME, inputs.check(system, B, clock)
    facts = {
        "uses_values": B.data is not None,
        "error_chance": chance_of_error(system),
        "_inputs": B,
    }
    return {"method": method, **facts, **findings}


def _by_rank(instance: Instance, B: Values) -> dict[str, Any]:
    if instance.is_singular:
        return {"controllable": False, "singular": True}
    used = B.take(None, np.unique(B.pattern.indices))
    modes = instance.uncontrollable_modes(used)
    return {
        "controllable": modes == 0,
        "missing_inputs": instance.n - instance.rank_at_zero(used),
        "uncontrollable_modes": modes,
    }
