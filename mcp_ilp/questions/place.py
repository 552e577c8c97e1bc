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
from mcp_ilp.questions.guard import guarded
from mcp_ilp.questions.verify import verify_if_quick
from mcp_ilp.senses import UNSAID, require_placer, sense_for
from mcp_ilp.senses.sense import Sense, require_milp


def place(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = UNSAID,
    precision: float | None = None,
    survive: int = 0,
) -> Placement:
    """Find the fewest, or the cheapest, equations to actuate.

    This places actuators, or in a dual system sensors; it is not pole placement. The answer is
    verified where that is quick, as in the exact sense for up to 300 equations. Of equally cheap
    sets, the numerical sense prefers one with a large margin.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    cost : mapping or list, optional
        A number, 0 or more, for each allowed equation, by name or position. A list has a place for
        every equation, where a forbidden one may have None. Without it each costs 1.
    backend : {"auto", "combinatorial", "milp", "algebraic", "pbh"}
        "auto" tries "combinatorial" and goes on to "milp". The first takes no losses and, in the
        structural sense, only equal costs and candidate sets that do not overlap. The exact sense
        uses "algebraic" and "milp" together, so either names it. The numerical one does likewise
        with "pbh".
    time_limit : float
        Seconds after which a search stops. Reading and compiling do not count.
    solver : {"cbc", "highs"}
        The program that solves a MILP. HiGHS needs the extra `highs`.
    sense : {"structural", "exact", "numerical", "strong"}
        Whether inputs must work for almost all values of the nonzeros, for the model's own values,
        for those with a margin for rounding, or for all nonzero values.
    precision : float, optional
        In the numerical sense, the margin that inputs must exceed; by default 1e-12. Without a
        `sense` it chooses that one.
    survive : int
        The set must still work after the loss of any so many of its equations.

    Returns
    -------
    Placement
        The set, or why none works.

    Examples
    --------
    >>> from mcp_ilp import System, place
    >>> place(System([[1, 0, 0], [0, 1, 0], [0, 1, 1]])).equations
    ['e1', 'e2']
    >>> place(System([[0, 1], [1, 0]]), cost=[5, 2]).equations
    ['e2']
    >>> place(System([[0, 1], [1, 0]]), survive=1).equations
    ['e1', 'e2']
    """
    require_placer(chosen := sense_for(system, sense, precision), backend)
    settings, problem = Settings(time_limit, solver), _problem(system, cost, survive)
    return _placement(problem, chosen.place(problem, backend, settings))


def placements(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = UNSAID,
    precision: float | None = None,
    survive: int = 0,
) -> Iterator[Placement]:
    """List every set that works and has no equation to spare, the cheapest first.

    There may be very many, so each is found when it is asked for. If there is none, `place` says
    why.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    cost : mapping or list, optional
        A number, 0 or more, for each allowed equation, by name or position. A list has a place for
        every equation, where a forbidden one may have None. Without it each costs 1.
    backend : {"auto", "milp", "algebraic", "pbh"}
        All mean the MILP here; the last two are for the exact and the numerical sense alone.
    time_limit : float
        Seconds for each set.
    solver : {"cbc", "highs"}
        The program that solves a MILP. HiGHS needs the extra `highs`.
    sense : {"structural", "exact", "numerical", "strong"}
        Whether inputs must work for almost all values of the nonzeros, for the model's own values,
        for those with a margin for rounding, or for all nonzero values.
    precision : float, optional
        In the numerical sense, the margin that inputs must exceed; by default 1e-12. Without a
        `sense` it chooses that one.
    survive : int
        The set must still work after the loss of any so many of its equations.

    Returns
    -------
    iterator of Placement
        Each has its `rank` from 1, and is "optimal" among those not given before.

    Raises
    ------
    LimitError
        At the time limit.

    Examples
    --------
    >>> from mcp_ilp import System, placements
    >>> sorted(each.equations for each in placements(System([[0, 1], [1, 0]])))
    [['e1'], ['e2']]
    """
    require_placer(chosen := sense_for(system, sense, precision), backend)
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
    return guarded(placement)
