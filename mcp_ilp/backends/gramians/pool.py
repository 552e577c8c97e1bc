"""The candidates' own Gramians, of which that of a set is the sum."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.linalg import svdvals

from mcp_ilp.backends.gramians import measures
from mcp_ilp.backends.gramians.doubling import added
from mcp_ilp.backends.gramians.estimates import Estimate, Gramians
from mcp_ilp.backends.pbh.finite import ROUNDING
from mcp_ilp.errors import LimitError
from mcp_ilp.limits import MAX_GRAMIAN_ENTRIES
from mcp_ilp.problem.arrays import Floats, Mask, Sparse
from mcp_ilp.problem.transfer import MEAN, VOLUME, WORST


class Pool:
    """A candidate is a column of `B`. `energy` is quick, and `estimate` knows its own error."""

    def __init__(self, gramians: Gramians, B: Sparse, measure: str) -> None:
        self.gramians, self.measure, self._B = gramians, measure, sp.csc_array(B)
        self.size: int = B.shape[1]
        self.dimension, self.hidden = gramians.dimension, gramians.hidden
        if self.size * self.dimension**2 > MAX_GRAMIAN_ENTRIES:
            raise LimitError(
                f"the Gramians of {self.size:,} candidates in {self.dimension:,} dimensions have "
                f"more than {MAX_GRAMIAN_ENTRIES:,} entries; allow fewer, or give targets"
            )
        self.factors: list[Floats] = []  # upper triangular, with as few rows as may be
        squares, sizes = np.zeros(self.dimension), []
        for item in range(self.size):
            gramians.clock.report(f"finding the Gramian of candidate {item + 1:,}")
            rows, size = gramians.factor(self._B[:, [item]])
            self.factors.append(np.asfortranarray(np.linalg.qr(rows, mode="r")))
            squares += np.square(rows).sum(axis=0)
            sizes.append(size)
        self.diagonal, self._size = squares, float(np.linalg.norm(sizes))  # of the sum of all
        self.ridge = gramians.ridge(np.sqrt(squares), self._size)
        self._estimates: dict[bytes, Estimate] = {}

    def with_items(self, R: Floats, items: Iterable[int]) -> Floats:
        for item in items:
            R = added(R, self.factors[item], is_triangular=True)
        return R

    def factor(self, chosen: Mask) -> Floats:
        return self.with_items(self.ridge, np.flatnonzero(chosen).tolist())

    @cached_property
    def whole(self) -> Floats:
        """The factor of all candidates together."""
        return self.with_items(self.ridge, range(self.size))

    def energy_of(self, R: Floats) -> float:
        return measures.energy_by(self.measure, R, self.hidden)

    def energy(self, chosen: Mask) -> float:
        return self.energy_of(self.factor(chosen))

    def estimate(self, chosen: Mask) -> Estimate:
        if (key := chosen.tobytes()) not in self._estimates:
            if len(self._estimates) > 100:
                self._estimates.clear()
            B = self._B[:, np.flatnonzero(chosen)] if chosen.any() else 0 * self._B[:, [0]]
            with self.gramians.clock.at_least(np.inf):
                self._estimates[key] = self.gramians.estimate(B)
        return self._estimates[key]

    def strengths(self, directions: Floats) -> Floats:
        """vᵀ W v, with a row for each candidate's W and a column for each direction v."""
        return np.array([np.square(each @ directions).sum(axis=0) for each in self.factors])

    def least_energy(self, count: int) -> float:
        """No set of so many needs less.

        By Weyl's inequality, eigenvalue number `count` j of a sum, from the largest and from 0, is
        at most the sum of the eigenvalues number j of its terms. Nor can it exceed that of all.
        """
        own, of_all = self._eigenvalues
        sums = np.sort(own, axis=0)[-count:].sum(axis=0).repeat(count)[: len(of_all)]
        energies = 1 / np.minimum(sums, of_all)
        means = {
            WORST: energies.max(),
            MEAN: energies.mean(),
            VOLUME: np.exp(np.log(energies).mean()),
        }
        return float(means[self.measure]) * (1 - 1e-6)

    @cached_property
    def _eigenvalues(self) -> tuple[Floats, Floats]:
        """Each candidate's and those of all, from above, in the coordinates that are measured."""
        blocks = [each[:, self.hidden :] for each in self.factors]
        blocks.append(self.whole[self.hidden :, self.hidden :])
        values = np.zeros((len(blocks), self.dimension - self.hidden))
        for row, block in zip(values, blocks, strict=True):
            row[: min(block.shape)] = svdvals(block, check_finite=False)
        values = np.square(
            values + 1e3 * ROUNDING * self._size * self.gramians.reach.max() + 1e-100
        )
        return values[:-1], values[-1]
