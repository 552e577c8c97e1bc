"""From eigenvectors modulo a prime to modes that a reader can recognise."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from mcp_ilp.answers.modes import MOST_MODES, Mode, combination
from mcp_ilp.backends.algebraic.eigenspace import Eigenspace, sparsest_first
from mcp_ilp.backends.algebraic.eigenvalues import as_short_fraction, eigenvalues_of
from mcp_ilp.backends.algebraic.operator import Polynomial
from mcp_ilp.backends.algebraic.pencil import Pencil, Vector
from mcp_ilp.backends.algebraic.symbolic import Formulas, as_formula
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.writing import plain
from mcp_ilp.words import SHOWN

LONGEST = 200  # characters of a formula that is worth reading


def modes_of(pencil: Pencil, found: Iterable[Eigenspace]) -> tuple[Mode, ...]:
    """The modes with the most eigenvectors and, among those, the fewest equations.

    Each space may be only a part of that of its eigenvalue. Its basis is in reduced form.
    """
    pencil.clock.report("explaining the answer")
    alike: dict[Any, list[Eigenspace]] = defaultdict(list)
    for each in found:
        supports = tuple(sorted(tuple(sorted(vector)) for vector in each.basis))
        alike[-len(supports), sum(map(len, supports)), supports].append(each)
    modes: list[Mode] = []
    for key in sorted(alike)[:MOST_MODES]:
        part = _Equations(pencil, sorted(min(alike[key][0].basis, key=sparsest_first)))
        modes += part.modes(alike[key])
    return tuple(modes[:MOST_MODES])


class _Equations:
    """The rows of a mode's shortest eigenvector, with their values as the model has them."""

    def __init__(self, pencil: Pencil, rows: list[int]) -> None:
        self.pencil, self.system, self.rows = pencil, pencil.system, rows
        self.formulas = Formulas(pencil, rows)

    def modes(self, group: list[Eigenspace]) -> list[Mode]:
        """One for each eigenvalue that has a simple form, and one for all the others."""
        names = self.system.equations.take(np.array(sorted(group[0].support)))
        shared: dict[str, Any] = {"multiplicity": group[0].multiplicity, "equations": tuple(names)}
        simple, others = [], []
        for each in group:
            if (z := self.simple_form(each.polynomial)) is None:
                others.append(each.polynomial)
            else:
                simple.append((z, min(each.basis, key=sparsest_first)))
        modes = []
        simple.sort(key=lambda pair: (pair[0] != 0, sympy.default_sort_key(pair[0])))
        for z, vector in simple[:MOST_MODES]:
            value: dict[str, Any] = {"formula": _text(z), "has_parameters": bool(z.free_symbols)}
            if not z.free_symbols and (1e-300 < abs(number := complex(z)) < 1e300 or z == 0):
                value = {"eigenvalues": (number if number.imag else number.real,)}
            modes.append(Mode(**shared, **value, **self.weights_and_quantity(z, vector)))
        if others:
            numbers, has_parameters = eigenvalues_of(self.pencil, self.rows, others)
            count = sum(polynomial.degree() for polynomial in others)
            shared |= {"eigenvalues": tuple(numbers), "has_parameters": has_parameters}
            polynomial = self.formulas.polynomial(others) if len(numbers) < count else None
            if polynomial is not None:
                shared["polynomial"] = _text(polynomial)
            modes.append(Mode(**shared, count=count))
        return modes

    def simple_form(self, polynomial: Polynomial) -> Formula | None:
        """The eigenvalue, if it is a short fraction or an entry of A over the same one of F."""
        if polynomial.degree() > 1:
            return None
        root = -polynomial[0]
        if (fraction := as_short_fraction(int(root), self.pencil.prime)) is not None:
            return as_formula(fraction)
        if place := self.ratios.get(int(root)):
            above, below = (rows[place[0]][place[1]] for rows in (self.formulas.A, self.formulas.F))
            return above / below if len(plain(above / below)) <= LONGEST else None
        return None

    @cached_property
    def ratios(self) -> dict[int, tuple[int, int]]:
        return self.pencil.ratios(self.rows)

    def weights_and_quantity(self, z: Formula, vector: Vector) -> dict[str, Any]:
        """The weights w with w (A - zF) = 0, and the quantity q = w F x, for which q' = z q."""
        if len(self.rows) > SHOWN:
            return {}
        weights = self.constant_weights(vector) or self.formulas.weights(z)
        shares: dict[int, Formula] = defaultdict(int)
        for row, weight in weights.items():
            for column, value in self.formulas.F[row].items():
                shares[column] += weight * value
        kept = {j: _text(x) for j, x in sorted(shares.items()) if self.pencil.point(x) != 0}
        named = {self.system.equations[row]: _text(weight) for row, weight in weights.items()}
        if not kept or max(map(len, [*kept.values(), *named.values()])) > LONGEST:
            return {}
        quantity = combination({self.system.states[j]: text for j, text in kept.items()})
        return {"weights": named, "quantity": None if self.system.is_dual else quantity}

    def constant_weights(self, vector: Vector) -> dict[int, Formula]:
        """If they are short fractions. The first is 1."""
        scaled = (int(vector[row] / vector[self.rows[0]]) for row in self.rows)
        fractions = [as_short_fraction(residue, self.pencil.prime) for residue in scaled]
        if None in fractions:
            return {}
        return dict(zip(self.rows, map(as_formula, fractions), strict=True))


def _text(formula: Formula) -> str:
    """With decimals in the place of fractions."""
    numbers = formula.atoms(sympy.Rational) - {x.exp for x in formula.atoms(sympy.Pow)}
    fractions = [x for x in numbers if not x.is_Integer or abs(x) > 10**9]
    return plain(formula.xreplace({x: sympy.Float(x, 6) for x in fractions}))
