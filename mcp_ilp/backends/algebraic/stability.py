"""Whether the modes that inputs miss die away by themselves. No rounding decides this.

A residue has no sign, so each eigenvalue must first be found again: as a small whole number or a
ratio of two entries, within a disc, or as a root of a polynomial with rational coefficients.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from flint import acb, fmpq_poly, nmod_poly

from mcp_ilp.backends.algebraic import balls
from mcp_ilp.backends.algebraic.eigenspace import Eigenspace, sparsest_first
from mcp_ilp.backends.algebraic.eigenvalues import (
    MOST_PRIMES,
    WORK,
    Subpencil,
    rational_dependence,
)
from mcp_ilp.backends.algebraic.operator import Polynomial
from mcp_ilp.backends.algebraic.pencil import Pencil
from mcp_ilp.backends.clock import Clock
from mcp_ilp.problem.values import Value, Values

LEAST_WORK = 300_000  # to take some rows, or to find a prime, however few the rows are
WORK_OF_DISCS = 100  # times the cube of the number of rows


def are_stable(pencil: Pencil, missed: Sequence[Eigenspace], B: Values) -> bool | None:
    """None if none is known to be unstable, and one has parameters or takes too much work."""
    search = _Search(pencil, B)
    by_rows: dict[tuple[int, ...], list[Polynomial]] = defaultdict(list)
    for space in missed:
        pencil.clock.check()
        is_stable = search.by_entries(space.polynomial)
        if is_stable is None:
            by_rows[tuple(sorted(min(space.basis, key=sparsest_first)))].append(space.polynomial)
        elif not is_stable:
            return False

    answer: bool | None = True
    for rows in sorted(by_rows, key=lambda rows: (len(rows), rows)):
        is_stable = search.by_rows(rows, by_rows[rows])
        if is_stable is None:
            answer = None
        elif not is_stable:
            return False
    return answer


class _Search:
    """Each way says True if the given eigenvalues are stable, and False if any missed is not."""

    def __init__(self, pencil: Pencil, B: Values) -> None:
        self.pencil, self.system, self.B = pencil, pencil.system, B
        self.is_discrete = self.system.dt is not None
        self.work = WORK  # that is left

    def by_entries(self, factor: Polynomial) -> bool | None:
        """For a whole number up to n, or an entry of A over the same one of F.

        These are so few that to hit one by chance is within the stated chance of error.
        """
        if factor.degree() > 1:
            return None
        root = int(-factor[0])
        for whole in (root, root - self.pencil.prime):
            if abs(whole) <= self.system.n:
                return balls.is_stable(acb(whole), self.is_discrete)
        if (place := self._ratios.get(root)) is None:
            return None
        above, below = (balls.around(values[place]) for values in self._values)
        return balls.is_stable(above / below, self.is_discrete)

    def by_rows(self, rows: Sequence[int], factors: Sequence[Polynomial]) -> bool | None:
        """For eigenvalues at which these rows of [A - zF | B] are dependent."""
        self.pencil.clock.check()
        self.work -= LEAST_WORK
        if self.work < 0:
            return None
        part = Subpencil(self.pencil, rows, self.B)
        if part.A.shape[1] == len(rows) and not part.B.shape[1]:  # all its eigenvalues are missed
            if (is_stable := self._by_discs(part.A, part.F)) is not None:
                return is_stable
        elif len(rows) > self.system.n // 4 and self._are_all_stable:  # which is then no dearer
            return True
        return self._by_polynomial(part, factors)

    def _by_discs(self, A: Values, F: Values) -> bool | None:
        if (cost := WORK_OF_DISCS * A.shape[0] ** 3) > self.work:
            return None
        self.work -= cost
        found = {balls.is_stable(disc, self.is_discrete) for disc in balls.discs(A, F)}
        # Discs that are apart from the others hold as many eigenvalues as they are.
        return None if not found or None in found else all(found)

    def _by_polynomial(self, part: Subpencil, factors: Sequence[Polynomial]) -> bool | None:
        cost, prime = part.work + LEAST_WORK, self.pencil.prime
        primes = min(self.work // (cost * (1 + part.is_complex)), MOST_PRIMES)
        exact = rational_dependence(part, primes)
        self.work -= cost * part.images
        if exact is None:
            return None
        real, imaginary = exact  # conjugate roots are stable together
        polynomial = real * real + imaginary * imaginary if imaginary else real
        image = nmod_poly(polynomial.numer(), prime)
        if image % part.dependence(prime) != 0:  # a prime that had no part in rebuilding it
            return None
        if not (is_schur if self.is_discrete else is_hurwitz)(polynomial, self.pencil.clock):
            return False
        return all(image % factor == 0 for factor in factors) or None

    @cached_property
    def _are_all_stable(self) -> bool:
        return bool(self._by_discs(self.system.values.A, self.system.values.F))

    @cached_property
    def _ratios(self) -> dict[int, tuple[int, int]]:
        return self.pencil.ratios(range(self.system.n))

    @cached_property
    def _values(self) -> list[dict[tuple[int, int], Value]]:
        return [{(row, column): x for row, column, x in M} for M in self.system.values[:2]]


def is_hurwitz(polynomial: fmpq_poly, clock: Clock) -> bool:
    """Whether all roots have a negative real part, by Routh's test.

    Euclid's algorithm on the even and the odd part must lose one degree a step, and keep its sign.
    """
    degree, terms = polynomial.degree(), polynomial.coeffs()
    upper = fmpq_poly([x if (degree - power) % 2 == 0 else 0 for power, x in enumerate(terms)])
    lower = polynomial - upper
    for power in reversed(range(degree)):
        clock.check()
        if lower[power] * upper[power + 1] <= 0:
            return False
        upper, lower = lower, upper % lower
    return True


def is_schur(polynomial: fmpq_poly, clock: Clock) -> bool:
    """Whether all roots lie inside the unit circle, which z = 2 / (1 - w) - 1 maps to the left."""
    if polynomial(-1) == 0:
        return False
    reciprocal = fmpq_poly(polynomial(fmpq_poly([-1, 2])).coeffs()[::-1])
    return is_hurwitz(reciprocal(fmpq_poly([1, -1])), clock)
