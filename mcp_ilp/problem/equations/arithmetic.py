"""Sums, products and whole powers in SymPy, within limits that keep each of them quick."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import sympy
from flint import fmpz_mod_ctx

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_BRACKETS, MAX_DIGITS, MAX_EXPONENT, MAX_FORMULA
from mcp_ilp.problem.points import Point
from mcp_ilp.problem.values import MOST_BITS, as_fraction

Formula: TypeAlias = Any  # a SymPy expression that is rational in its symbols and in square roots

PRIME = 0x9E3779B97F4A7C15F39CD2BD058FFCE9  # of 128 bits; -1 and all RADICANDS are squares
MOST_FACTORS = 100


class Size(NamedTuple):
    parts: int
    depth: int
    degree: int  # of numerator and denominator; a number counts its words


class Arithmetic:
    """Two formulas are taken as equal if they are at one point modulo a large prime."""

    def __init__(self) -> None:
        field = fmpz_mod_ctx(PRIME)
        self._point = Point(field, lambda name: field(_hashed(name)))
        self._sizes: dict[Formula, Size] = {}

    def fingerprint(self, formula: Formula) -> int:
        return int(self._point(formula))

    def is_zero(self, formula: Formula) -> bool:
        return bool(formula == 0 if formula.is_Rational else self.fingerprint(formula) == 0)

    def number(self, value: Any) -> Formula:
        exact: Fraction = as_fraction(value)
        return self._checked(sympy.Rational(exact.numerator, exact.denominator))

    def sum(self, terms: Iterable[Formula]) -> Formula:
        terms, denominator = list(terms), 1
        for term in terms:
            for part in sympy.Add.make_args(term):
                denominator = math.lcm(denominator, int(part.as_coeff_Mul()[0].q))
                _require_bits(denominator.bit_length() // 10)
        return self._checked(sympy.Add(*terms))

    def product(self, factors: Iterable[Formula]) -> Formula:
        if len(factors := list(factors)) > MOST_FACTORS:
            raise LimitError(f"a product has more than {MOST_FACTORS} factors")
        return self._checked(sympy.Mul(*factors))

    def whole_power(self, base: Formula, exponent: int) -> Formula:
        _require_exponent(exponent)
        if exponent < 0 and self.is_zero(base):
            raise InputError("there is a division by zero")
        _require_bits((_bits(base.as_coeff_Mul()[0]) - 1) * abs(exponent))
        return self._checked(base**exponent)

    def _checked(self, formula: Formula) -> Formula:
        size = self.size(formula)
        if size.parts > MAX_FORMULA or size.depth > 3 * MAX_BRACKETS:
            raise LimitError("a formula is too long or too deep once it is written out; split it")
        if size.degree > MAX_FORMULA:
            raise LimitError("a power is too large; powers of powers multiply")
        return formula

    def size(self, formula: Formula) -> Size:
        if formula not in self._sizes:
            inner = [self.size(part) for part in formula.args]
            degree = sum(part.degree for part in inner) if inner else 1
            if formula.is_Rational:
                _require_bits(_bits(formula))
                degree += _bits(formula) // 64
            elif formula.is_Pow:
                _require_exponent(formula.exp)
                degree = inner[0].degree * abs(int(formula.exp))
            depth = 1 + max((part.depth for part in inner), default=0)
            self._sizes[formula] = Size(1 + sum(part.parts for part in inner), depth, degree)
        return self._sizes[formula]


def _bits(number: Formula) -> int:
    return int(max(abs(number.p), number.q)).bit_length()


def _require_exponent(exponent: int) -> None:
    if abs(exponent) > MAX_EXPONENT:
        raise LimitError(f"a power is too large; the limit for an exponent is {MAX_EXPONENT:,}")


def _require_bits(bits: int) -> None:
    if bits > MOST_BITS:
        raise LimitError(f"a number is too large or too small; the limit is {MAX_DIGITS:,} digits")


def _hashed(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode(errors="backslashreplace")).digest())
