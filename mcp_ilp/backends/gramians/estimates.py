"""The Gramian of given inputs, and how much of it rounding has left.

Everything is computed twice: from entries that differ in their last digit, and in other steps. The
two Gramians are compared in every direction, relative to their size in that direction.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvals

from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.gramians import measures
from mcp_ilp.backends.gramians.coordinates import COMPLEX, coordinates_twice, jittered
from mcp_ilp.backends.gramians.doubling import HUGE, Flow, added
from mcp_ilp.backends.gramians.horizon import horizon_for
from mcp_ilp.backends.pbh.finite import ROUNDING, dense
from mcp_ilp.backends.pbh.singular_values import product
from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.problem.arrays import Floats, Mask, Sparse
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import MEAN, MEASURES, VOLUME, WORST, Transfer

RESOLVED = 5e-8  # the difference of the two up to which six digits are trusted
ROUGH = 1e-2  # and that up to which the first digit is
SAFETY = 10  # times the difference, as a bound on the error
UNSEEN = 1e-12  # of a hidden coordinate, the share of its signal that is put down to rounding


class Estimate(NamedTuple):
    factor: Floats  # of the Gramian of the measured coordinates
    energies: dict[str, float]  # by measure, as computed
    at_least: dict[str, float]  # with the rounding taken off
    hardest: Floats
    error: float  # relative

    @property
    def is_resolved(self) -> bool:
        return self.error <= RESOLVED

    @property
    def has_digits(self) -> bool:
        """One at least, so that the Gramian is surely not singular."""
        return math.isfinite(self.error)


class Factor(NamedTuple):
    rows: Floats  # a column for each coordinate
    size: float  # its norm in balanced units, to which rounding is proportional


class Gramians:
    def __init__(self, system: System, transfer: Transfer, clock: Clock) -> None:
        self.system, self.transfer, self.clock = system, transfer, clock
        self._coordinates = first, _ = coordinates_twice(system, transfer, clock)
        self.hidden, self.basis = first.hidden, first.basis
        self.dimension: int = first.readout.shape[0]
        self._eigenvalues = eigvals(first.J)
        self.horizon, self.why_horizon = horizon_for(
            first.J, self._eigenvalues, system.dt is not None, transfer.horizon
        )
        self._flows = [self._flow(each.J, run) for run, each in enumerate(self._coordinates)]
        self.reach = np.linalg.norm(dense(first.readout), axis=1)  # of each coordinate

    def factor(self, B: Sparse, run: int = 0) -> Factor:
        rows = self._flows[run].factor(self._inputs(B, run))
        found = Factor(rows @ self._coordinates[run].readout.T, math.sqrt(np.square(rows).sum()))
        if found.size and not 1 / HUGE < found.size * self.reach.max() < HUGE:
            raise LimitError(
                "the Gramian is beyond the range of floating point; give a shorter horizon, or "
                "other units"
            )
        return found

    def ridge(self, lengths: Floats, size: float, is_sure: Mask | bool = False) -> Floats:
        """A diagonal at the level of rounding, for a factor with columns of these lengths.

        It keeps the factor invertible, and a hidden coordinate's noise from posing as a signal.
        A tiny column counts as noise, unless it `is_sure`.
        """
        scales, hidden = (size or 1.0) * self.reach, slice(self.hidden)
        ridge = np.maximum(ROUNDING * lengths, 1e-40 * scales)
        is_seen = (lengths > 50 * ROUNDING * scales) | is_sure
        ridge[hidden] = np.where(is_seen, UNSEEN * lengths, scales)[hidden]
        return np.asfortranarray(np.diag(ridge))

    def estimate(self, B: Sparse) -> Estimate:
        factors, hidden = [self.factor(B, run) for run in (0, 1)], self.hidden
        lengths, others = (np.linalg.norm(each.rows, axis=0) for each in factors)
        ridge = self.ridge(lengths, factors[0].size, abs(lengths - others) < 1e-4 * lengths)
        R, other = added(ridge, factors[0].rows), added(4 * ridge, factors[1].rows)
        worst, directions = measures.hardest_directions(R, hidden, 1)
        energies = {name: measures.energy_by(name, R, hidden) for name in (MEAN, VOLUME)}
        energies[WORST], hardest = float(worst[0]), directions[:, 0]
        with np.errstate(over="ignore", invalid="ignore"):
            ratio = product(other[hidden:, hidden:], measures.inverse(R[hidden:, hidden:]))
            difference = math.sqrt(np.square(product(ratio.T, ratio) - np.eye(len(ratio))).sum())
        if difference <= ROUGH:
            at_least = {name: energies[name] * (1 - SAFETY * difference) for name in MEASURES}
            error = difference
            if difference > RESOLVED:  # but a measure feels only its share of that
                error = max(difference / len(ratio) ** 0.5, _change(energies, other, hidden))
        else:  # but any one direction still bounds the worst
            noise = ROUNDING * (factors[0].size or 1) * np.linalg.norm(self.reach * hardest)
            moved = max(np.linalg.norm(each @ hardest) for each in (R, other)) + noise
            least, error = float(1 / (SAFETY * moved) ** 2), math.inf
            at_least = {WORST: least, MEAN: least / len(ratio), VOLUME: 0.0}
        return Estimate(R[hidden:, hidden:], energies, at_least, hardest[hidden:], error)

    def traces(self, B: Sparse) -> Floats:
        """That of each column's own Gramian, from one of the adjoint model. NaN if it is noise."""
        found = []
        for run, each in enumerate(self._coordinates):
            adjoint = self._flow(each.J.T, run).factor(dense(each.readout)[self.hidden :].T)
            found.append(np.square(adjoint @ self._inputs(B, run)).sum(axis=0))
        return np.where(abs(found[0] - found[1]) <= RESOLVED / SAFETY * found[0], found[0], np.nan)

    def _inputs(self, B: Sparse, run: int) -> Floats:
        if np.iscomplexobj(B):
            raise InputError(COMPLEX)
        return dense(self._coordinates[run].entry @ (jittered(B, 3) if run else B))

    def _flow(self, J: Floats, run: int) -> Flow:
        is_discrete = self.system.dt is not None
        return Flow(J, self._eigenvalues, self.horizon, is_discrete, run > 0, self.clock)


def _change(energies: dict[str, float], other: Floats, hidden: int) -> float:
    """The largest relative one, in the numbers that are printed."""
    changes = {x: abs(measures.energy_by(x, other, hidden) / energies[x] - 1) for x in MEASURES}
    changes[VOLUME] /= max(abs(math.log(energies[VOLUME])), 1 / (len(other) - hidden))
    return max(changes.values())
