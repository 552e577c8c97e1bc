"""The minima of the least singular value, from the eigenvalues that are most in doubt onwards."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from mcp_ilp.backends.pbh.singular_values import FLOOR, Least, PbhMatrix
from mcp_ilp.backends.pbh.spectrum import SIMPLE, Spectrum


class Minima:
    """For one set of inputs. No region is searched twice."""

    def __init__(self, spectrum: Spectrum, matrix: PbhMatrix, precision: float) -> None:
        self._spectrum, self._matrix, self._precision = spectrum, matrix, precision
        self._failed: list[complex] = []
        self.merged: list[complex] = []  # eigenvalues that were taken for a known failure

    def search(self, is_wanted: Callable[[float, complex], bool], is_real: bool) -> Iterator[Least]:
        """From each eigenvalue that is wanted, given its estimate.

        If all `is_real`, the conjugate of a minimum is one too, and is left out.
        """
        spectrum, z = self._spectrum, self._spectrum.eigenvalues
        spectrum.clock.check()
        estimates = spectrum.estimates(self._matrix.C)
        if (region := self._matrix.region) is not None:  # a mode far from it cannot fail there
            estimates = np.maximum(
                estimates, 1 / np.maximum(spectrum.shares(region.nearest(z)), 1e-100)
            )
        order = np.lexsort([-spectrum.copies, np.maximum(estimates, FLOOR)])
        is_open = z.imag >= -FLOOR if is_real else np.ones(len(z), dtype=np.bool_)
        for number, mode in enumerate(order.tolist(), 1):
            if not (is_open[mode] and is_wanted(estimates[mode], z[mode])):
                continue
            spectrum.clock.report(f"testing mode {number:,}")
            is_open &= abs(z - z[mode]) > FLOOR * abs(z[mode])
            if self._is_known(z[mode]):
                self.merged.append(z[mode])
                continue
            found = self._descent(mode)
            if found.value > 1e3 * self._precision:  # it changes by no more than z does
                is_open &= abs(z - found.z) > found.value / 20
            if found.value > self._precision or not self._is_known(found.z):
                yield found

    def fail_at(self, z: complex) -> None:
        """Rounding scatters a multiple eigenvalue over a region; no more of this one is wanted."""
        self._failed.append(z)

    def _descent(self, mode: int) -> Least:
        """Well under the precision it is not pursued."""
        z, enough = complex(self._spectrum.eigenvalues[mode]), min(self._precision / 10, 5 * FLOOR)
        found = self._matrix.within(self._matrix.nearest(z), self._spectrum.vectors[:, [mode]])
        return found if found.value <= enough else self._matrix.descend(z, enough)

    def _is_known(self, z: complex) -> bool:
        """Whether the way to the nearest failure is under the precision, by two places on it."""
        if not self._failed:
            return False
        step = min((point - z for point in self._failed), key=abs)
        if abs(step) <= self._precision / 10:
            return True
        if self._spectrum.is_apart(z, SIMPLE * self._precision):
            return False
        places = (z + share * step for share in (0.38, 0.07))
        return all(self._matrix.least(place).value <= self._precision for place in places)
