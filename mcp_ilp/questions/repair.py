"""The fewest forbidden equations to allow."""

from __future__ import annotations

from dataclasses import replace

from mcp_ilp.answers.placement import Repair, actuated_rows
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.costs import whole_bound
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


def repair(
    system: System,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = STRUCTURAL,
) -> Repair:
    """The fewest forbidden equations to allow so that `system` is feasible. Verified as `place` is.

    >>> repair(System([[0, 1], [0, 0]], forbidden=["e1", "e2"])).equations
    ['e2']
    """
    settings = checked_settings(system, backend, time_limit, solver, sense)
    solution = combinatorial.repaired(system) if tries_polynomial(backend, sense) else None
    if solution is not None:
        found = Found(solution)
    else:
        if sense == STRUCTURAL:
            require_milp(backend, OVERLAP)
        forbidden = system.forbidden_mask
        costs = forbidden.astype(float)
        costs[0] += not forbidden.any()  # were all free, the fewest would be sought, for nothing
        found = cheapest_set(system.with_forbidden(), costs, backend, settings, sense)
        found = found if forbidden.any() else Found(found.solution)
        repaired = system.with_forbidden(
            forbidden & ~mask_of(actuated_rows(found.solution), system.n)
        )
        found = found._replace(solution=replace(found.solution, system=repaired))

    count = int((system.forbidden_mask & ~found.solution.system.forbidden_mask).sum())
    proved = count if found.solution.B is not None else None
    result = Repair(
        status=found.status,
        solution=found.solution,
        original=system,
        lower_bound=proved if found.bound is None else whole_bound(found.bound),
    )
    verify_if_quick(system, result)
    return result
