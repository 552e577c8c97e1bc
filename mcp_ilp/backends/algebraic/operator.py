"""The matrix K = P Q⁻¹, known only by what it does to a row vector.

K is dense, but a product with it is one pass through the sparse factors of Q.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from combinatorial.jit import compiled_if, kernel, montgomery
from mcp_ilp.backends.algebraic.elimination import Elimination
from mcp_ilp.backends.algebraic.pencil import Rows, Vector

Residues: TypeAlias = NDArray[np.int64]
Polynomial: TypeAlias = Any  # FLINT's nmod_poly

INTERPRETED_WORK = 30_000  # beyond this, loading the compiled kernels pays


class Program(NamedTuple):
    """Line k sets slot `targets[k]` to a sum of multiples of other slots."""

    targets: Residues
    starts: Residues
    sources: Residues
    factors: Residues  # times 2⁶⁴, which `montgomery` divides by


class Operator:
    def __init__(self, P: Rows, Q: Elimination) -> None:
        self.pencil, self.n, self.prime = Q.pencil, Q.pencil.system.n, Q.pencil.prime
        self._modulus = modulus_for(self.prime)
        self._random = np.random.default_rng(self.pencil.random.getrandbits(128))
        self._program = self._compiled(_lines(P, Q, self.n))

    @property
    def cost(self) -> int:
        """The multiplications in one product."""
        return len(self._program.factors)

    def ready_for(self, products: int) -> AbstractContextManager[None]:
        """Around about so many products."""
        return compiled_if(self.cost * products > INTERPRETED_WORK)

    def random_vector(self) -> Residues:
        return self._random.integers(self.prime, size=self.n)

    def powers(self, vector: Residues) -> Iterator[Residues]:
        """y, yK, yK², ... Each takes the place of the one before."""
        slots = np.zeros(3 * self.n, dtype=np.int64)
        slots[: self.n] = vector
        while True:
            yield slots[: self.n]
            self.pencil.clock.check()
            _run(*self._program, slots, *self._modulus)

    def dot(self, vector: Residues, probe: Residues) -> int:
        """The scalar product, but for a constant factor."""
        return int(_dot(vector, probe, *self._modulus))

    def applied(self, vector: Residues, polynomials: Sequence[Polynomial]) -> list[Residues]:
        """y p(K) for each polynomial p."""
        sums = [np.zeros(self.n, dtype=np.int64) for _ in polynomials]
        steps = 1 + max(each.degree() for each in polynomials)
        for step, power in zip(range(steps), self.powers(vector), strict=False):
            for total, polynomial in zip(sums, polynomials, strict=True):
                if factor := int(polynomial[step]):
                    _add_multiple(total, self._scaled(factor), power, *self._modulus)
        return sums

    def _scaled(self, factor: int) -> int:
        return (factor << 64) % self.prime

    def _compiled(self, lines: Iterable[tuple[int, Vector]]) -> Program:
        targets, starts, sources, factors = [], [0], [], []
        for target, terms in lines:
            self.pencil.clock.check()
            targets.append(target)
            sources.append(np.fromiter(terms, np.int64, len(terms)))
            factors.append(np.array([self._scaled(int(x)) for x in terms.values()], np.int64))
            starts.append(starts[-1] + len(terms))
        return Program(
            np.array(targets), np.array(starts), *map(np.concatenate, (sources, factors))
        )


def modulus_for(prime: int) -> tuple[int, int]:
    """The last two arguments of `montgomery`."""
    inverse = pow(prime, -1, 2**64)
    return prime, inverse - 2**64 * (inverse >= 2**63)


def _lines(P: Rows, Q: Elimination, n: int) -> Iterator[tuple[int, Vector]]:
    """Solve t U = y P, and then w L = t, for Q = L U.

    Slot i holds y and then w; slot n + i holds t; and slot 2n + j what is left for the core.
    """
    columns: Rows = defaultdict(dict)
    for row, vector in P.items():
        for column, value in vector.items():
            columns[column][row] = value
    for step in Q.steps:
        scale = 1 / step.pivot
        yield n + step.row, {slot: scale * value for slot, value in columns[step.column].items()}
        for column, value in step.rest.items():
            columns[column][n + step.row] = -value

    slots = [2 * n + column for column in Q.holders]
    yield from ((slot, columns[slot - 2 * n]) for slot in slots)
    for row, values in zip(Q.core, zip(*Q.core_inverse(), strict=True), strict=True):
        yield row, dict(zip(slots, values, strict=True))

    for step in reversed(Q.steps):
        yield step.row, {n + step.row: 1, **{row: -x for row, x in step.factors.items()}}


@kernel
def _run(
    targets: Residues,
    starts: Residues,
    sources: Residues,
    factors: Residues,
    slots: Residues,
    prime: int,
    inverse: int,
) -> None:
    for line in range(len(targets)):
        total = 0
        for term in range(starts[line], starts[line + 1]):
            total += montgomery(factors[term], slots[sources[term]], prime, inverse) - prime
            total += (total >> 63) & prime
        slots[targets[line]] = total


@kernel
def _dot(left: Residues, right: Residues, prime: int, inverse: int) -> int:
    total = 0
    for place in range(len(left)):
        total += montgomery(left[place], right[place], prime, inverse) - prime
        total += (total >> 63) & prime
    return total


@kernel
def _add_multiple(sums: Residues, factor: int, vector: Residues, prime: int, inverse: int) -> None:
    for place in range(len(sums)):
        total = sums[place] + montgomery(factor, vector[place], prime, inverse) - prime
        sums[place] = total + ((total >> 63) & prime)
