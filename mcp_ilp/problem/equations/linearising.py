"""From equations to the matrices of F x' = A x + B u, y = C x."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.scope import Scope
from mcp_ilp.problem.equations.writing import plain
from mcp_ilp.problem.values import Value, Values, is_formula
from mcp_ilp.words import counted, listed

Cells = dict[tuple[int, int], Value]


class Equation(NamedTuple):
    name: str
    formula: Formula  # the right side less the left; for an output, what it measures
    place: str  # for messages, as in "line 3"


class Linearised(NamedTuple):
    arguments: dict[str, Any]  # of System
    assumptions: tuple[str, ...]


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(f"{place}: the formula is nested too deeply") from None
    except InputError as error:
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise (error if str(error).startswith("line ") else kind(f"{place}: {error}")) from None


def linearised(
    scope: Scope,
    equations: Sequence[Equation],
    outputs: Sequence[Equation],
    point: Mapping[Formula, Formula] | None,
) -> Linearised:
    """Where x'' occurs, x' is one more state, with a forbidden equation d(x) that comes first."""
    gradients = []
    for each in (*equations, *outputs):
        with located(each.place):
            gradients.append(scope.terms.gradient(each.formula, scope.variables))
    states = _states(scope, [symbol for each in gradients[: len(equations)] for symbol in each])
    column = {state: number for number, state in enumerate(states)}
    brought = states[len(scope.states) :]
    cells: dict[str, Cells] = {letter: {} for letter in "AFBC"}
    for row, (name, order) in enumerate(brought):
        cells["F"][row, column[name, order - 1]] = cells["A"][row, column[name, order]] = Fraction(
            1
        )

    slopes = _Slopes(scope, point)
    inputs = {(name, 0): number for number, name in enumerate(scope.inputs)}
    for row, (each, gradient) in enumerate(zip(equations, gradients, strict=False), len(brought)):
        for (name, order), value in slopes.of(each, gradient):
            if (name, order) in inputs:
                cells["B"][row, inputs[name, order]] = value
            elif (name, order) in column:
                cells["A"][row, column[name, order]] = value
            else:
                cells["F"][row, column[name, order - 1]] = -value
    for row, (each, gradient) in enumerate(zip(outputs, gradients[len(equations) :], strict=True)):
        for variable, value in slopes.of(each, gradient):
            if variable in column:
                cells["C"][row, column[variable]] = value
            elif variable not in inputs:
                raise InputError(
                    f"{each.place}: {_spelt(*variable)} is no state, so no output can measure it; "
                    "add a state, and an equation that sets it equal to that"
                )

    n = len(states)
    shapes = {"A": (n, n), "F": (n, n), "B": (n, len(inputs)), "C": (len(outputs), n)}
    arguments: dict[str, Any] = {
        letter: _matrix(cells[letter], shape) for letter, shape in shapes.items() if all(shape)
    }
    arguments["states"] = [_spelt(*state) for state in states]
    added = [f"d({_spelt(name, order - 1)})" for name, order in brought]
    arguments["equations"] = [*added, *(each.name for each in equations)]
    arguments["forbidden"] = added
    return Linearised(arguments, slopes.assumptions())


def _states(scope: Scope, used: list[Formula]) -> list[tuple[str, int]]:
    """Each state as a name and an order: the declared ones, then their first derivatives, ..."""
    highest = dict.fromkeys(scope.states, 1)
    for name, order in map(scope.variables.__getitem__, used):
        if name in highest:
            highest[name] = max(highest[name], order)
    orders = range(max(highest.values()))
    return [(name, order) for order in orders for name in highest if order < highest[name]]


class _Slopes:
    """Takes derivatives to the operating point, and keeps track of what that assumes."""

    def __init__(self, scope: Scope, point: Mapping[Formula, Formula] | None) -> None:
        self.scope, self.terms, self.given = scope, scope.terms, point or {}
        derivatives = [symbol for symbol, (_, order) in scope.variables.items() if order]
        self.point = {**dict.fromkeys(derivatives if point else (), sympy.S.Zero), **self.given}
        self.value_of = self.terms.at(self.point)
        self.nonlinear: dict[str, None] = {}
        self.needed: set[Formula] = set()  # the variables on which some slope depends
        self.free: set[Formula] = set()

    def of(
        self, equation: Equation, gradient: Mapping[Formula, Formula]
    ) -> list[tuple[tuple[str, int], Value]]:
        found = []
        for symbol, slope in gradient.items():
            if self.terms.is_zero(slope):
                continue
            if inside := self._variables_in(slope):
                self.nonlinear[equation.name] = None
                self.needed |= inside
            with located(f"{equation.place}: its derivative by {symbol} at the operating point"):
                value = self.terms.finished(self.value_of(slope))
            if value != 0:
                found.append((self.scope.variables[symbol], value))
                self.free |= value.free_symbols if is_formula(value) else set()
        return found

    def assumptions(self) -> tuple[str, ...]:
        notes = []
        if self.nonlinear:
            needed = sorted(self.needed, key=str)
            fixed = [f"{x} = {plain(self.point[x])}" for x in needed if x in self.point]
            generic = [str(x) for x in needed if x not in self.point]
            where = [listed(fixed)] * bool(fixed)
            where += [f"a generic point, with any value for {listed(generic)}"] * bool(generic)
            notes.append(
                f"nonlinear in {listed(list(self.nonlinear))}; linearised at {' and '.join(where)}"
            )
        elif self.given:
            notes.append("the equations are linear, so the operating point plays no part")
        if terms := sorted(map(str, self.free & self.terms.terms.keys() - {self.terms.pi})):
            count = counted(len(terms), "more free parameter")
            notes.append(f"no rational function, so taken as {count}: {listed(terms)}")
        return tuple(notes)

    def _variables_in(self, formula: Formula) -> set[Formula]:
        found, pending = set(), set(formula.free_symbols)
        while pending:
            found.add(symbol := pending.pop())
            if (term := self.terms.terms.get(symbol)) is not None:
                pending |= {x for part in term.arguments for x in part.free_symbols} - found
        return {symbol for symbol in found if symbol in self.scope.variables}


def _matrix(cells: Cells, shape: tuple[int, int]) -> Values:
    rows, columns = [row for row, _ in cells], [column for _, column in cells]
    return Values.of(rows, columns, list(cells.values()), shape)


def _spelt(name: str, order: int) -> str:
    return name + "'" * order
