"""The left eigenvectors of one eigenvalue. Inputs work if none is blind to all of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mcp_ilp.backends.algebraic.operator import Operator, Polynomial, Residues
from mcp_ilp.backends.algebraic.pencil import Rows, Vector, subtract
from mcp_ilp.backends.clock import Clock

RowOrder = Callable[[int], int]  # a key, 0 or more, that puts the preferred rows first


class Chains(NamedTuple):
    """The Jordan chains of an eigenvalue, if one has more than its eigenvector."""

    longest: int
    is_single: bool
    operator: Operator
    vector: Residues  # a random one in the span of all, with those of the conjugate eigenvalues


@dataclass(eq=False)
class Eigenspace:
    """The roots of an irreducible polynomial all behave alike, so one stands for them.

    If the multiplicity is 1, it is enough that the vector is zero on the same inputs as the true
    one, and then its entries need no extension of the field.
    """

    polynomial: Polynomial  # in z; None at infinity
    basis: list[Vector]
    chains: Chains | None = None  # of the whole eigenvalue, even if `basis` spans only a part

    @property
    def multiplicity(self) -> int:
        return len(self.basis)

    @cached_property
    def support(self) -> frozenset[int]:
        return frozenset().union(*self.basis)

    def reduce(self, order: RowOrder, clock: Clock) -> Rows:
        """The reduced basis, which is kept, because the next order usually differs little."""
        basis = reduced(self.basis, order, clock)
        self.basis = list(basis.values())
        return basis

    def uncontrollable(self, inputs: Rows, order: RowOrder, clock: Clock) -> list[Vector]:
        """A basis of the vectors on which none of the inputs acts. `inputs` has the rows of B."""
        effects: list[Vector] = [{} for _ in self.basis]
        for effect, vector in zip(effects, self.basis, strict=True):
            for row in vector.keys() & inputs.keys():
                subtract(effect, vector[row], inputs[row])
        if len(reduced(filter(None, effects), int, clock)) == self.multiplicity:
            return []
        both = (
            {**vector, **{-1 - number: x for number, x in effect.items()}}
            for effect, vector in zip(effects, self.basis, strict=True)
        )
        basis = reduced(both, lambda place: place if place < 0 else order(place), clock)
        return [vector for pivot, vector in basis.items() if pivot >= 0]


def sparsest_first(vector: Vector) -> tuple[int, list[int]]:
    """A key that puts the vector with the fewest nonzeros first."""
    return len(vector), sorted(vector)


def reduced(vectors: Iterable[Vector], order: RowOrder, clock: Clock) -> Rows:
    """The reduced echelon form, by pivot. Each vector is zero on all that comes before its pivot.

    So the pivots are the first places that tell the vectors apart, and no combination of the
    vectors has fewer nonzeros within those of one of them.
    """
    vectors = list(vectors)
    if len(vectors) == 1:
        return {min(vectors[0], key=order): vectors[0]}
    basis: Rows = {}
    holders: dict[int, set[int]] = defaultdict(set)  # for a place, the pivots that may have it
    for given in sorted(vectors, key=lambda each: max(map(order, each)), reverse=True):
        clock.check()
        vector = dict(given)
        for pivot in vector.keys() & basis.keys():
            subtract(vector, vector[pivot], basis[pivot])
        if not vector:
            continue
        pivot = min(vector, key=order)
        scale = 1 / vector[pivot]
        vector = {place: scale * value for place, value in vector.items()}
        changed = [other for other in holders.pop(pivot, ()) if pivot in basis[other]]
        for other in changed:
            subtract(basis[other], basis[other][pivot], vector)
        basis[pivot] = vector
        for place in vector:
            holders[place].update(changed, [pivot])
    return basis
