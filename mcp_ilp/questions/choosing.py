"""Which back end answers. `place` and `repair` try the combinatorial one, and then the MILP."""

from __future__ import annotations

from mcp_ilp.answers.placement import Choice, actuated_rows
from mcp_ilp.backends import BY_SENSE, combinatorial, placer
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import NotApplicableError, require_choice
from mcp_ilp.judges.verifying import is_due, verify
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.senses import EXACT, STRUCTURAL, require_sense
from mcp_ilp.problem.system import System

PLACERS = ("auto", "combinatorial", "milp", "algebraic")
OVERLAP = "the candidate sets overlap, so the problem contains set cover"


def require_backend(backend: str, sense: str) -> None:
    if backend not in BY_SENSE[sense]:
        own = next(other for other in BY_SENSE if backend in BY_SENSE[other])
        raise NotApplicableError(
            f"the back end {backend} answers in the {own} sense; for the {sense} one leave it out"
        )


def checked_settings(
    system: System, backend: str, time_limit: float, solver: str, sense: str
) -> Settings:
    """The exact sense places with its own back end and a MILP together, so either names it."""
    require_sense(system, sense)
    require_choice("back end", backend, PLACERS)
    if backend != "auto" and (backend, sense) != ("milp", EXACT):
        require_backend(backend, sense)
    return Settings(time_limit, solver)


def tries_polynomial(backend: str, sense: str) -> bool:
    return backend != "milp" and sense == STRUCTURAL


def require_milp(backend: str, why: str) -> None:
    if backend == "combinatorial":
        raise NotApplicableError(
            f"the combinatorial back end does not apply: {why}. Use milp, within its size limit"
        )


def cheapest_set(
    system: System, costs: Floats, backend: str, settings: Settings, sense: str
) -> Found:
    """By the sense's search. If that stops before it has a set, auto takes any that works."""
    found = placer(backend, sense)(system, costs, settings)
    if found.solution.is_claim or (backend, sense) != ("auto", STRUCTURAL):
        return found
    solution = combinatorial.solve(system)
    is_open = costs[actuated_rows(solution)].any()
    return Found(solution, 0.0, stopped=True) if is_open else Found(solution)


def verify_if_quick(system: System, result: Choice) -> None:
    if is_due(result):
        verify(system, result)
