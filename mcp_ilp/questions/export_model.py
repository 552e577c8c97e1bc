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
    """Write a MILP whose optimum is the fewest inputs in the structural sense.

    Setting it up takes one solve.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    path : str or path
        An .lp or .mps file.
    time_limit : float
        Seconds after which a search stops. Reading and compiling do not count.
    solver : {"cbc", "highs"}
        The program that solves a MILP. HiGHS needs the extra `highs`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from mcp_ilp import System, export_model
    >>> export_model(System([[0, 1], [0, 0]]), "model.lp")
    >>> "Minimize" in Path("model.lp").read_text()
    True
    """
    from mcp_ilp.backends.milp.export import export  # PuLP is imported only when it is used

    require_system(system)
    export(system, path, Settings(time_limit, solver))
