"""Equations in SymPy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.linearising import Linearised, linearised
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.slopes import Equation, located
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.values import require_distinct
from mcp_ilp.words import counted, listed

_HOW = "make each as in x = Function('x')(t), and write its derivative as x.diff(t)"


def from_sympy(
    equations: Any, states: Any, inputs: Any, outputs: Any, at: Mapping[Any, Any] | None
) -> Linearised:
    if isinstance(equations, Mapping) and any(isinstance(x, sympy.Derivative) for x in equations):
        equations = [sympy.Eq(*sides, evaluate=False) for sides in equations.items()]
    given = _listed(
        equations.values() if isinstance(equations, Mapping) else equations, "equations"
    )
    names = equations if isinstance(equations, Mapping) else Names.numbered("e", len(given))
    states, inputs, outputs = map(
        _listed, (states, inputs, outputs), ("states", "inputs", "outputs")
    )
    if len(given) != len(states) or not states:
        counts = f"{counted(len(states), 'state')} and {counted(len(given), 'equation')}"
        raise InputError(f"there are {counts}, but there must be as many of each, and at least one")
    if at is not None and not isinstance(at, Mapping):
        raise InputError(f"at must map states, inputs or parameters to values, not be {at!r}")

    importer = _Importer(states, inputs, [*given, *outputs, *(at or {}).values()])
    point = importer.operating_point(at or {})
    rows = [importer.equation(str(name), each) for name, each in zip(names, given, strict=True)]
    if not any(order for _, order in importer.namespace.variables.values()):
        raise InputError(f"no equation has a derivative of a state; {_HOW}")
    measured = [importer.equation(f"y{number}", each) for number, each in enumerate(outputs, 1)]
    measured = [
        each._replace(name=importer.namespace.output_name(each.formula, number))
        for number, each in enumerate(measured, 1)
    ]
    return linearised(importer.namespace, rows, measured, point)


class _Importer:
    def __init__(self, states: list[Any], inputs: list[Any], expressions: list[Any]) -> None:
        self.signals = signals = [*states, *inputs]
        names = Names.of(map(_name, signals), "states and inputs")
        parts = [each for each in expressions if isinstance(each, sympy.Basic)]
        self.times = {x.args[0] for x in signals if x.args} or {
            time
            for each in parts
            for x in each.atoms(sympy.Derivative)
            for time, _ in x.variable_count
        }
        if len(self.times) > 1:
            raise InputError("the states and inputs must all be functions of the same time")
        symbols = {x for each in parts for x in each.free_symbols}
        self.parameters = symbols - {*signals, *self.times}
        require_distinct((str(x), x) for x in self.parameters if not x.is_Dummy)
        parameters = set(map(str, self.parameters))
        if shared := parameters & set(names):
            raise InputError(f"two different things are named {min(shared)!r}; rename one")
        self.namespace = Namespace(names[: len(states)], names[len(states) :], parameters)
        self.leaves = {x: sympy.Symbol(name) for x, name in zip(signals, names, strict=True)}

    def operating_point(self, at: Mapping[Any, Any]) -> dict[Formula, Formula]:
        """The values of the states and inputs. Those of the parameters are put in at once."""
        point, valued = {}, {str(key) for key in at if not self._is_signal(key)}
        for key in sorted(at, key=self._is_signal):
            with located(f"at {key}"):
                is_namesake = sympy.Symbol(str(key)) in self.namespace.variables
                if not self._is_signal(key) and (is_namesake or not isinstance(key, sympy.Symbol)):
                    raise InputError("it is no state, input or parameter; use the symbol itself")
                if not self._is_signal(key) and str(key) not in map(str, self.parameters):
                    known = listed(sorted(map(str, self.parameters))) or "none"
                    raise InputError(f"it occurs in no equation; the parameters are {known}")
                value = self.formula(at[key])
                if self.namespace.terms.gradient(value):
                    raise InputError("a value may use only numbers and parameters")
                if self._is_signal(key):
                    point[self.formula(key)] = value
                elif used := valued & set(map(str, getattr(at[key], "free_symbols", ()))):
                    raise InputError(f"its value uses {min(used)}, which has one too; put that in")
                else:
                    self.leaves |= {x: value for x in self.parameters if str(x) == str(key)}
        return point

    def equation(self, name: str, given: Any) -> Equation:
        with located(place := f"equation {name}"):
            if isinstance(given, sympy.Equality):
                right, left = self.formula(given.rhs), self.formula(given.lhs)
                formula = self.namespace.terms.sum([right, -left])
            else:
                formula = self.formula(given)
        return Equation(name, formula, place)

    def formula(self, given: Any) -> Formula:
        terms = self.namespace.terms
        if isinstance(given, Real) and not isinstance(given, bool | sympy.Basic):
            given = sympy.sympify(given, strict=True)  # which keeps its precision
        if not isinstance(given, sympy.Expr):
            advice = "; for text use System.from_equations" if isinstance(given, str) else ""
            raise InputError(f"{given!r:.60} is no SymPy equation or expression{advice}")
        for part in sympy.postorder_traversal(given):
            if isinstance(part, sympy.Derivative) and part not in self.leaves:
                self.leaves[part] = self._derivative(part)
        if given.xreplace(self.leaves).free_symbols & self.times - self.leaves.keys():
            stray = sorted(map(str, given.atoms(AppliedUndef) - self.leaves.keys()))
            raise InputError(
                f"{stray[0] if stray else 'it'} depends on time, but is neither a state nor an "
                "input; list signals under states or inputs, and make constants symbols"
            )
        return terms.from_sympy(given, self.leaves)

    def _derivative(self, derivative: Any) -> Formula:
        if not all(x in self.times and order.is_Integer for x, order in derivative.variable_count):
            raise InputError(f"{derivative} is no derivative of a state in time; {_HOW}")
        formula = self.formula(derivative.expr)
        for _ in derivative.variables:
            formula = self.namespace.differentiated(formula)
        return formula

    def _is_signal(self, key: Any) -> bool:
        return isinstance(key, sympy.Derivative) or key in self.signals


def _name(signal: Any) -> str:
    if isinstance(signal, sympy.Symbol):
        return str(signal)
    if isinstance(signal, AppliedUndef) and len(signal.args) == 1 and signal.args[0].is_Symbol:
        return str(signal.func)
    raise InputError(f"{signal!r:.60} cannot be a state or an input; {_HOW}")


def _listed(given: Any, what: str) -> list[Any]:
    if isinstance(given, sympy.Equality) and given.lhs.is_Matrix:
        given = (given.rhs - given.lhs).doit()
    if isinstance(given, sympy.MatrixBase):
        return list(given)
    if isinstance(given, sympy.Expr | sympy.Equality):
        return [given]
    if isinstance(given, str | set) or not isinstance(given, Iterable):
        raise InputError(f"the {what} must be a list of SymPy's, not {given!r:.60}")
    return list(given)
