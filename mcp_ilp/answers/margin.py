"""How near a model is to one that its inputs do not control, and the vectors that show it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mcp_ilp.answers.documents import NULL, entry
from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Floats, Numbers
from mcp_ilp.problem.floats import coarsest_rounding
from mcp_ilp.problem.noise import TINY
from mcp_ilp.problem.system import System

DEFAULT_PRECISION = 1e-12
NOISE = 1e-13  # the digits of a smaller margin mean nothing
SMALL_MARGIN = 1e-9  # under which a yes gets a warning
ON_NOISE = (
    f"Warning: this yes rests on entries under {TINY:g} of the largest. If they are what rounding "
    "has left of zeros, drop them with --tolerance."
)


class Units(NamedTuple):
    """Factors for the equations and the states, and the rate at which F weighs as much as A."""

    rows: Floats
    columns: Floats
    rate: float

    def to_json(self) -> dict[str, Any]:
        return {"rows": self.rows.tolist(), "columns": self.columns.tolist(), "rate": self.rate}

    @classmethod
    def from_json(cls, given: dict[str, Any]) -> Units:
        rows, columns = (floats(given.get(key), key, 1) for key in ("rows", "columns"))
        return cls(rows, columns, float(floats(given.get("rate"), "rate", 0)))


class Witness(NamedTuple):
    """Rows w for which w [A - zF | B] is small: in the units as given, and in balanced ones."""

    z: complex
    given: Numbers
    balanced: Numbers

    def to_json(self) -> dict[str, Any]:
        return {key: complex_to_json(np.asarray(part)) for key, part in self._asdict().items()}

    @classmethod
    def from_json(cls, given: dict[str, Any]) -> Witness:
        vectors = (complex_from_json(given, key, 2) for key in ("given", "balanced"))
        return cls(complex(complex_from_json(given, "z", 0)), *vectors)


def complex_to_json(array: Numbers) -> list[Any]:
    return [array.real.tolist(), array.imag.tolist()]


def complex_from_json(given: dict[str, Any], key: str, dimensions: int) -> Numbers:
    parts = floats(given.get(key), key, dimensions + 1)
    if len(parts) != 2:
        raise InputError(f'"{key}" must have a real and an imaginary part')
    return np.asarray(parts[0] + 1j * parts[1])


def floats(given: Any, key: str, dimensions: int) -> Floats:
    try:
        array = np.array(given)
        if array.dtype.kind in "if" and array.ndim == dimensions and np.isfinite(array).all():
            return array.astype(float)
    except ValueError:  # its rows differ in length
        pass
    raise InputError(f'"{key}" is missing or damaged')


def margin_to_json(margin: float | None) -> float | None:
    """JSON has no infinity. No margin of a mode is anywhere near the largest float."""
    return None if margin is None else min(margin, float(np.finfo(float).max))


def margin_from_json(document: dict[str, Any]) -> float | None:
    if entry(document, "margin", int, float, NULL) is None:
        return None
    margin = float(floats(document["margin"], "margin", 0))
    return math.inf if margin == np.finfo(float).max else margin


def shown_margin(margin: float) -> str:
    return f"under {NOISE:g}" if margin < NOISE else f"about {margin:.2g}"


def small_margin(system: System) -> float:
    """Numbers that were stored in single precision break a tie by more."""
    return max(SMALL_MARGIN, 10 ** math.ceil(math.log10(10 * coarsest_rounding(*system.values))))


class Guard(NamedTuple):
    """What the numerical test makes of a yes in another sense."""

    margin: float | None  # None if it was not tried
    rests_on_noise: bool = False
    loses_dimensions: bool = False  # the inputs for targets reach fewer numerically than exactly

    def remark(self, system: System) -> str:
        """Nothing if the margin is good."""
        if self.loses_dimensions:
            return (
                "Warning: some of what these inputs reach has no margin, so this yes may rest on "
                "rounding; check without targets shows it in the numerical sense."
            )
        if self.margin is None:
            return (
                "The numerical test was not tried at this size, so a tie that rounding has broken "
                "is not seen; --sense numerical looks for one."
            )
        if self.margin >= (small := small_margin(system)):
            return ON_NOISE if self.rests_on_noise else ""
        option = f" --precision {small:g}" if self.margin > DEFAULT_PRECISION else ""
        return (
            f"Warning: the margin is {shown_margin(self.margin)}, so this yes may rest on "
            f"rounding; use --sense numerical{option}."
        )
