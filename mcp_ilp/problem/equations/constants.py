"""Numbers in formulas: intervals that surely hold them, and the factors under a root."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

from flint import arb, fmpz

from mcp_ilp.problem.equations.arithmetic import Formula

Interval: TypeAlias = Any  # FLINT's arb; a comparison is true only if it holds for all of it
FULLY_FACTORED = 100  # bits, up to which that takes milliseconds
_KNOWN = {"sin", "cos", "sinh", "cosh", "asin", "acos", "atan", "asinh", "acosh", "atanh"}
_KNOWN |= {"exp", "log", "atan2", "pi"}


class Intervals:
    def __init__(self, terms: Mapping[Formula, tuple[str, tuple[Formula, ...]]]) -> None:
        self._terms = terms
        self._known: dict[Formula, Interval | None] = {}

    def of(self, formula: Formula) -> Interval | None:
        """None unless it is a real number of which all parts are known."""
        if formula not in self._known:
            found = self._new(formula)
            self._known[formula] = found if found is not None and found.is_finite() else None
        return self._known[formula]

    def _new(self, formula: Formula) -> Interval | None:
        if formula.is_Rational:
            return arb(int(formula.p)) / int(formula.q)
        function, arguments = self._terms.get(formula, ("", formula.args))
        parts: list[Any] = [self.of(part) for part in arguments]
        if any(part is None for part in parts):
            return None
        if formula.is_Add or formula.is_Mul:
            return reduce(add if formula.is_Add else mul, parts)
        if formula.is_Pow or function in ("power", "root"):
            return parts[0] ** (1 / parts[1] if function == "root" else parts[1])
        return getattr(arb, function)(*parts) if function in _KNOWN else None


def factors_of(number: int) -> dict[int, int]:
    """Each with its exponent. They are primes, but for a part that is too long to split."""
    found: dict[int, int] = {}
    for part, times in fmpz(number).factor_smooth(15):
        factors = part.factor() if part.bit_length() <= FULLY_FACTORED else [(part, 1)]
        for factor, exponent in factors:
            found[int(factor)] = found.get(int(factor), 0) + times * exponent
    return found


def whole_root(number: Fraction, degree: int) -> Fraction | None:
    """The root of a positive fraction, if that is a fraction too."""
    above, below = (int(fmpz(part).root(degree)) for part in number.as_integer_ratio())
    return root if (root := Fraction(above, below)) ** degree == number else None
