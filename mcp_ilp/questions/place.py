"""The fewest or cheapest equations to actuate."""

from __future__ import annotations

import math
from typing import Any

from mcp_ilp.answers.placement import Placement, actuated_rows
from mcp_ilp.backends import combinatorial, placer
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.problem.costs import cost_vector
from mcp_ilp.problem.senses import STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.questions.choosing import (
    OVERLAP,
    checked_settings,
    require_milp,
    tries_polynomial,
    verify_if_quick,
    whole_bound,
)


def place(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = STRUCTURAL,
) -> Placement:
    """The fewest, or with `cost` the cheapest, allowed equations to actuate.

    `cost` maps names or positions to non-negative numbers, or lists them in order. "combinatorial"
    takes equal costs and disjoint candidate sets; "milp" takes all; "auto" tries them in turn.
    No set costs less than `lower_bound`. For an optimal set that is its cost, unless the costs have
    so many digits that the solver can vouch only for one part in 10⁹.
    The answer is verified, in the "exact" sense for up to 300 equations.

    >>> place(System([[1, 0, 0], [0, 1, 0], [0, 1, 1]])).equations
    ['e1', 'e2']
    """
    settings = checked_settings(system, backend, time_limit, solver, sense)
    costs = None if cost is None else cost_vector(system, cost)
    equal = costs is None or len(set(costs[~system.forbidden_mask].tolist())) <= 1
    is_easy = equal and tries_polynomial(backend, sense)
    solution = combinatorial.fewest_equations(system) if is_easy else None
    if solution is not None:
        found = Found(solution)
    else:
        require_milp(backend, OVERLAP if equal else "the costs differ")
        weights = (~system.forbidden_mask).astype(float) if costs is None else costs
        found = placer(sense)(system, weights, settings)

    price, bound = None, found.bound
    if found.solution.status == "optimal":
        rows = actuated_rows(found.solution)
        price = len(rows) if costs is None else math.fsum(costs[rows])
    placement = Placement(
        status=found.status,
        solution=found.solution,
        cost=price,
        costs=costs,
        lower_bound=price if bound is None else whole_bound(bound) if costs is None else bound,
    )
    verify_if_quick(system, placement)
    return placement
