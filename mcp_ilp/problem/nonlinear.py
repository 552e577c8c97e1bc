"""What a system's `assumptions` say of a nonlinear model. Files hold these words, so they stay."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mcp_ilp.problem.values import Value
from mcp_ilp.words import counted, listed

NONLINEAR = "nonlinear in "
ONLY_OUTPUTS = f"{NONLINEAR}its outputs alone: "
AT_REST = "the point is an equilibrium"
GENERIC = "a generic point, with any value for "
_TERMS = "no rational function, so taken as "
_NOT_AT_REST = ("the point is no equilibrium, since it is not", "the point is not shown")
_UNTESTED = (
    "the point is not shown to be an equilibrium with the values given; to test that, put them "
    "into the equations"
)


class Derivation(NamedTuple):
    """What the equations held and the matrices may have lost. Files do not keep it."""

    names: frozenset[str]  # of the free parameters, also those of constant terms
    point: tuple[Value, ...] | None  # the formulas in the operating point; None if it is undefined


def on_terms(terms: Sequence[str]) -> str:
    return f"{_TERMS}{counted(len(terms), 'more free parameter')}: {listed(terms)}"


def after_values(
    assumptions: Sequence[str],
    given: Mapping[str, str],
    terms: Sequence[str],
    is_point_defined: bool,
) -> tuple[str, ...]:
    """The assumptions once parameters have the values `given`, and these `terms` are left.

    An equilibrium for all values is one for these, unless they leave the point undefined. A point
    that was none may have become one.
    """
    lines = []
    for line in assumptions:
        generic = re.findall(r"[^\s,;]+", line.partition(GENERIC)[2])
        if line.startswith(_NOT_AT_REST) or (line.startswith(AT_REST) and not is_point_defined):
            lines.append(_UNTESTED)
        elif fixed := [f"{name} = {text}" for name, text in given.items() if name in generic]:
            lines.append(f"{line}; then {listed(fixed)} was put in")
        elif not line.startswith(_TERMS):
            lines.append(line)
    if terms:
        lines.insert(1, on_terms(terms))
    return tuple(lines)


def is_linearised(assumptions: Sequence[str]) -> bool:
    return any(line.startswith(NONLINEAR) for line in assumptions)


def lacks_equilibrium(assumptions: Sequence[str], is_dual: bool) -> bool:
    """Whether a yes for the linear model proves nothing about the one that it was made from."""

    def says(start: str) -> bool:
        return any(line.startswith(start) for line in assumptions)

    return says(NONLINEAR) and not says(AT_REST) and (is_dual or not says(ONLY_OUTPUTS))
