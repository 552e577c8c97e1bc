"""What `place` and `repair` share: each tries the polynomial algorithm, and then the MILP."""

from __future__ import annotations

import math

from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import NotApplicableError, require_choice
from mcp_ilp.problem.system import System, require_system

PLACERS = ("auto", "combinatorial", "milp")
OVERLAP = "the candidate sets overlap, so the problem contains set cover"


def checked_settings(system: System, backend: str, time_limit: float, solver: str) -> Settings:
    require_system(system)
    require_choice("back end", backend, PLACERS)
    return Settings(time_limit, solver)


def require_milp(backend: str, why: str) -> None:
    if backend == "combinatorial":
        raise NotApplicableError(f"the combinatorial back end does not apply: {why}. Use milp")


def whole_bound(bound: float) -> int:
    """A lower bound on a count."""
    return math.ceil(bound - 1e-6)
