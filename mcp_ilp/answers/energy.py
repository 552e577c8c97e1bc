"""The answer of `energy`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.answers.documents import NULL, WITH_GOAL, entry, header
from mcp_ilp.answers.modes import combination
from mcp_ilp.answers.proofs.singular_vectors import SingularVectors
from mcp_ilp.answers.report import Report, on_unused_weights, warn_of_linearising
from mcp_ilp.problem.arrays import Floats, filled_rows
from mcp_ilp.problem.exactness import has_values
from mcp_ilp.problem.goals import model_states
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import MEAN, VOLUME, WORST, Transfer, with_derivative
from mcp_ilp.problem.values import Values
from mcp_ilp.words import counted, listed, printable, shown_of

if TYPE_CHECKING:
    import pandas as pd

SENSE = SingularVectors.sense
NAMED = 6  # states, in the hardest direction
_MEANINGS = {  # for inputs and for outputs
    WORST: (
        "to move the {states} a distance of 1 in the hardest direction",
        "the variance of the best estimate of the {states}, in the hardest direction",
    ),
    MEAN: ("the same, on average over all directions",) * 2,
    VOLUME: ("log det of the Gramian; larger is better",) * 2,
}
_UNITS = (
    "Energy is the {sum} of u². It depends on the units of inputs and states; see --scale.",
    "That is for noise of intensity 1. It depends on the units of outputs and states; see --scale.",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Energy(Report):
    """How hard it is to steer a model with given inputs. Print it for a report.

    The numbers have six correct digits. Where rounding leaves fewer, `worst` and `mean` are
    infinite, `volume` is minus infinity, and `more_than` says what is known. For outputs, an energy
    is the variance of the best estimate of the initial state under white noise of intensity 1.

    Attributes
    ----------
    system : System
        What was asked about.
    worst : float
        The least integral of u² that moves the states a distance of 1 from rest, in the hardest
        direction. It is 1 over the Gramian's least eigenvalue.
    mean : float
        The same, on average over all directions.
    volume : float
        The natural logarithm of the Gramian's determinant, in the directions that the states have.
    more_than : float or None
        If the numbers are not resolved, one that `worst` exceeds.
    hardest : dict
        That direction, as a unit vector with a number for each state that is measured: each target
        or else each state with a derivative, divided by its scale. With `more_than` it is one of
        those that need more.
    gramian : ndarray
        With a row and a column for each of these states. For outputs and targets it is what is left
        once the other states are eliminated.
    horizon : float
        The time, or in discrete time the number of steps. It may be infinite.
    """

    system: System
    worst: float
    mean: float
    volume: float
    more_than: float | None
    hardest: dict[str, float]
    gramian: Floats
    horizon: float
    _transfer: Transfer
    _inputs: Values
    _dimension: int  # of the directions
    _why_horizon: str
    _at_least: Mapping[str, float]  # the energy by each measure
    _is_rough: bool  # so that the bounds are near the values

    def to_dict(self) -> dict[str, Any]:
        """Give the result in the form that `--json` writes, which leaves out the Gramian.

        Returns
        -------
        dict
            With None for what is infinite.

        Examples
        --------
        >>> from mcp_ilp import System, energy
        >>> round(energy(System([[-1]], B=[1])).to_dict()["worst"], 6)
        2.0
        """
        return energy_header("energy", self.system, self._transfer, self.horizon) | self._numbers()

    def to_frame(self) -> pd.DataFrame:
        """Make a table with a row for each state that is measured.

        Returns
        -------
        DataFrame
            With its part in the `hardest` direction.

        Examples
        --------
        >>> from mcp_ilp import System, energy
        >>> energy(System([[-1]], B=[1])).to_frame()["hardest"].tolist()
        [1.0]
        """
        import pandas as pd

        index = pd.Index(list(self.hardest), dtype=object, name="state")
        return pd.DataFrame({"hardest": list(self.hardest.values())}, index=index)

    def __str__(self) -> str:
        words, inputs = self.system.words, self._inputs.upright().pattern
        count = int(filled_rows(inputs.T.tocsr()).sum())
        lines = self._lines(f"With {counted(count, words.input)}")
        if self._inputs.data is None and inputs.nnz > count:
            lines.append(f"{words.matrix} has no values, so each of its nonzeros is taken as 1.")
        if len(entered := np.flatnonzero(self.system.forbidden_mask & filled_rows(inputs))):
            names = listed(self.system.equations.take(entered))
            lines.append(f"Warning: {words.matrix} {words.enters} the forbidden {names}.")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Energy worst {self._text(WORST)}, horizon {self.horizon:g}>"

    def _numbers(self) -> dict[str, Any]:
        known = {x: getattr(self, x) if self.more_than is None else None for x in _MEANINGS}
        return known | {"more_than": self.more_than, "hardest": self.hardest}

    def _is_as_in(self, stated: dict[str, Any]) -> bool:
        """Another machine rounds otherwise, and so may resolve a little more or less."""
        if (bound := entry(stated, "more_than", int, float, NULL)) is not None:
            return bool(bound <= self.worst) and (
                not self._is_rough or bound <= 1.3 * self._at_least[WORST]
            )
        numbers = {key: entry(stated, key, int, float) for key in _MEANINGS}
        if self.more_than is not None:
            return self._is_rough and math.isclose(
                numbers[WORST], self._at_least[WORST], rel_tol=1e-4
            )
        return all(
            math.isclose(x, getattr(self, key), rel_tol=1e-6, abs_tol=1e-5 * (key == VOLUME))
            for key, x in numbers.items()
        )

    def _text(self, measure: str) -> str:
        if self.more_than is None:
            return as_number(getattr(self, measure), measure)
        if measure == VOLUME and not self._is_rough:
            return "not resolved"
        return as_bound(self._at_least[measure], measure, self._dimension, self._is_rough)

    def _lines(self, subject: str) -> list[str]:
        system, transfer = self.system, self._transfer
        texts = {measure: self._text(measure) for measure in _MEANINGS}
        width, states = (
            max(map(len, texts.values())),
            "targets" if transfer.goal.targets else "states",
        )
        lines = [f"{subject}, {describe_horizon(system, self.horizon, self._why_horizon)}:"]
        for measure, text in texts.items():
            meaning = _MEANINGS[measure][system.is_dual].format(states=states)
            lines.append(f"  {measure:<6}  {text:<{width}}  {meaning}")
        if self.more_than is None or self._is_rough:
            lines.append(f"The hardest direction: {self._direction()}")
        else:
            opening = f"They {system.words.move} this direction too little to tell, if at all"
            lines.append(f"{opening}: {self._direction()}")
        if self._is_rough and self.more_than is not None:
            lines.append("Rounding leaves fewer than six digits, so these are bounds.")
        return lines + describe_basis(system, transfer, self._dimension)

    def _direction(self) -> str:
        ranked = sorted(self.hardest.items(), key=lambda each: -round(abs(each[1]), 6))
        notable = [each for each in ranked if abs(each[1]) >= 0.01 * abs(ranked[0][1])]
        shown = notable[: shown_of(len(notable), NAMED)]
        text = combination({printable(name): f"{weight:.2g}" for name, weight in shown})
        return (
            text if len(shown) == len(notable) else f"{text} and {len(notable) - len(shown):,} more"
        )


def energy_header(kind: str, system: System, transfer: Transfer, horizon: float) -> dict[str, Any]:
    scaled = np.flatnonzero(transfer.scale != 1)
    scale = dict(
        zip(model_states(system).take(scaled), transfer.scale[scaled].tolist(), strict=True)
    )
    terms = {"horizon": None if horizon == math.inf else horizon, "scale": scale}
    return {**header(kind, system, SENSE, transfer.goal), "format": WITH_GOAL, **terms}


def describe_horizon(system: System, horizon: float, why: str = "") -> str:
    if horizon == math.inf:
        return "over an infinite horizon"
    length = f"{horizon:.15g}" if system.dt is None else counted(int(horizon), "step")
    return f"over a horizon of {length}" + (f" ({why})" if why else "")


def describe_basis(system: System, transfer: Transfer, dimension: int) -> list[str]:
    """For which model, and in which units."""
    lines = warn_of_linearising(system)
    if weights := on_unused_weights(system):
        lines.append(f"Warning: {weights}.")
    if transfer.goal.targets and dimension < len(transfer.states):
        lines.append(
            f"Warning: algebraic equations tie the targets, so only {dimension:,} of "
            f"{len(transfer.states):,} can move freely."
        )
    if len(instant := np.setdiff1d(transfer.states, with_derivative(system))):
        names = listed(model_states(system).take(instant))
        lines.append(f"What an input does to {names} at once does not count.")
    if not has_values(system):
        lines.append("Every nonzero of A and F has the value 1.")
    return [*lines, _UNITS[system.is_dual].format(sum="integral" if system.dt is None else "sum")]


def as_number(value: float, measure: str) -> str:
    """Six digits. A volume near 0 has no more than five decimals.

    >>> as_number(1234567.8, "worst"), as_number(-1e-9, "volume")
    ('1.23457e+06', '0')
    """
    return f"{round(value, 5) + 0.0 if measure == VOLUME and abs(value) < 1 else value:.6g}"


def as_volume(energy: float, dimension: int) -> float:
    """From the geometric mean of the energies."""
    return -dimension * math.log(energy) if energy else math.inf


def as_bound(energy: float, measure: str, dimension: int, is_near: bool = True) -> str:
    """What follows for a measure from an energy that it exceeds.

    >>> as_bound(1289, "mean", 3), as_bound(1289, "mean", 3, False), as_bound(1289, "volume", 3)
    ('more than 1200', 'more than 1000', 'less than -21.4')
    """
    if measure == VOLUME:
        return f"less than {math.ceil(10 * as_volume(energy, dimension)) / 10:.1f}"
    return f"more than {rounded_down(energy, is_near):g}"


def rounded_down(value: float, is_near: bool = True) -> float:
    """To two digits, or else to a power of ten."""
    digits = Context(2, ROUND_FLOOR).create_decimal_from_float(math.nextafter(value, 0))
    return float(digits if is_near else Decimal(1).scaleb(digits.adjusted()))
