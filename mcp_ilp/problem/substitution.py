"""Giving free parameters a value, in matrices that are already made."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.problem import nonlinear
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.parser import Undeclared, parse
from mcp_ilp.problem.equations.slopes import located
from mcp_ilp.problem.equations.terms_in_values import TermsInValues, is_abridged
from mcp_ilp.problem.equations.tokens import normalised, tokens_of
from mcp_ilp.problem.matrices import as_number
from mcp_ilp.problem.nonlinear import Derivation
from mcp_ilp.problem.usable import Model, locate_entry
from mcp_ilp.problem.values import Coefficients, Values, is_formula, is_usable, parts_of
from mcp_ilp.words import listed


class Substituted(NamedTuple):
    values: Coefficients
    assumptions: tuple[str, ...]
    derivation: Derivation | None
    note: str


def substituted(
    system: Model, derivation: Derivation | None, given: Collection[tuple[Any, Any]]
) -> Substituted:
    """`given` has pairs of a name and a value."""
    substitution = _Substitution(system, derivation, given)
    changed = {
        field: substitution.matrix(field, matrix)
        for field, matrix in system.values._asdict().items()
        if matrix is not None and matrix.parameters
    }
    values = system.values._replace(**changed)
    derivation = substitution.derivation()
    assumptions = nonlinear.after_values(
        system.assumptions,
        substitution.texts,
        substitution.terms_left(values),
        is_point_defined=derivation is not None and derivation.point is not None,
    )
    pairs = ", ".join(f"{name} = {text}" for name, text in substitution.texts.items())
    return Substituted(values, assumptions, derivation, f"values given: {pairs}")


class _Substitution:
    def __init__(
        self, system: Model, derivation: Derivation | None, given: Collection[tuple[Any, Any]]
    ) -> None:
        self.system, self.before = system, derivation
        matrices = [matrix for matrix in system.values if matrix is not None]
        self.formulas = [formula for matrix in matrices for formula in matrix.formulas]
        self.known = TermsInValues(matrices, (derivation and derivation.point) or ())
        self.terms = self.known.terms
        self.symbols = {symbol.name: symbol for symbol in self.terms.symbols_in(self.formulas)}
        self.symbols |= {x: sympy.Symbol(x) for x in (derivation.names if derivation else ())}

        self.point: dict[Formula, Formula] = {}
        self.texts: dict[str, str] = {}
        for key, value in given:
            if (symbol := self.symbol(key)) in self.point:
                raise InputError(f"{symbol.name} is given two values; remove one")
            with located(f"the value of {symbol.name}"):
                self.point[symbol] = self.number(value)
            self.texts[symbol.name] = str(value).strip()
        self.require_related()
        self.value_of = self.terms.at(self.point, nonlinear.is_linearised(system.assumptions))

    def symbol(self, key: Any) -> Formula:
        if not isinstance(key, str | sympy.Symbol):
            raise InputError(f"a parameter goes by its name or its symbol, not by {key!r:.40}")
        name = f"{key.name}_{key.dummy_index}" if isinstance(key, sympy.Dummy) else str(key)
        if name in self.symbols:
            return self.symbols[name]
        # Python normalises keywords, so that the micro sign arrives as the Greek mu.
        alike = [x for other, x in self.symbols.items() if normalised(other) == normalised(name)]
        if len(alike) == 1:
            return alike[0]
        free = sorted(self.known.lacking_values(self.formulas))
        others = f"the free ones are {listed(free)}" if free else "this system has none"
        raise InputError(
            f"{name!r} is no free parameter; {others}, and one that has a value keeps it"
        )

    def number(self, value: Any) -> Formula:
        """Exactly. A float is the shortest decimal that prints it."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if isinstance(value, str):
            return self.typed(value)
        if isinstance(value, sympy.Expr) and not value.free_symbols:
            return self.terms.from_sympy(value)
        is_other = isinstance(value, bool | np.bool_ | np.ndarray) or is_formula(value)
        if is_other or (number := as_number(value)) is None:
            raise InputError(f"{value!r:.40} is not a number")
        if not is_usable(number):
            raise InputError("it is not finite, or is too large or too small")
        real, imaginary = map(self.terms.number, (number.real, number.imag))
        return real + sympy.I * imaginary

    def typed(self, text: str) -> Formula:
        """As in an equation file, or a complex number such as 1+2i."""
        if (packed := text.replace(" ", "")).endswith(("i", "j")) and len(packed) > 1:
            with suppress(ValueError):
                if cmath.isfinite(number := complex(packed[:-1] + "j")):
                    return self.number(number)
        try:
            return parse(tokens_of(text), self.known.namespace, lambda _: None)
        except Undeclared:
            raise InputError(f"{text!r:.40} is not a number such as 2, 1/3 or pi/2") from None

    def closed_terms(self) -> list[Formula]:
        """Those that cannot be evaluated, and have no value of their own."""
        symbols = sorted(self.terms.symbols_in(self.formulas, self.point), key=str)
        terms = (x for x in symbols if self.known.is_term(x) and x not in self.point)
        return [term for term in terms if not self.known.is_evaluated(term)]

    def require_related(self) -> None:
        """A term and its arguments must not get values that know nothing of each other."""
        for term in self.closed_terms():
            for symbol in self.point:
                if self.known.may_hold(term, symbol):
                    verb = "may depend" if is_abridged(term) else "depends"
                    raise InputError(
                        f"the term {term.name} {verb} on {symbol.name}, but cannot be evaluated "
                        "here; give the term a value too, or put the values into the equations"
                    )
        outside = self.terms.symbols_in(self.formulas, self.point) | self.point.keys()
        for term in filter(self.known.is_evaluated, self.point):
            inside = self.terms.symbols_in([term]) & outside
            if shared := sorted(x.name for x in inside if not self.known.is_term(x)):
                raise InputError(
                    f"the term {term.name} follows from {listed(shared)}, which is used elsewhere "
                    f"too; give values to {listed(sorted(self.known.lacking_values([term])))} "
                    "in its place"
                )

    def matrix(self, field: str, matrix: Values) -> Values:
        """Without the entries that become 0."""
        rows, columns, data = [], [], []
        for row, column, value in matrix:
            if is_formula(value):
                letter, place = locate_entry(self.system, field, row, column)
                with located(f"with these values, in the entry of {letter} for {place}"):
                    value = self.terms.finished(self.value_of(value))
            if is_formula(value) or value != 0:
                rows.append(row)
                columns.append(column)
                data.append(value)
        values = Values.of(rows, columns, data, matrix.shape)
        return replace(values, origins=matrix.origins, terms=self.terms.definitions())

    def terms_left(self, values: Coefficients) -> list[str]:
        formulas = (x for matrix in values if matrix is not None for x in matrix.formulas)
        symbols = (x for x in parts_of(formulas) if x.is_Symbol and x != self.terms.pi)
        return sorted(x.name for x in symbols if self.known.is_term(x))

    def derivation(self) -> Derivation | None:
        if self.before is None:
            return None
        point = None if self.before.point is None else self.real(self.before.point)
        return Derivation(self.before.names - self.texts.keys(), point)

    def real(self, formulas: Iterable[Formula]) -> tuple[Formula, ...] | None:
        """With the values put in, unless one of them is then undefined or not real."""
        try:
            results = tuple(map(self.value_of, formulas))
        except InputError:
            return None
        for part in self.terms.symbols_in(results) | set(results):
            is_number = not self.known.lacking_values([part])
            if part.has(sympy.I) or (is_number and self.terms.interval(part) is None):
                return None
        return results
