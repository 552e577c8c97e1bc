"""A few rows of the pencil as formulas. These can grow exponentially, so each step is bounded."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, reduce
from typing import Any

import numpy as np
import sympy
from flint import nmod_poly

from mcp_ilp.backends.algebraic.elimination import Elimination
from mcp_ilp.backends.algebraic.operator import Polynomial
from mcp_ilp.backends.algebraic.pencil import Pencil, Rows, shifted
from mcp_ilp.problem.equations.arithmetic import Arithmetic, Formula
from mcp_ilp.problem.points import Point
from mcp_ilp.problem.values import Value, Values, as_fraction, is_formula, parts_of

MOST_ENTRIES, MOST_PARAMETERS, HIGHEST_DEGREE, MOST_TERMS = 40, 12, 12, 10


class Formulas:
    def __init__(self, pencil: Pencil, rows: list[int]) -> None:
        self.pencil, self.rows = pencil, rows
        self._matrices = [matrix.take(np.array(rows)) for matrix in pencil.system.values[:2]]

    @cached_property
    def A(self) -> Rows:
        return self._by_row(self._matrices[0])

    @cached_property
    def F(self) -> Rows:
        return self._by_row(self._matrices[1])

    def weights(self, z: Formula) -> dict[int, Formula]:
        """Of the one combination of the rows that is zero at z, freed of their denominators."""
        with suppress(_TooLong):
            point, rows = self._at(z)
            vector, *others = Elimination(rows, self.pencil).left_kernel(point(1))
            if not others:  # else only the values of B single out the one that is meant
                weights = [(vector[row] / vector[self.rows[0]]).value for row in self.rows]
                scale = reduce(lambda x, y: x.lcm(y), (each.denom for each in weights))
                return {
                    row: (x * scale).as_expr() for row, x in zip(self.rows, weights, strict=True)
                }
        return {}

    def polynomial(self, factors: Sequence[Polynomial]) -> Formula | None:
        """The one in z that is the product of these modulo the prime. It divides every minor."""
        with suppress(_TooLong):
            point, rows = self._at(z := sympy.Symbol("z"))
            if any(z in x.free_symbols for matrix in self._matrices for x in matrix.formulas):
                return None
            pivots = [step.pivot for step in Elimination(rows, self.pencil).steps]
            minor = reduce(operator.mul, pivots, point(1)).value.numer.as_expr()
            parts = [x for x, _ in sympy.factor_list(minor)[1] if self._has_any(x, z, factors)]
            if sum(sympy.degree(x, z) for x in parts) == sum(x.degree() for x in factors):
                return sympy.Mul(*parts)
        return None

    def _has_any(self, formula: Formula, z: Formula, factors: Sequence[Polynomial]) -> bool:
        coefficients = sympy.Poly(formula, z).all_coeffs()[::-1]
        image = nmod_poly([int(self.pencil.point(x)) for x in coefficients], self.pencil.prime)
        return any(image % factor == 0 for factor in factors)

    def _at(self, z: Formula) -> tuple[Point, Rows]:
        """The rows of A - zF, in the field of fractions of the parameters."""
        formulas = [z, *(formula for matrix in self._matrices for formula in matrix.formulas)]
        symbols = sorted((part for part in parts_of(formulas) if part.is_Symbol), key=str)
        if (
            sum(matrix.pattern.nnz for matrix in self._matrices) > MOST_ENTRIES
            or len(symbols) > MOST_PARAMETERS
            or any(matrix.radicands for matrix in self._matrices)
            or any(Arithmetic().size(each).degree > HIGHEST_DEGREE for each in formulas)
        ):
            raise _TooLong
        field = sympy.field(symbols, sympy.QQ)[0]
        point = Point(lambda x: _Short(field(x)), lambda name: _Short(field(sympy.Symbol(name))))
        A, F = (
            {row: {column: point(x) for column, x in each.items()} for row, each in rows.items()}
            for rows in (self.A, self.F)
        )
        return point, shifted(A, F, point(z), self.rows)

    def _by_row(self, matrix: Values) -> Rows:
        rows: Rows = {row: {} for row in self.rows}
        for number, column, value in matrix:
            rows[self.rows[number]][column] = as_formula(value)
        return rows


def as_formula(value: Value) -> Formula:
    if is_formula(value):
        return value
    if isinstance(value, complex | np.complexfloating):
        return as_formula(value.real) + sympy.I * as_formula(value.imag)
    return sympy.Rational(*as_fraction(value).as_integer_ratio())


class _TooLong(Exception):
    pass


def _lifted(operation: Any) -> Callable[..., _Short]:
    def method(*operands: Any) -> _Short:
        result = operation(*(getattr(each, "value", each) for each in operands))
        return _Short(operands[0].value.field(result))

    return method


class _Short:
    """A fraction of polynomials that refuses to have many terms."""

    def __init__(self, value: Any) -> None:
        if len(value.numer) + len(value.denom) > MOST_TERMS:
            raise _TooLong
        self.value = value

    def __eq__(self, other: object) -> bool:
        return bool(self.value == other)

    __add__, __sub__, __neg__ = map(_lifted, (operator.add, operator.sub, operator.neg))
    __mul__, __truediv__, __pow__ = map(_lifted, (operator.mul, operator.truediv, operator.pow))
    __rtruediv__ = _lifted(lambda value, other: other / value)
