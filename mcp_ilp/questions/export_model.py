"""The problem as a model file for another MILP solver."""

from __future__ import annotations

import os

from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.problem.system import System, require_system


def export_model(
    system: System,
    path: str | os.PathLike[str],
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
) -> None:
    """Write a MILP whose optimum is n_D as an .lp or .mps file. Setting it up takes one solve."""
    from mcp_ilp.backends.milp.export import export  # PuLP is imported only when it is used

    require_system(system)
    export(system, path, Settings(time_limit, solver))
