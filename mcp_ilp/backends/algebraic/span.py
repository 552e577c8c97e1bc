"""A subspace modulo a prime that grows by one vector at a time, and can be taken back."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from combinatorial.jit import kernel, montgomery
from mcp_ilp.backends.algebraic.operator import Residues, modulus_for


class Span:
    """Its basis is in echelon form: each vector is zero at the pivots of those before it."""

    def __init__(self, width: int, prime: int) -> None:
        self.dimension, self._width, self._modulus = 0, width, modulus_for(prime)
        self._basis = np.zeros(width, dtype=np.int64)  # row after row, times 2⁶⁴
        self._pivots = np.zeros(width, dtype=np.int64)

    def __contains__(self, vector: Residues) -> bool:
        return self._reduce(vector.copy()) < 0

    def add(self, vector: Residues) -> bool:
        """Whether it was new."""
        if (pivot := self._reduce(rest := vector.copy())) < 0:
            return False
        start, prime = self.dimension * self._width, self._modulus[0]
        if start == len(self._basis):
            self._basis = np.concatenate([self._basis, self._basis])
        factor = (pow(int(rest[pivot]), -1, prime) << 128) % prime
        _scale(self._basis[start : start + self._width], factor, rest, *self._modulus)
        self._pivots[self.dimension] = pivot
        self.dimension += 1
        return True

    @contextmanager
    def trial(self) -> Iterator[None]:
        """What is added within the block is gone after it."""
        dimension = self.dimension
        try:
            yield
        finally:
            self.dimension = dimension

    def _reduce(self, vector: Residues) -> int:
        return int(_reduce(self._basis, self._pivots[: self.dimension], vector, *self._modulus))


@kernel
def _reduce(basis: Residues, pivots: Residues, vector: Residues, prime: int, inverse: int) -> int:
    """Take the basis out of the vector. Gives the first nonzero that is left, or -1."""
    width = len(vector)
    for number in range(len(pivots)):
        factor = vector[pivots[number]]
        if factor:
            for place in range(pivots[number], width):
                entry = basis[number * width + place]
                if entry:
                    rest = vector[place] - montgomery(factor, entry, prime, inverse)
                    vector[place] = rest + ((rest >> 63) & prime)
    for place in range(width):
        if vector[place]:
            return place
    return -1


@kernel
def _scale(result: Residues, factor: int, vector: Residues, prime: int, inverse: int) -> None:
    for place in range(len(vector)):
        result[place] = montgomery(factor, vector[place], prime, inverse)
