"""The margin of given inputs: the least singular value over z, in the kinder of two units."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from mcp_ilp.answers.margin import Units
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.pbh import scaling
from mcp_ilp.backends.pbh.finite import FinitePart, dense, finite_part
from mcp_ilp.backends.pbh.minima import Minima
from mcp_ilp.backends.pbh.region import Unstable
from mcp_ilp.backends.pbh.scaling import Scaled
from mcp_ilp.backends.pbh.singular_values import BLUR, FLOOR, Least, PbhMatrix, is_within, product
from mcp_ilp.backends.pbh.spectrum import SIMPLE, Spectrum
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.exactness import is_standard
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.noise import without_noise
from mcp_ilp.problem.system import System

MOST_WORK = 2_000  # modes beyond doubt that are tested for the margin, times all modes
DOUBT = 1e4  # a mode is tested if its estimate is within this factor of the precision


class Model:
    """What is known before there are inputs. `analyse` must be called, and may raise Singular."""

    def __init__(
        self, system: System, precision: float, clock: Clock, is_stabilising: bool = False
    ) -> None:
        self.system, self.precision, self.clock = system, precision, clock
        self.is_stabilising = is_stabilising  # so only modes that do not die away can fail
        A, F, ones = as_floats(system.values.A), as_floats(system.values.F), np.ones(system.n)
        self.is_standard = is_standard(system)
        quiet, F, self.has_noise = without_noise(A, F)
        if system._model is not None:  # so that a set has about the margin that it has there
            units = scaling.with_inputs(Model(system._model, precision, clock).balanced.units, A)
        elif self.is_standard:
            units = scaling.by_similarity(quiet)
        else:
            units = scaling.by_rows_and_columns(quiet, F)
        self.is_balanced = not (np.ptp(units.rows) or np.ptp(units.columns))
        self.balanced: Scaled = Scaled(A, F, units)
        self.given = self.balanced if self.is_balanced else Scaled(A, F, Units(ones, ones, 1.0))

    @cached_property
    def finite(self) -> FinitePart:
        A, F, n = self.balanced.A, self.balanced.F, self.system.n
        if self.is_standard:
            return FinitePart(dense(A), np.eye(n), np.eye(n), 0.0)
        return finite_part(A, F, self.precision, self.clock)

    def analyse(self) -> None:
        self.spectrum = Spectrum(self.finite.A, self.finite.F, self.clock)
        basis = self.spectrum.basis
        self.basis = basis if self.is_standard else self.finite.basis @ basis


class Weakness(NamedTuple):
    """Vectors that the inputs hardly move at one z. The margin is the larger of two residuals."""

    finite: Least  # in the triangular form
    balanced: Least
    given: Least

    @property
    def margin(self) -> float:
        return max(self.balanced.value, self.given.value)

    @property
    def multiplicity(self) -> int:
        return min(len(self.balanced.values), len(self.given.values))


class Search:
    """For one `B`, and by default for the model's goal."""

    def __init__(self, model: Model, B: Sparse, is_stabilising: bool | None = None) -> None:
        self._is_stabilising = model.is_stabilising if is_stabilising is None else is_stabilising
        self.model, self.B, self.precision, self.clock = model, B, model.precision, model.clock
        self.is_real = model.spectrum.is_real and np.isrealobj(B)
        self.balanced = self._matrix(model.balanced)
        C = self.balanced.C
        self.finite = model.spectrum.matrix(C if model.is_standard else C @ model.finite.basis)
        self.finite.region = self.balanced.region
        self._error = max(self.precision, min(model.finite.error, 1e-9))
        self._doubt = DOUBT * self._error
        self._whole: dict[complex, Least] = {}
        self.passed: list[complex] = []  # the z that `failures` has doubted, and found sound
        self.merged: list[complex] = []  # the eigenvalues that it has taken for a known failure

    @cached_property
    def given(self) -> PbhMatrix:
        return self._matrix(self.model.given)

    def weakest(self) -> Weakness | None:
        """The first that is found under the precision, or else the least. None without modes."""
        spare = max(6, MOST_WORK // max(self.finite.n, 1))
        best: Weakness | None = None

        def is_wanted(estimate: float, _: complex) -> bool:
            if best is None or estimate <= self._doubt:
                return True
            return estimate <= 3 * best.margin and next(counter) < spare

        counter, minima = count(), Minima(self.model.spectrum, self.finite, self.precision)
        for found in minima.search(is_wanted, self.is_real):
            mode = self.examined(found, best.margin if best else np.inf)
            best = mode if best is None or mode.margin < best.margin else best
            if best.margin <= self.precision:
                break
        return best

    def failures(self) -> Iterator[Weakness]:
        """Those under the precision. Of two conjugate ones, and of two that are one, the first."""
        minima = Minima(self.model.spectrum, self.finite, self.precision)
        self.merged = minima.merged
        for found in minima.search(lambda estimate, _: estimate <= self._doubt, self.is_real):
            mode = self.examined(found, self.precision)
            if mode.margin <= self.precision:
                minima.fail_at(found.z)
                yield mode
            elif mode.balanced.value <= self.precision or found.value > 100 * self.precision:
                self.passed.append(found.z)

    def wide_failures(self) -> list[Weakness]:
        return [self.widened(mode) for mode in self.failures()]

    def examined(self, found: Least, ceiling: float) -> Weakness:
        """A minimum in balanced units, and unless that is above `ceiling`, in the given ones."""
        mode = self._mapped(found)
        if mode.balanced.value > ceiling or mode.given.value <= max(
            mode.balanced.value, self.precision
        ):
            return mode
        mode = mode._replace(given=self.given.least(mode.given.z).first())
        if mode.given.value <= max(mode.balanced.value, self.precision):
            return mode
        given = self.given.descend(mode.given.z, max(mode.balanced.value, self.precision)).first()
        z = given.z * self.model.given.rate / self.model.balanced.rate
        other = self._mapped(self.finite.least(z), may_move=False)._replace(given=given)
        return min(mode, other, key=lambda each: each.margin)

    def at(self, z: complex) -> Weakness:
        """Without a search. The margin is right if it is under the precision in balanced units."""
        mode = self._mapped(self.finite.least(z), may_move=False)
        if mode.balanced.value <= self.precision < mode.given.value:
            return mode._replace(given=self.given.least(mode.given.z).first())
        return mode

    def plainest(self, mode: Weakness) -> Weakness:
        """A failure at a plainer z, if it is there too. Rounding scatters a Jordan block."""
        z, spectrum = mode.balanced.z, self.model.spectrum
        scattered = spectrum.eigenvalues[spectrum.shares(z) * self._doubt > 1]
        centre = complex(scattered.mean()) if len(scattered) > 1 else z
        plainer = [0j, complex(centre.real), centre, complex(z.real)]
        for plain in dict.fromkeys(map(self.finite.nearest, plainer)):
            if 0 < abs(plain - z) <= BLUR * max(1, abs(z)):
                other = self.at(plain)
                if other.margin <= min(2 * mode.margin + FLOOR, self.precision):
                    other = self.widened(other)
                    if is_within(mode.balanced.vectors, other.balanced.vectors):
                        return other
        return mode

    def widened(self, mode: Weakness) -> Weakness:
        """With all vectors that are under the precision at its z."""
        z, precision = mode.balanced.z, self.precision
        if self.model.spectrum.is_apart(z, SIMPLE * self._error):
            return mode
        excess = 10 * mode.finite.value if mode.finite.value > precision else 0
        finite = self.finite.widest_near(mode.finite.z, max(precision, excess))
        if len(finite.values) < 2:
            return mode
        z = finite.z
        balanced = self.balanced.within(z, product(self.model.basis, finite.vectors))
        if balanced.values[-1] > precision:
            balanced = self.balanced.below(z, precision).first(len(finite.values))
        if len(balanced.values) < 2:
            return mode
        given = self.in_given_units(balanced)
        if given.values[-1] > precision:
            given = self.given.below(given.z, precision)
        size = min(len(balanced.values), len(given.values))
        return Weakness(*(x.first(size) for x in (finite, balanced, given))) if size else mode

    def _matrix(self, scaled: Scaled) -> PbhMatrix:
        matrix = PbhMatrix(scaled.A, scaled.F, scaled.inputs(self.B), self.clock)
        if self._is_stabilising:
            matrix.region = Unstable(None if self.model.system.dt is None else 1 / scaled.rate)
        return matrix

    def _is_in_doubt(self, found: Least) -> bool:
        """Whether the error of the finite part may be all that keeps it above the precision."""
        return self.precision < found.value <= min(100 * self.model.finite.error, 1e-5)

    def _mapped(self, found: Least, may_move: bool = True) -> Weakness:
        found = found.first()
        balanced = self.balanced.within(found.z, product(self.model.basis, found.vectors))
        whole = self._in_whole(found.z, may_move) if self._is_in_doubt(balanced) else None
        if whole and whole.value < balanced.value and is_within(whole.vectors, balanced.vectors):
            balanced = whole
        return Weakness(found, balanced, self.in_given_units(balanced))

    def _in_whole(self, z: complex, may_move: bool) -> Least | None:
        """Without the error of the finite part. In a large model only for the first few modes."""
        if z not in self._whole and len(self._whole) < max(6, 1e8 / self.balanced.n**3):
            found = self.balanced.descend(z) if may_move else self.balanced.least(z)
            self._whole[z] = found.first()
        return self._whole.get(z)

    def in_given_units(self, found: Least) -> Least:
        model = self.model
        if model.is_balanced:
            return found
        vectors = scaling.unit_columns(model.balanced.units.rows[:, None] * found.vectors)
        return self.given.within(found.z * model.balanced.rate / model.given.rate, vectors)
