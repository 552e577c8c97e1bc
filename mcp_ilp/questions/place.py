"""The fewest or cheapest equations to actuate, and the other minimal sets."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mcp_ilp.answers.placement import Placement, actuated_rows
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import TimeLimitError, require_count
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.costs import cost_vector, whole_bound
from mcp_ilp.problem.senses import STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.questions.choosing import (
    OVERLAP,
    cheapest_set,
    checked_settings,
    require_milp,
    tries_polynomial,
    verify_if_quick,
)


def place(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = STRUCTURAL,
    survive: int = 0,
) -> Placement:
    """The fewest, or with `cost` the cheapest, allowed equations to actuate.

    `cost` maps names or positions to non-negative numbers, or lists them in order. The set still
    works after the loss of any `survive` of its equations. "combinatorial" takes no losses, and in
    the structural sense only equal costs and disjoint candidate sets; "auto" goes on to "milp".
    No set costs less than `lower_bound`. For an optimal set that is its cost, unless the costs have
    so many digits that the solver can vouch only for one part in 10⁹.
    The answer is verified where that is quick, as in the "exact" sense for up to 300 equations.

    >>> place(System([[1, 0, 0], [0, 1, 0], [0, 1, 1]])).equations
    ['e1', 'e2']
    >>> place(System([[0, 1], [1, 0]]), survive=1).equations
    ['e1', 'e2']
    """
    settings = checked_settings(system, backend, time_limit, solver, sense)
    costs, survive = _terms(system, cost, survive)
    if survive:
        require_milp(backend, "the set is to survive losses")
        from mcp_ilp.backends.sets.finding import cheapest_surviving  # imports PuLP

        found = cheapest_surviving(system, _weights(system, costs), settings, sense, survive)
    else:
        found = _cheapest(system, costs, backend, settings, sense)
    return _placement(system, found, costs, survive)


def placements(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = STRUCTURAL,
    survive: int = 0,
) -> Iterator[Placement]:
    """Every set that works and has no equation to spare, the cheapest first; see `place`.

    There may be very many, and each is found when it is asked for. If one takes longer than
    `time_limit`, LimitError is raised. If there is none, `place` says why.

    >>> sorted(each.equations for each in placements(System([[0, 1], [1, 0]])))
    [['e1'], ['e2']]
    """
    settings = checked_settings(system, backend, time_limit, solver, sense)
    costs, survive = _terms(system, cost, survive)
    require_milp(backend, "it finds one set, and not all")
    return _in_turn(system, costs, settings, sense, survive)


def _terms(system: System, cost: Any, survive: int) -> tuple[Floats | None, int]:
    costs = None if cost is None else cost_vector(system, cost)
    return costs, require_count("the number of losses to survive", survive)


def _in_turn(
    system: System, costs: Floats | None, settings: Settings, sense: str, survive: int
) -> Iterator[Placement]:
    from mcp_ilp.backends.sets.finding import minimal_sets

    sets, rank = minimal_sets(system, _weights(system, costs), settings, sense, survive), 0
    try:
        for rank, found in enumerate(sets, 1):
            yield _placement(system, found, costs, survive, rank)
    except TimeUp:
        raise TimeLimitError(
            f"set number {rank + 1:,} was neither found nor ruled out within "
            f"{settings.time_limit:g} seconds"
        ) from None


def _cheapest(
    system: System, costs: Floats | None, backend: str, settings: Settings, sense: str
) -> Found:
    equal = costs is None or len(np.unique(costs[~system.forbidden_mask])) <= 1
    is_easy = equal and tries_polynomial(backend, sense)
    if is_easy and (solution := combinatorial.fewest_equations(system)):
        return Found(solution)
    if sense == STRUCTURAL:
        require_milp(backend, OVERLAP if equal else "the costs differ")
    return cheapest_set(system, _weights(system, costs), backend, settings, sense)


def _placement(
    system: System, found: Found, costs: Floats | None, survive: int, rank: int = 1
) -> Placement:
    price, bound = None, found.bound
    if found.solution.B is not None:
        rows = actuated_rows(found.solution)
        price = len(rows) if costs is None else math.fsum(costs[rows])
    lost = np.flatnonzero(found.solution.system.forbidden_mask & ~system.forbidden_mask)
    placement = Placement(
        status=found.status,
        solution=found.solution,
        cost=price,
        costs=costs,
        lower_bound=price if bound is None else whole_bound(bound) if costs is None else bound,
        survive=survive,
        lost=tuple(system.equations.take(lost)) if found.status == "infeasible" else (),
        rank=rank,
    )
    verify_if_quick(system, placement)
    return placement


def _weights(system: System, costs: Floats | None) -> Floats:
    return (~system.forbidden_mask).astype(float) if costs is None else costs
