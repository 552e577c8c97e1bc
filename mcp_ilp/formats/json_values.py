"""The values of a system file: numbers, pairs for complex ones, and formulas as text."""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.problem.values import Value, as_fraction, is_formula, is_usable

if TYPE_CHECKING:
    from mcp_ilp.problem.equations.namespace import Namespace


def to_json_value(value: Value) -> Any:
    """Null stands for a nonzero of which no more is known."""
    if is_formula(value):
        from mcp_ilp.problem.equations.writing import quoted

        return quoted(value)
    if not is_usable(value):
        return None
    if isinstance(value, complex | np.complexfloating):
        real = to_json_value(value.real)
        return [real, to_json_value(value.imag)] if value.imag else real
    exact = as_fraction(value)
    if exact.denominator == 1 and (abs(exact) < 2**53 or isinstance(value, int | Fraction)):
        return exact.numerator
    is_float = 1e-307 < abs(exact) < 1e308 and as_fraction(float(exact)) == exact
    return float(exact) if is_float else str(exact)


class ValueReader:
    def __init__(self, parameters: Collection[str]) -> None:
        self.parameters = set(parameters)

    def __call__(self, given: Any) -> Value:
        if given is None:
            return np.nan
        if isinstance(given, str):
            is_fraction = re.fullmatch(r"-?[0-9]{1,1000}(/[1-9][0-9]{0,999})?", given)
            return Fraction(given) if is_fraction else self._formula(given)
        parts = given if isinstance(given, list) and len(given) == 2 else [given]
        if not all(type(part) in (int, float) and part == part for part in parts):
            raise InputError(f"{given!r:.40} is no number, pair of numbers, or formula in quotes")
        if len(parts) == 2 and max(map(abs, parts)) > 1e308:
            return np.nan
        return complex(*parts) if len(parts) == 2 else given

    def _formula(self, text: str) -> Value:
        import sympy

        from mcp_ilp.problem.equations.parser import Undeclared, parse
        from mcp_ilp.problem.equations.tokens import tokens_of

        def lookup(name: str) -> Any:
            return sympy.Symbol(name) if name in self.parameters else None

        try:
            return self._scope.terms.finished(parse(tokens_of(text), self._scope, lookup))
        except Undeclared as error:
            raise InputError(f'{error}; add it to "parameters"') from None

    @cached_property
    def _scope(self) -> Namespace:
        from mcp_ilp.problem.equations.namespace import Namespace

        return Namespace((), (), self.parameters)
