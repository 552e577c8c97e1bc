"""The fewest or cheapest equations to actuate, and the other minimal sets."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mcp_ilp.answers.placement import Placement, actuated_rows
from mcp_ilp.backends.best_set import BestSet
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import TimeLimitError, require_count
from mcp_ilp.problem.costs import cost_vector, whole_bound
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.questions.verify import verify_if_quick
from mcp_ilp.senses import require_placer, sense_for
from mcp_ilp.senses.sense import Sense, require_milp


def place(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = "structural",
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
    require_placer(chosen := sense_for(system, sense), backend)
    settings, problem = Settings(time_limit, solver), _problem(system, cost, survive)
    return _placement(problem, chosen.place(problem, backend, settings))


def placements(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = "structural",
    survive: int = 0,
) -> Iterator[Placement]:
    """Every set that works and has no equation to spare, the cheapest first; see `place`.

    There may be very many, and each is found when it is asked for. If one takes longer than
    `time_limit`, LimitError is raised. If there is none, `place` says why.

    >>> sorted(each.equations for each in placements(System([[0, 1], [1, 0]])))
    [['e1'], ['e2']]
    """
    require_placer(chosen := sense_for(system, sense), backend)
    settings, problem = Settings(time_limit, solver), _problem(system, cost, survive)
    require_milp(backend, "it finds one set, and not all")
    return _in_turn(chosen, problem, settings)


def _problem(system: System, cost: Any, survive: int) -> Problem:
    costs = None if cost is None else cost_vector(system, cost)
    return Problem(system, costs, require_count("the number of losses to survive", survive))


def _in_turn(sense: Sense, problem: Problem, settings: Settings) -> Iterator[Placement]:
    from mcp_ilp.backends.sets.finding import minimal_sets  # imports PuLP

    rank = 0
    try:
        for rank, found in enumerate(minimal_sets(sense, problem, settings), 1):
            yield _placement(problem, found, rank)
    except TimeUp:
        raise TimeLimitError(
            f"set number {rank + 1:,} was neither found nor ruled out within "
            f"{settings.time_limit:g} seconds"
        ) from None


def _placement(problem: Problem, found: BestSet, rank: int = 1) -> Placement:
    system, costs, price, bound = problem.system, problem.costs, None, found.bound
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
        survive=problem.survive,
        lost=tuple(system.equations.take(lost)) if found.status == "infeasible" else (),
        rank=rank,
    )
    verify_if_quick(system, placement)
    return placement
