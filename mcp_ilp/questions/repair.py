"""The fewest forbidden equations to allow."""

from __future__ import annotations

from mcp_ilp.answers.placement import Repair
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.judges.certificate import verify
from mcp_ilp.problem.system import System
from mcp_ilp.questions.choosing import (
    OVERLAP,
    checked_settings,
    require_milp,
    whole_bound,
)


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
    settings = checked_settings(system, backend, time_limit, solver)
    solution = None if backend == "milp" else combinatorial.repaired(system)
    if solution is not None:
        found = Found(solution)
    else:
        require_milp(backend, OVERLAP)
        from mcp_ilp.backends.milp.placement import fewest_to_allow  # imports PuLP

        found = fewest_to_allow(system, settings)

    count = int((system.forbidden_mask & ~found.solution.system.forbidden_mask).sum())
    proved = count if found.solution.status == "optimal" else None
    result = Repair(
        status=found.status,
        solution=found.solution,
        original=system,
        lower_bound=proved if found.bound is None else whole_bound(found.bound),
    )
    if found.solution.status != "unknown":
        verify(system, result)
    return result
