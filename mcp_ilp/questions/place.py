"""The fewest or cheapest equations to actuate."""

from __future__ import annotations

import math
from typing import Any

from mcp_ilp.answers.placement import Placement, actuated_rows
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.judges.certificate import verify
from mcp_ilp.problem.costs import cost_vector
from mcp_ilp.problem.system import System
from mcp_ilp.questions.choosing import (
    OVERLAP,
    checked_settings,
    require_milp,
    status_of,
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

    >>> place(System([[1, 0, 0], [0, 1, 0], [0, 1, 1]])).equations
    ['e1', 'e2']
    """
    settings = checked_settings(system, backend, time_limit, solver)
    costs = None if cost is None else cost_vector(system, cost)
    equal = costs is None or len(set(costs[~system.forbidden_mask].tolist())) <= 1
    solution, bound = None, None
    if backend != "milp" and equal:
        solution = combinatorial.fewest_equations(system)
    if solution is None:
        require_milp(backend, OVERLAP if equal else "the costs differ")
        from mcp_ilp.backends.milp.placement import cheapest

        weights = (~system.forbidden_mask).astype(float) if costs is None else costs
        solution, bound = cheapest(system, weights, settings)

    price = None
    if solution.status == "optimal":
        rows = actuated_rows(solution)
        price = len(rows) if costs is None else math.fsum(costs[rows])
    placement = Placement(
        status=status_of(solution, bound),
        solution=solution,
        cost=price,
        costs=costs,
        lower_bound=price if bound is None else whole_bound(bound) if costs is None else bound,
    )
    if solution.status != "unknown":
        verify(system, placement)
    return placement
