"""What an answer holds for: which values, and which model."""

from __future__ import annotations

from mcp_ilp.problem.nonlinear import lacks_equilibrium
from mcp_ilp.problem.senses import EXACT, STRONG, has_values
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.words import counted, listed, printable


def describe_basis(
    system: System, sense: str, chance: float | None, B: Values | None = None
) -> list[str]:
    """For which values an answer holds, and how surely, unless it is a structural one."""
    if sense == STRONG:
        return ["This is the strong sense, which asks that all nonzero values work."]
    if sense != EXACT:
        return []
    doubt = "" if chance is None else f" The chance of error is below {chance:.0e}."
    lines = [f"This is exact for {_values(system, B)}.{doubt}"]
    if weights := on_unused_weights(system):
        lines.insert(0, f"Warning: {weights}.")
    return lines


def warn_of_linearising(system: System) -> list[str]:
    """A line to stand beside a yes."""
    if not lacks_equilibrium(system.assumptions, system.is_dual):
        return []
    return [
        "Warning: the model is not linearised at a known equilibrium, so this yes proves nothing "
        "about the nonlinear model; give one with at:."
    ]


def on_unused_weights(system: System) -> str | None:
    if system._unused_weights is None:
        return None
    return printable(f"the graph's weights were ignored, for want of {system._unused_weights}")


def _values(system: System, B: Values | None) -> str:
    A, F, *_ = system.values
    has_gains = B is not None and not B.are_ones
    if not (has_values(system) or has_gains):
        return "the value 1 in every nonzero"
    basis = "the model's own numbers"
    if not has_values(system):
        basis = f"the numbers of this {system.words.matrix}, with 1 in every nonzero of A and F"
    elif A.data is None or (F.data is None and not system.assumed_identity):
        basis += f", with 1 in every nonzero of {'A' if A.data is None else 'F'}"
    free = A.parameters | F.parameters | (set() if B is None else B.parameters)
    if not free:
        return f"{basis}, digit for digit, so a tie that rounding has broken is not seen"
    basis += f" and almost all values of its {counted(len(free), 'free parameter')}"
    if terms := sorted(name for name in free if name.endswith(")")):
        basis += f"; these include {listed(terms)}, whose ties to the others are not seen"
    return basis
