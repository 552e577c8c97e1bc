"""The search first, and the MILP for what that leaves open.

The search is mostly far quicker, but gives up when it runs out of memory or is far from its goal.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.best_set import BestSet
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.settings import Settings
from mcp_ilp.backends.strong import search
from mcp_ilp.errors import NotApplicableError
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.system import System

MILP = "milp"
MOST_EQUATIONS = 500  # for which the MILP is tried


def solve(system: System, settings: Settings) -> Solution:
    clock = Clock(settings.time_limit)
    first = search.solve(system, _search_settings(system, settings))
    if first.status != "unknown" or system.n > MOST_EQUATIONS or (left := clock.left) <= 0:
        return first
    from mcp_ilp.backends.milp.strong import inputs  # imports PuLP

    found = inputs.solve(system, replace(settings, time_limit=left), first)
    return replace(found, backend=MILP)


def cheapest(system: System, costs: Floats, settings: Settings) -> BestSet:
    clock, first = Clock(settings.time_limit), None
    with suppress(NotApplicableError):
        first = search.cheapest(system, costs, _search_settings(system, settings))
    left = clock.left
    if first is not None and (not first.stopped or system.n > MOST_EQUATIONS or left <= 0):
        return first
    from mcp_ilp.backends.milp.strong import rows

    found = rows.cheapest(system, costs, replace(settings, time_limit=max(left, 1e-3)), first)
    limit = "time" if found.stopped else None
    return found._replace(solution=replace(found.solution, backend=MILP, limit=limit))


def _search_settings(system: System, settings: Settings) -> Settings:
    return replace(settings, time_limit=settings.time_limit / (1 + (system.n <= MOST_EQUATIONS)))
