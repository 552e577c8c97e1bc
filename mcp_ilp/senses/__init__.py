"""The senses of "controllable". Nothing outside this folder asks which one it has."""

from __future__ import annotations

from mcp_ilp.answers.documents import DEFAULT_SENSE
from mcp_ilp.errors import NotApplicableError, require_choice
from mcp_ilp.problem.system import System, require_system
from mcp_ilp.senses.exact import Exact
from mcp_ilp.senses.numerical import Numerical
from mcp_ilp.senses.sense import Sense
from mcp_ilp.senses.strong import Strong
from mcp_ilp.senses.structural import Structural

# The default comes first, and a study runs them in this order.
SENSES: dict[str, Sense] = {
    sense.name: sense for sense in (Structural(), Exact(), Numerical(), Strong())
}


class _Unsaid(str):
    """The name of the default sense, where the caller has given none."""


UNSAID = _Unsaid(DEFAULT_SENSE)


def sense_for(system: System, sense: str, precision: float | None = None) -> Sense:
    """The sense of that name, once all are checked. A precision alone names the numerical one."""
    require_system(system)
    require_choice("sense", sense, tuple(SENSES))
    if precision is None:
        return SENSES[sense]
    return (Numerical() if isinstance(sense, _Unsaid) else SENSES[sense]).with_precision(precision)


def senses_with(precision: float | None) -> dict[str, Sense]:
    """The table, for a study that may have a precision of its own."""
    own = [] if precision is None else [Numerical().with_precision(precision)]
    return SENSES | {sense.name: sense for sense in own}


def backend_names() -> tuple[str, ...]:
    return tuple({name: None for sense in SENSES.values() for name in sense.backends})


def placer_names() -> tuple[str, ...]:
    return ("auto", *{name: None for sense in SENSES.values() for name in sense.compared})


def require_backend(sense: Sense, backend: str) -> None:
    if backend not in sense.backends:
        own = next(other.name for other in SENSES.values() if backend in other.backends)
        raise NotApplicableError(
            f"the back end {backend} answers in the {own} sense; for the {sense.name} one leave "
            "it out"
        )


def require_placer(sense: Sense, backend: str) -> None:
    """Every sense can place with the MILP."""
    require_choice("back end", backend, placer_names())
    if backend not in ("auto", "milp"):
        require_backend(sense, backend)
