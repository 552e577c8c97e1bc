"""Past n_D: the cheapest equations to actuate, and the fewest to allow."""

from __future__ import annotations

import math
from typing import Any

from mcp_ilp.answers.placement import Placement, Repair, actuated_rows
from mcp_ilp.answers.solution import Solution, Status
from mcp_ilp.backends import combinatorial as combinatorial_backend
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings, require_choice
from mcp_ilp.errors import NotApplicableError
from mcp_ilp.judges.certificate import verify
from mcp_ilp.problem.costs import cost_vector
from mcp_ilp.problem.system import System, require_system

PLACERS = ("auto", "combinatorial", "milp")
_OVERLAP = "the candidate sets overlap, so the problem contains set cover"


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
    settings = _checked(system, backend, time_limit, solver)
    costs = None if cost is None else cost_vector(system, cost)
    equal = costs is None or len(set(costs[~system.forbidden_mask].tolist())) <= 1
    solution, bound = None, None
    if backend != "milp" and equal:
        solution = combinatorial_backend.fewest_equations(system)
    if solution is None:
        _require_milp(backend, _OVERLAP if equal else "the costs differ")
        from mcp_ilp.backends.milp.placement import cheapest

        weights = (~system.forbidden_mask).astype(float) if costs is None else costs
        solution, bound = cheapest(system, weights, settings)

    price = None
    if solution.status == "optimal":
        rows = actuated_rows(solution)
        price = len(rows) if costs is None else math.fsum(costs[rows])
    placement = Placement(
        status=_status(solution, bound),
        solution=solution,
        cost=price,
        costs=costs,
        lower_bound=price if bound is None else _whole(bound) if costs is None else bound,
    )
    if solution.status != "unknown":
        verify(system, placement)
    return placement


def repair(
    system: System,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
) -> Repair:
    """The fewest forbidden equations to allow so that `system` is feasible. Always verified.

    >>> repair(System([[0, 1], [0, 0]], forbidden=["e1", "e2"])).equations
    ['e2']
    """
    settings = _checked(system, backend, time_limit, solver)
    solution, bound = None if backend == "milp" else combinatorial_backend.repaired(system), None
    if solution is None:
        _require_milp(backend, _OVERLAP)
        from mcp_ilp.backends.milp.placement import fewest_to_allow

        solution, bound = fewest_to_allow(system, settings)

    count = int((system.forbidden_mask & ~solution.system.forbidden_mask).sum())
    proved = count if solution.status == "optimal" else None
    result = Repair(
        status=_status(solution, bound),
        solution=solution,
        original=system,
        lower_bound=proved if bound is None else _whole(bound),
    )
    if solution.status != "unknown":
        verify(system, result)
    return result


def _checked(system: System, backend: str, time_limit: float, solver: str) -> Settings:
    require_system(system)
    require_choice("back end", backend, PLACERS)
    return Settings(time_limit, solver)


def _require_milp(backend: str, why: str) -> None:
    if backend == "combinatorial":
        raise NotApplicableError(f"the combinatorial back end does not apply: {why}. Use milp")


def _status(solution: Solution, bound: float | None) -> Status:
    return solution.status if bound is None else "unknown"


def _whole(bound: float) -> int:
    """A lower bound on a count."""
    return math.ceil(bound - 1e-6)
