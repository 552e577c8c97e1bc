"""What a caller may choose about a run that may be long."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

from mcp_ilp.errors import InputError, require_choice

DEFAULT_TIME_LIMIT = 300.0
SOLVERS = ("cbc", "highs")
ENERGY_BACKENDS = ("auto", "combinatorial", "milp")


@dataclass(frozen=True)
class Settings:
    time_limit: float = DEFAULT_TIME_LIMIT  # seconds; infinity for none
    solver: str = "cbc"

    def __post_init__(self) -> None:
        limit: object = self.time_limit
        if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
        require_choice("solver", self.solver, SOLVERS)
