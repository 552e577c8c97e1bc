"""The fewest or cheapest equations to actuate."""

from __future__ import annotations

import math
from typing import Any

from mcp_ilp.answers.placement import Placement, actuated_rows
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.judges.certificate import verify
from mcp_ilp.problem.costs import cost_vector
from mcp_ilp.problem.system import System
from mcp_ilp.questions.choosing import (
    OVERLAP,
    checked_settings,
    require_milp,
    whole_bound,
)


def place(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
) -> Placement:
    """The fewest, or with `cost` the cheapest, allowed equations to actuate. Always verified.

    `cost` maps names or positions to non-negative numbers, or lists them in order. "combinatorial"
    takes equal costs and disjoint candidate sets; "milp" takes all; "auto" tries them in turn.
    No set costs less than `lower_bound`. For an optimal set that is its cost, unless the costs have
    so many digits that the solver can vouch only for one part in 10⁹.

    >>> place(System([[1, 0, 0], [0, 1, 0], [0, 1, 1]])).equations
    ['e1', 'e2']
    """
    settings = checked_settings(system, backend, time_limit, solver)
    costs = None if cost is None else cost_vector(system, cost)
    equal = costs is None or len(set(costs[~system.forbidden_mask].tolist())) <= 1
    solution = combinatorial.fewest_equations(system) if backend != "milp" and equal else None
    if solution is not None:
        found = Found(solution)
    else:
        require_milp(backend, OVERLAP if equal else "the costs differ")
        from mcp_ilp.backends.milp.placement import cheapest  # PuLP is imported only when used

        weights = (~system.forbidden_mask).astype(float) if costs is None else costs
        found = cheapest(system, weights, settings)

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
    if found.solution.status != "unknown":
        verify(system, placement)
    return placement
