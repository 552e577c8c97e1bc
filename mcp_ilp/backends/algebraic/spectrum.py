"""All finite eigenvalues of A - zF, with their left eigenvectors. See docs/method.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np
from flint import fmpz_mod_poly_ctx, fq_default_ctx, nmod_poly

from mcp_ilp.backends.algebraic import flint_jobs
from mcp_ilp.backends.algebraic.eigenspace import Chains, Eigenspace, reduced, sparsest_first
from mcp_ilp.backends.algebraic.elimination import Elimination
from mcp_ilp.backends.algebraic.operator import Operator, Polynomial, Residues
from mcp_ilp.backends.algebraic.pencil import Pencil, Vector
from mcp_ilp.problem.points import Element

SPARE_TERMS = 8  # that a recurrence must predict before it is believed
DRAWS = 3  # eigenvectors that are drawn for each degree of a factor, before elimination takes over


class Singular(Exception):
    def __init__(self, rows: list[int]) -> None:
        self.rows = rows  # that are dependent at every z


def eigenspaces(pencil: Pencil) -> list[Eigenspace]:
    """Those of the highest multiplicity come first. The order does not depend on the prime."""
    operator, shift = _operator(pencil)
    differential = sum(map(bool, pencil.F.values()))
    with operator.ready_for(differential):
        found = _Search(operator, shift).run(differential + 1)

    alike = Counter((space.multiplicity, space.support) for space in found)

    def signature(space: Eigenspace) -> tuple[object, ...]:
        is_tied = alike[space.multiplicity, space.support] > 1
        vectors = space.reduce(int, pencil.clock).values() if is_tied else ()
        supports = sorted(space.support), sorted(map(sorted, vectors))
        return -space.multiplicity, len(space.support), supports

    return sorted(found, key=signature)


def _operator(pencil: Pencil) -> tuple[Operator, Element | None]:
    """A F⁻¹, with the eigenvalues z; or F (A - sF)⁻¹, with 1 / (z - s), and that s."""
    pencil.clock.report("eliminating")
    rows, one = range(pencil.system.n), pencil.point.whole(1)
    if all(pencil.F[row] for row in rows):
        factors = Elimination({row: dict(pencil.F[row]) for row in rows}, pencil)
        if not factors.left_kernel(one):
            return Operator(pencil.A, factors), None
    factors = Elimination(pencil.at(shift := pencil.draw(), rows), pencil)
    if kernel := factors.left_kernel(one):
        raise Singular(sorted(min(reduced(kernel, int, pencil.clock).values(), key=sparsest_first)))
    return Operator(pencil.F, factors), shift


class _Factor(NamedTuple):
    irreducible: Polynomial
    exponent: int  # in the minimal polynomial
    is_repeated: bool  # its roots have several eigenvectors

    @property
    def degree(self) -> int:
        return int(self.irreducible.degree())


class _Search:
    def __init__(self, operator: Operator, shift: Element | None) -> None:
        self.operator, self.shift = operator, shift
        self.pencil, self.prime, self.clock = operator.pencil, operator.prime, operator.pencil.clock

    def run(self, most: int) -> list[Eigenspace]:
        first, second = self.invariant_factors(most)
        self.clock.report(f"factoring a polynomial of degree {first.degree():,}")
        factors = []
        for coefficients, exponent in self.pencil.by_flint(flint_jobs.factors, _as_integers(first)):
            if self.shift is None or coefficients != [0, 1]:  # else z is infinite
                irreducible = nmod_poly(coefficients, self.prime)
                factors.append(_Factor(irreducible, exponent, second % irreducible == 0))

        found: list[Eigenspace] = []
        pending: list[tuple[_Factor, list[Vector]]] = [(factor, []) for factor in factors]
        while pending:
            drawing, pending = pending, []
            vectors = self.drawn(first, [factor for factor, _ in drawing])
            for (factor, basis), vector in zip(drawing, vectors, strict=True):
                self.clock.report(f"finding eigenvectors: {len(found):,} of {len(factors):,} sets")
                if self.completed(factor, basis, vector):
                    found.append(Eigenspace(self.in_z(factor.irreducible), basis))
                    if factor.exponent > 1:
                        is_single = not factor.is_repeated
                        found[-1].chains = Chains(factor.exponent, is_single, self.operator, vector)
                else:
                    pending.append((factor, basis))
        return found

    def invariant_factors(self, most: int) -> tuple[Polynomial, Polynomial]:
        """The minimal polynomial f of K, by Wiedemann's method, and the next invariant factor.

        For random 2 by n matrices Y and V, the determinant of Y (x - K)⁻¹ Vᵀ has the product of
        the two for its denominator.
        """
        operator = self.operator
        probes = operator.random_vector(), operator.random_vector()

        def terms() -> Iterator[list[int]]:
            for power in operator.powers(operator.random_vector()):
                yield [operator.dot(power, probe) for probe in probes]

        source, upper = terms(), list[list[int]]()
        while True:
            self.clock.report(f"finding the eigenvalues: {len(upper) // 2:,} of at most {most:,}")
            wanted = min(len(upper) * 5 // 4 + 2 * SPARE_TERMS, 2 * most + SPARE_TERMS)
            upper += islice(source, wanted - len(upper))
            recurrence = fmpz_mod_poly_ctx(self.prime).minpoly([pair[0] for pair in upper])
            if 2 * recurrence.degree() + SPARE_TERMS <= len(upper):
                break
        first = nmod_poly(_as_integers(recurrence), self.prime)
        self.clock.report("finding the repeated eigenvalues")
        lower = list(islice(terms(), first.degree()))
        a, b, c, d = (
            _numerator([pair[side] for pair in row], first)
            for row in (upper, lower)
            for side in (0, 1)
        )
        return first, first // first.gcd(a * d - b * c)

    def drawn(self, minimal: Polynomial, factors: list[_Factor]) -> Iterator[Residues]:
        """For each factor, a random vector that its power takes to zero."""
        powers = [factor.irreducible**factor.exponent for factor in factors]
        others = minimal // _product(powers)
        stack = [(powers, self.operator.applied(self.operator.random_vector(), [others])[0])]
        while stack:
            powers, vector = stack.pop()
            if len(powers) == 1:
                yield vector
                continue
            degrees = list(accumulate(power.degree() for power in powers))
            middle = max(sum(2 * degree <= degrees[-1] for degree in degrees), 1)
            left, right = powers[:middle], powers[middle:]
            parts = self.operator.applied(vector, [_product(left), _product(right)])
            stack += [(right, parts[0]), (left, parts[1])]

    def completed(self, factor: _Factor, basis: list[Vector], vector: Residues) -> bool:
        """Add to the basis what a drawn vector shows, and say whether that is all."""
        if not factor.is_repeated:
            [last] = self.operator.applied(vector, [factor.irreducible ** (factor.exponent - 1)])
            basis.append(self.nonzeros(last))
            return True
        root = root_of(factor.irreducible)
        if factor.exponent > 1 or len(basis) == DRAWS * factor.degree:
            z = root if self.shift is None else 1 / root + self.shift
            rows = self.pencil.at(z, np.flatnonzero(vector).tolist())  # no eigenvector has others
            basis[:] = Elimination(rows, self.pencil).left_kernel(root * 0 + 1)
            return True
        known = len(basis)
        more = [*basis, self.eigenvector(factor, root, vector)]
        basis[:] = reduced(more, int, self.clock).values()
        return len(basis) == known

    def eigenvector(self, factor: _Factor, root: Element, vector: Residues) -> Vector:
        """y g(K) / (K - r) for the root r of g, from a vector y with y g(K) = 0."""
        if factor.degree == 1:
            return self.nonzeros(vector)
        rows, zero = np.flatnonzero(vector), root * 0
        table = np.array([y[rows] for y in islice(self.operator.powers(vector), factor.degree)])
        result = {}
        for row, terms in zip(rows.tolist(), table.T, strict=True):
            self.clock.check()
            result[row] = zero + _numerator(terms.tolist(), factor.irreducible)
        return result

    def nonzeros(self, vector: Residues) -> Vector:
        rows = np.flatnonzero(vector)
        values = map(self.pencil.point.whole, vector[rows].tolist())
        return dict(zip(rows.tolist(), values, strict=True))

    def in_z(self, polynomial: Polynomial) -> Polynomial:
        return polynomial if self.shift is None else unshifted(polynomial, self.shift)


def root_of(irreducible: Polynomial) -> Element:
    """One of a monic polynomial, in the smallest field that has it."""
    if irreducible.degree() == 1:
        return -irreducible[0]
    modulus = fmpz_mod_poly_ctx(irreducible.modulus())(_as_integers(irreducible))
    return fq_default_ctx(modulus=modulus, check_modulus=False, check_prime=False).gen()


def unshifted(polynomial: Polynomial, shift: Element) -> Polynomial:
    """From a polynomial with the roots 1 / (z - s) to the monic one with the finite roots z."""
    prime = polynomial.modulus()
    result = nmod_poly(polynomial.coeffs()[::-1], prime)(nmod_poly([-shift, 1], prime))
    return result * (1 / result[result.degree()])


def _numerator(terms: list[int], denominator: Polynomial) -> Polynomial:
    """Of the fraction whose series in 1 / x starts with these terms."""
    degree, prime = denominator.degree(), denominator.modulus()
    product = nmod_poly(terms[:degree][::-1], prime) * denominator
    return product // nmod_poly([0] * degree + [1], prime)


def _product(polynomials: list[Polynomial]) -> Polynomial:
    if len(polynomials) == 1:
        return polynomials[0]
    return _product(polynomials[::2]) * _product(polynomials[1::2])


def _as_integers(polynomial: Polynomial) -> list[int]:
    return list(map(int, polynomial.coeffs()))
