"""From an eigenvalue modulo a prime back to a number or a formula, for the report."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from random import Random

import numpy as np
from flint import acb_poly, fmpq, fmpq_poly, nmod_mat, nmod_poly

from mcp_ilp.backends.algebraic.operator import Polynomial
from mcp_ilp.backends.algebraic.pencil import Pencil
from mcp_ilp.backends.algebraic.spectrum import unshifted
from mcp_ilp.problem.points import Element, modulo, random_prime
from mcp_ilp.problem.values import Value, Values

SPARE_BITS = 40  # a fraction that is this much shorter than the modulus is no coincidence
WORK = 10**9  # multiplications, at most, for the decimals of one mode
MOST_PRIMES = 60


def as_short_fraction(residue: int, modulus: int) -> Fraction | None:
    """The fraction with this residue, if one is short. Euclid shows it by a large quotient.

    >>> as_short_fraction(-2 * pow(3, -1, 2**61 - 1), 2**61 - 1)
    Fraction(-2, 3)
    """
    (old, old_below), (above, below) = (modulus, 0), (residue % modulus, 1)
    while above:
        if (quotient := old // above) >> SPARE_BITS:
            return Fraction(above, below)
        old, above = above, old - quotient * above
        old_below, below = below, old_below - quotient * below
    return Fraction(0) if below == 1 else None


def eigenvalues_of(
    pencil: Pencil, rows: Sequence[int], factors: Sequence[Polynomial]
) -> tuple[list[complex], bool]:
    """The roots of the `factors`, at each of which these rows of A - zF are dependent.

    The second result says whether any of them depends on the parameters.

    Where they are dependent for all values of the parameters, they are so at the roots of one
    polynomial with rational coefficients. That is put together from its images modulo more primes.
    If it is too long for that, but has no other roots, floating point finds them.
    """
    part = Subpencil(pencil, rows)
    if part.work > WORK:
        return [], False
    common = part.dependence(pencil.prime)
    numeric = [factor for factor in factors if common % factor == 0]
    numbers: list[complex] = []
    if numeric and (exact := rational_dependence(part, min(WORK // part.work, MOST_PRIMES))):
        numbers = _roots(*exact, numeric)
    elif not part.has_parameters:
        numbers = _in_floats(part, common.degree())
    if len(numbers) != sum(factor.degree() for factor in numeric):  # they cannot be told apart
        numbers = []
    return sorted(numbers, key=lambda z: (-z.real, -z.imag)), len(numeric) < len(factors)


class Subpencil:
    """Some rows of A - zF, or of [A - zF | B], with the columns that they use."""

    def __init__(self, pencil: Pencil, rows: Sequence[int], B: Values | None = None) -> None:
        self.clock, self.random = pencil.clock, Random()
        columns = np.array(sorted({x for row in rows for x in (*pencil.A[row], *pencil.F[row])}))
        self.A, self.F = (M.take(np.array(rows), columns) for M in pencil.system.values[:2])
        self.B = Values.of([], [], None, (len(rows), 0)) if B is None else B.take(np.array(rows))
        self.B = self.B.take(None, np.unique(self.B.pattern.indices))
        matrices = self.A, self.F, self.B
        self.has_parameters = any(M.parameters for M in matrices)
        self.radicands = {radicand for M in matrices for radicand in M.radicands}
        self.is_complex = -1 in self.radicands
        self.work = 4 * len(rows) * (len(columns) + self.B.shape[1]) * (len(rows) + 100)
        self.work += 10_000 * sum(M.pattern.nnz for M in matrices)
        self.images = 0  # so far, each of which took that `work`

    def dependence(self, prime: int, conjugate: bool = False) -> Polynomial:
        """The monic polynomial whose simple roots are where the rows are always dependent."""
        self.images += 1
        first, second = (self._determinant(prime, conjugate) for _ in range(2))
        common = first.gcd(second)
        return common // common.gcd(common.derivative())

    def _determinant(self, prime: int, conjugate: bool) -> Polynomial:
        """Of random combinations of the columns, at random values of the parameters."""
        self.clock.check()
        height, width = self.A.shape
        point = modulo(prime, lambda _: self.random.randrange(prime), conjugate)
        mixing = self._drawn(width, height, prime)
        A, F = (_dense(matrix, point, prime) * mixing for matrix in (self.A, self.F))
        if inputs := self.B.shape[1]:
            gain = point if self.B.data is not None else lambda _: self.random.randrange(prime)
            A += _dense(self.B, gain, prime) * self._drawn(inputs, height, prime)
        shift = point.whole(self.random.randrange(prime))
        return unshifted((A - F * shift).solve(F).charpoly(), shift)

    def _drawn(self, height: int, width: int, prime: int) -> nmod_mat:
        entries = [self.random.randrange(prime) for _ in range(height * width)]
        return nmod_mat(height, width, entries, prime)


def _dense(matrix: Values, point: Callable[[Value], Element], prime: int) -> nmod_mat:
    result = nmod_mat(*matrix.shape, prime)
    for row, column, value in matrix:
        result[row, column] = point(value)
    return result


def rational_dependence(part: Subpencil, primes: int) -> tuple[fmpq_poly, fmpq_poly] | None:
    """The real and the imaginary part of `dependence`, by the Chinese remainder theorem."""
    modulus, residues = 1, list[int]()
    for _ in range(primes):
        prime = random_prime(part.random, part.radicands)
        image = part.dependence(prime)
        mirror = part.dependence(prime, conjugate=True) if part.is_complex else image
        unit = modulo(prime, len).imaginary
        pairs = list(zip(image.coeffs(), mirror.coeffs(), strict=True))
        new = [int((x + y) / 2) for x, y in pairs] + [int((x - y) / 2 / unit) for x, y in pairs]
        lift = modulus * pow(modulus, -1, prime)
        old = residues or [0] * len(new)
        modulus *= prime
        residues = [(x + (y - x) * lift) % modulus for x, y in zip(old, new, strict=True)]
        fractions = []
        for residue in residues:
            if (fraction := as_short_fraction(residue, modulus)) is None:
                break
            fractions.append(fmpq(fraction.numerator, fraction.denominator))
        else:
            return fmpq_poly(fractions[: len(pairs)]), fmpq_poly(fractions[len(pairs) :])
    return None


def _roots(real: fmpq_poly, imaginary: fmpq_poly, factors: Sequence[Polynomial]) -> list[complex]:
    """The roots of real + i imaginary that the factors stand for."""
    prime, numbers = factors[0].modulus(), []
    for rational, _ in (real * real + imaginary * imaginary).numer().factor()[1]:
        image = nmod_poly(rational, prime)
        if any(image % factor == 0 for factor in factors):
            for root, _ in rational.complex_roots():
                value = acb_poly(real)(root) + 1j * acb_poly(imaginary)(root)
                if value.contains(0):
                    parts = [0.0 if x.contains(0) else float(x) for x in (root.real, root.imag)]
                    numbers.append(complex(*parts) if parts[1] else parts[0])
    return numbers if all(math.isfinite(abs(z)) for z in numbers) else []


def _in_floats(part: Subpencil, count: int) -> list[complex]:
    """The roots, if two random combinations of the columns have just so many in common."""
    from scipy.linalg import eigvals

    A, F = (np.zeros(part.A.shape, dtype=complex) for _ in range(2))
    with suppress(OverflowError, ValueError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        for dense, matrix in ((A, part.A), (F, part.F)):
            for row, column, value in matrix:
                dense[row, column] = complex(value)
        A, F = (A, F) if part.is_complex else (A.real, F.real)
        mixings = np.random.default_rng(0).normal(size=(2, *A.T.shape))
        first, second = (eigvals(A @ mixing, F @ mixing) for mixing in mixings)
        shared = [z for z in first[np.isfinite(first)] if (abs(second - z) < 1e-8 * abs(z)).any()]
        roots = [_without_noise(complex(z)) for z in shared]
        if not part.is_complex:  # true pairs
            roots = [z for z in roots if z.imag >= 0] + [z.conjugate() for z in roots if z.imag > 0]
        return roots if len(roots) == count else []
    return []


def _without_noise(z: complex) -> complex:
    real, imaginary = (x * (abs(x) > 1e-8 * abs(z)) for x in (z.real, z.imag))
    return complex(real + 0.0, imaginary) if imaginary else real
