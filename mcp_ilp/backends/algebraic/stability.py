"""Whether the modes that inputs miss die away by themselves. No rounding decides this.

A residue has no sign, so each eigenvalue must first be found again: as a small whole number, as a
ratio of two entries, or as a root of a polynomial with rational coefficients.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import acb, fmpq_poly, nmod_poly

from mcp_ilp.backends.algebraic.eigenspace import Eigenspace, sparsest_first
from mcp_ilp.backends.algebraic.eigenvalues import WORK, Subpencil, rational_dependence
from mcp_ilp.backends.algebraic.operator import Polynomial
from mcp_ilp.backends.algebraic.pencil import Pencil
from mcp_ilp.backends.clock import Clock
from mcp_ilp.problem.points import Point
from mcp_ilp.problem.values import Value, Values

MOST_PRIMES = 200  # for one polynomial
WORK_OF_A_PRIME = 10**6  # to find one, however few the rows are


def are_stable(pencil: Pencil, missed: Sequence[Eigenspace], B: Values) -> bool | None:
    """None if none is known to be unstable, and one has parameters or takes too much work."""
    entries = _Entries(pencil)
    by_rows: dict[tuple[int, ...], list[Polynomial]] = defaultdict(list)
    for space in missed:
        pencil.clock.check()
        is_stable = entries.is_stable(space.polynomial)
        if is_stable is None:
            by_rows[tuple(sorted(min(space.basis, key=sparsest_first)))].append(space.polynomial)
        elif not is_stable:
            return False

    work, stable = WORK, nmod_poly([1], pencil.prime)
    for rows in sorted(by_rows, key=lambda rows: (len(rows), rows)):
        if _divide(by_rows[rows], stable):
            continue
        part = Subpencil(pencil, rows, B)
        cost = (part.work + WORK_OF_A_PRIME) * (1 + part.is_complex)
        if cost > work:
            break
        exact = rational_dependence(part, min(work // cost, MOST_PRIMES))
        work -= part.images * (part.work + WORK_OF_A_PRIME)
        if exact is None:
            continue
        real, imaginary = exact  # conjugate roots are stable together
        polynomial = real * real + imaginary * imaginary if imaginary else real
        image = nmod_poly(polynomial.numer(), pencil.prime)
        if image % part.dependence(pencil.prime) != 0:  # a prime that had no part in it
            continue
        test = is_hurwitz if pencil.system.dt is None else is_schur
        if not test(polynomial, pencil.clock):
            return False
        stable *= image
    return all(_divide(factors, stable) for factors in by_rows.values()) or None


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


def _divide(factors: Sequence[Polynomial], polynomial: Polynomial) -> bool:
    return all(polynomial % factor == 0 for factor in factors)


class _Entries:
    """Knows the eigenvalues that are whole numbers up to n, or an entry of A over the same of F.

    These are so few that a root hits one by chance no more often than the prime misleads otherwise.
    """

    def __init__(self, pencil: Pencil) -> None:
        self.pencil, self.system = pencil, pencil.system
        self.ball = Point(acb, lambda _: acb("nan", "nan"))  # a parameter may be anything

    def is_stable(self, polynomial: Polynomial) -> bool | None:
        """A comparison of balls holds only if it does for all their points."""
        if polynomial.degree() > 1 or (z := self._ball_around(int(-polynomial[0]))) is None:
            return None
        excess = z.real if self.system.dt is None else abs(z) - 1
        return True if excess < 0 else False if excess >= 0 else None

    def _ball_around(self, root: int) -> Any:
        for whole in (root, root - self.pencil.prime):
            if abs(whole) <= self.system.n:
                return acb(whole)
        if (place := self._ratios.get(root)) is None:
            return None
        above, below = (self.ball(values[place]) for values in self._values)
        return above / below

    @cached_property
    def _ratios(self) -> dict[int, tuple[int, int]]:
        return self.pencil.ratios(range(self.system.n))

    @cached_property
    def _values(self) -> list[dict[tuple[int, int], Value]]:
        return [{(row, column): x for row, column, x in M} for M in self.system.values[:2]]
