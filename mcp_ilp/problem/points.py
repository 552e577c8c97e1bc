"""A model's values as elements of a field, with a random number for each free parameter."""

from __future__ import annotations

from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache, cached_property, partial, reduce
from operator import add, mul
from random import Random
from typing import Any, TypeAlias

import numpy as np

from mcp_ilp.problem.values import RADICANDS, Value, as_fraction, is_formula

Element: TypeAlias = Any  # of a field


class Point:
    """Call it with a value. `whole` makes elements of integers, and `parameter` of names.

    The signs of the square roots are free, since no rank depends on them. `conjugate` changes one.
    """

    def __init__(
        self,
        whole: Callable[[int], Element],
        parameter: Callable[[str], Element],
        conjugate: bool = False,
    ) -> None:
        self.whole, self.parameter, self._sign = whole, cache(parameter), -1 if conjugate else 1
        self._known: dict[tuple[type, Value], Element] = {}

    def __call__(self, value: Value) -> Element:
        if (element := self._known.get(key := (type(value), value))) is None:
            element = self._known[key] = self._new(value)
        return element

    @cached_property
    def imaginary(self) -> Element:
        return self.whole(-1).sqrt() * self._sign

    def _new(self, value: Value) -> Element:
        if isinstance(value, complex | np.complexfloating):
            real = self(value.real)
            return real + self.imaginary * self(value.imag) if value.imag else real
        if not is_formula(value) or value.is_Rational:
            number: Fraction = as_fraction(value)
            return self.whole(number.numerator) / self.whole(number.denominator)
        if value.is_Symbol:
            return self.parameter(value.name)
        if value.is_Pow and not value.exp.is_Integer:
            roots = [self.whole(prime).sqrt() for prime in RADICANDS if value.base % prime == 0]
            return reduce(mul, roots)
        if value.is_Pow:
            power = self(value.base) ** abs(int(value.exp))
            return power if value.exp > 0 else 1 / power
        if value.is_Add or value.is_Mul:
            return reduce(add if value.is_Add else mul, map(self, value.args))
        return self.imaginary


def random_prime(random: Random, radicands: Collection[int] = ()) -> int:
    """One of the 2.7e16 primes of 62 bits modulo which -1 is a square. A radicand halves them."""
    from flint import fmpz

    while True:
        prime = random.randrange(2**61 + 1, 2**62, 4)
        if all(fmpz(x).jacobi(prime) == 1 for x in radicands) and fmpz(prime).is_prime():
            return prime


def modulo(prime: int, parameter: Callable[[str], int], conjugate: bool = False) -> Point:
    """The point modulo such a prime at which the parameters have these values."""
    from flint import nmod

    whole = partial(_residue, nmod, prime)
    return Point(whole, lambda name: whole(parameter(name)), conjugate)


def _residue(nmod: Any, prime: int, number: int) -> Element:
    return nmod(number % prime, prime)
