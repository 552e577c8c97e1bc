"""The judges' own way from a model's values to a field. The back ends' is `problem/points.py`."""

from __future__ import annotations

import math
from collections.abc import Collection
from decimal import Decimal
from functools import cache, lru_cache
from random import Random
from typing import Any

import numpy as np

from mcp_ilp.problem.values import Value

RATIONAL_RANGE = 2**40  # of the random integers in rational arithmetic


class Field:
    """The integers modulo a random prime that has square roots of `radicands`, or the rationals."""

    def __init__(self, random: Random, radicands: Collection[int], is_rational: bool) -> None:
        import flint

        self._flint, self._random = flint, random
        self.prime = None if is_rational else self._random_prime(radicands)
        self.element = lru_cache(maxsize=None, typed=True)(self._element)
        largest = self.prime or RATIONAL_RANGE
        self._parameter = cache(lambda _name: self._ratio(random.randrange(1, largest)))

    def _random_prime(self, radicands: Collection[int]) -> int:
        while True:
            p = self._random.randrange(2**61 + 1, 2**62, 4)  # so that -1 has a root
            if self._flint.fmpz(p).is_prime() and all(pow(x, p // 2, p) == 1 for x in radicands):
                return p

    def _ratio(self, above: int, below: int = 1) -> Any:
        if self.prime is None:
            return self._flint.fmpq(above, below)
        return self._flint.nmod(above * pow(below, -1, self.prime) % self.prime, self.prime)

    def _element(self, value: Value) -> Any:
        if isinstance(value, complex | np.complexfloating):
            imaginary = self._ratio(-1).sqrt() * self.element(value.imag) if value.imag else 0
            return self.element(value.real) + imaginary
        if isinstance(value, float | np.number):  # the decimal that prints it
            return self._ratio(*Decimal(str(value)).as_integer_ratio())
        if not hasattr(value, "args"):
            return self._ratio(*value.as_integer_ratio())
        if value.is_Rational:
            return self._ratio(int(value.p), int(value.q))
        if value.is_Symbol:
            return self._parameter(value.name)
        if value.is_Pow:
            return self._power(*value.args)
        if not value.args:
            return self._ratio(-1).sqrt()
        return (sum if value.is_Add else math.prod)(map(self.element, value.args))

    def _power(self, base: Value, exponent: Value) -> Any:
        """The root of a product is that of the roots, so that sqrt(6) is sqrt(2) sqrt(3)."""
        element = self.element(base)
        if exponent.q == 2:
            primes = self._flint.fmpz(int(base)).factor()
            element = math.prod(self._ratio(int(p)).sqrt() ** int(times) for p, times in primes)
        return (element if exponent > 0 else 1 / element) ** abs(int(exponent.p))
