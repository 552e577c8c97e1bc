"""The derivatives of equations at the operating point, and what taking them there assumes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple, TypeAlias

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.equilibrium import Point, at_rest
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.writing import plain
from mcp_ilp.problem.nonlinear import (
    AT_REST,
    GENERIC,
    NONLINEAR,
    ONLY_OUTPUTS,
    Derivation,
    on_terms,
)
from mcp_ilp.problem.values import Value, is_formula, parts_of
from mcp_ilp.words import listed

Row: TypeAlias = list[tuple[tuple[str, int], Value]]  # each variable's name and order, its slope


class Equation(NamedTuple):
    name: str
    formula: Formula  # the right side less the left; for an output, what it measures
    place: str  # for messages, as in "line 3"


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(f"{place}: the formula is nested too deeply") from None
    except InputError as error:
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise (error if str(error).startswith("line ") else kind(f"{place}: {error}")) from None


class Slopes:
    """`rows` has those of each equation, and then of each output, whose `gradients` are given."""

    def __init__(
        self,
        namespace: Namespace,
        point: Mapping[Formula, Formula] | None,
        equations: Sequence[Equation],
        outputs: Sequence[Equation],
        gradients: Sequence[Mapping[Formula, Formula]],
    ) -> None:
        self.namespace, self.terms, self.given = namespace, namespace.terms, dict(point or {})
        self.equations, self.all = equations, [*equations, *outputs]
        self.gradients = [
            {symbol: slope for symbol, slope in each.items() if not self.terms.is_zero(slope)}
            for each in gradients
        ]
        # At rest a derivative is 0, and x[k+1] is x.
        moving = {x: name for x, (name, order) in namespace.variables.items() if order and point}
        self.alike = {x: sympy.Symbol(name) for x, name in moving.items() if namespace.is_discrete}
        zeros = [x for x in moving if x not in self.alike]
        zeros += map(sympy.Symbol, namespace.disturbances if point else ())
        self.point = {**dict.fromkeys(zeros, sympy.S.Zero), **self.given}
        needed = self._variables_in(x for each in self.gradients for x in each.values())
        self.needed = {self.alike.get(x, x) for x in needed}
        self.rows = self._at(self.point)
        self.solved: Point = {}
        if self.given and self.needed:
            with suppress(InputError):  # then the inputs stay generic, and the report says so
                solved = self._omitted()
                if self.needed & solved.keys():
                    self.rows = self._at(self.point | solved)
                self.solved = solved

    def assumptions(self) -> tuple[str, ...]:
        notes = []
        if self.needed:
            notes.append(f"{self._nonlinear()}; linearised at {self._where()}")
        elif self.given:
            notes.append("the equations are linear, so the operating point plays no part")
        if terms := self.terms.free_terms(self._formulas()):
            notes.append(on_terms(terms))
        return (*notes, self._on_equilibrium()) if self.needed else tuple(notes)

    def derivation(self) -> Derivation:
        point = (self.point | self.solved).values()
        symbols = self.terms.parameters_in([*(each.formula for each in self.all), *point])
        parameters = symbols - self.namespace.variables.keys()
        names = frozenset(symbol.name for symbol in parameters)
        return Derivation(names, tuple(x for x in point if self.needed and not x.is_Rational))

    def _values_at(self, point: Point) -> Callable[[Formula], Formula]:
        return self.terms.at(point | {x: point.get(same, same) for x, same in self.alike.items()})

    def _at(self, point: Point) -> list[Row]:
        value_of, rows = self._values_at(point), list[Row]()
        for equation, gradient in zip(self.all, self.gradients, strict=True):
            rows.append([])
            for symbol, slope in gradient.items():
                place = f"{equation.place}: its derivative by {symbol.name} at the operating point"
                with located(place):
                    value = self.terms.finished(value_of(slope))
                if is_formula(value) or value != 0:
                    rows[-1].append((self.namespace.variables[symbol], value))
        return rows

    def _omitted(self) -> Point:
        """Values for the omitted inputs, and for omitted states on which no slope depends."""
        generic = self._variables_in(self._formulas())
        states = [x for x in map(sympy.Symbol, self.namespace.states) if x not in generic]
        unknowns = [
            x for x in (*states, *map(sympy.Symbol, self.namespace.inputs)) if x not in self.point
        ]
        value_of = self._values_at(self.point)
        return at_rest(self.terms, [value_of(each.formula) for each in self.equations], unknowns)

    def _nonlinear(self) -> str:
        rows = [row for row, each in enumerate(self.gradients) if self._variables_in(each.values())]
        start = NONLINEAR if rows[0] < len(self.equations) else ONLY_OUTPUTS
        return start + listed([self.all[row].name for row in rows])

    def _where(self) -> str:
        point, needed = self.point | self._solved_inputs(), sorted(self.needed, key=str)
        places = []
        if fixed := [f"{x} = {plain(point[x])}" for x in needed if x in point]:
            places.append(listed(fixed))
        if generic := [str(x) for x in needed if x not in point]:
            places.append(GENERIC + listed(generic))
        return " and ".join(places)

    def _on_equilibrium(self) -> str:
        if not self.given:
            return "no operating point is given with at:, so none is known to be an equilibrium"
        chosen = self._on_solved_inputs()
        derivatives = (x for x in self.given if self.namespace.variables[x][1])
        if moving := [str(x) for x in derivatives if not self.terms.is_zero(self.given[x])]:
            return f"the point is no equilibrium, since it moves in {listed(moving)}{chosen}"
        failing, value_of = {}, self._values_at(self.point | self.solved)
        for each in self.equations:
            try:
                if not self.terms.is_zero(residual := value_of(each.formula)):
                    failing[each.name] = self._is_nonzero(residual)
            except InputError:
                failing[each.name] = False
        if surely := [name for name, is_sure in failing.items() if is_sure]:
            return (
                f"the point is no equilibrium, since it is not at rest in {listed(surely)}{chosen}"
            )
        if not failing:
            return AT_REST + chosen
        cause = "it rests on a relation among terms that is not seen"
        if self._variables_in(value_of(x) for x in self.namespace.variables):
            cause = "use at: to give every state and input a value"
        return (
            f"the point is not shown to be an equilibrium in {listed(list(failing))}; "
            f"{cause}{chosen}"
        )

    def _on_solved_inputs(self) -> str:
        if not (inputs := self._solved_inputs()):
            return ""
        text = listed([f"{x} = {plain(value)}" for x, value in inputs.items()])
        terms = [self.terms.terms[x] for x in parts_of(inputs.values()) if x in self.terms.terms]
        if any(name == "root" and not self.terms.sign_of(given[0]) for name, given in terms):
            text += ", for parameters that make this real"
        acting = {name for row in self.rows for (name, _), _ in row}
        occurring = [x for x in inputs if any(x in each for each in self.gradients)]
        if idle := [x.name for x in occurring if x.name not in acting]:
            text += f"; there {listed(idle)} cannot act, so give other values if those are meant"
        return f"; for the inputs that at: omits, {text}"

    def _is_nonzero(self, residual: Formula) -> bool:
        """Surely: it is a number that is not 0, or a rational function of the parameters."""
        if (size := self.terms.interval(residual)) is not None:
            return bool(residual.is_Rational or not size.contains(0))
        parts = parts_of([residual])
        return parts.isdisjoint(self.terms.terms) and parts.isdisjoint(self.namespace.variables)

    def _solved_inputs(self) -> Point:
        inputs = map(sympy.Symbol, self.namespace.inputs)
        return {symbol: self.solved[symbol] for symbol in inputs if symbol in self.solved}

    def _formulas(self) -> list[Formula]:
        return [value for row in self.rows for _, value in row if is_formula(value)]

    def _variables_in(self, formulas: Iterable[Formula]) -> set[Formula]:
        return self.terms.symbols_in(formulas) & self.namespace.variables.keys()
