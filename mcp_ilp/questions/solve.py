"""The fewest inputs."""

from __future__ import annotations

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import BACKENDS
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import require_choice
from mcp_ilp.problem.system import System, require_system


def solve(
    system: System,
    backend: str = "combinatorial",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
) -> Solution:
    """The fewest inputs that make `system` structurally controllable.

    `backend` is "combinatorial" (Algorithm 3 of Terasaki and Sato, corrected), "milp", or "paper"
    (Algorithm 3 as printed). `time_limit`, in seconds, and `solver` ("cbc" or "highs") concern the
    MILP alone.

    >>> A, F = [[0, 1, 0], [1, 0, 1], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 0]]
    >>> spring = System(A, F, forbidden=["e1", "e2"])
    >>> solve(spring).inputs, solve(spring, "paper").status
    ([['e3']], 'infeasible')
    """
    require_system(system)
    require_choice("back end", backend, tuple(BACKENDS))
    return BACKENDS[backend](system, Settings(time_limit, solver))
