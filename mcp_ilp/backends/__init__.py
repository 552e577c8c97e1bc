"""The back ends by name. Each finds the fewest inputs by a method of its own."""

from __future__ import annotations

from importlib import import_module
from typing import Protocol

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import combinatorial
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import Settings
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System


class Backend(Protocol):
    def __call__(self, system: System, settings: Settings) -> Solution: ...


class Placer(Protocol):
    def __call__(self, system: System, costs: Floats, settings: Settings) -> Found: ...


def _milp(system: System, settings: Settings) -> Solution:
    from mcp_ilp.backends.milp import inputs  # PuLP is imported only when it is used

    return inputs.solve(system, settings)


def _algebraic(system: System, settings: Settings) -> Solution:
    from mcp_ilp.backends.algebraic import inputs  # and so is FLINT

    return inputs.solve(system, settings)


BACKENDS: dict[str, Backend] = {
    "combinatorial": combinatorial.solve,
    "milp": _milp,
    "paper": combinatorial.solve_as_printed,
    "algebraic": _algebraic,
}
COMPARED = ("combinatorial", "milp")
# Those that answer in each sense. The first is used where none is chosen.
BY_SENSE = {STRUCTURAL: (*COMPARED, "paper"), EXACT: ("algebraic",), STRONG: (*COMPARED, "auto")}


# The modules with `solve` and with `cheapest`, which are imported only when they are used.
_STRONG = {
    "auto": ("strong.auto", "strong.auto"),
    "combinatorial": ("strong.search", "strong.search"),
    "milp": ("milp.strong.inputs", "milp.strong.rows"),
}
_PLACERS = {STRUCTURAL: "milp.placement", EXACT: "algebraic.placement"}


def solver_for(name: str, sense: str) -> Backend:
    if sense != STRONG:
        return BACKENDS[name]
    solve: Backend = import_module(f"{__name__}.{_STRONG[name][0]}").solve
    return solve


def placer(name: str, sense: str) -> Placer:
    """What finds the cheapest set for any costs. Only the strong sense has a choice."""
    module = _STRONG[name][1] if sense == STRONG else _PLACERS[sense]
    cheapest: Placer = import_module(f"{__name__}.{module}").cheapest
    return cheapest
