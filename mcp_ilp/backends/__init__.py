"""The back ends by name. Each finds the fewest inputs by a method of its own."""

from __future__ import annotations

from typing import Protocol

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.settings import Settings
from mcp_ilp.problem.system import System


class Backend(Protocol):
    def __call__(self, system: System, settings: Settings) -> Solution: ...


def _milp(system: System, settings: Settings) -> Solution:
    from mcp_ilp.backends.milp import inputs  # PuLP is imported only when it is used

    return inputs.solve(system, settings)


BACKENDS: dict[str, Backend] = {
    "combinatorial": combinatorial.solve,
    "milp": _milp,
    "paper": combinatorial.solve_as_printed,
}
COMPARED = ("combinatorial", "milp")
