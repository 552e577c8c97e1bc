"""The names of a model: its states with their derivatives, its inputs and its parameters."""

from __future__ import annotations

from collections.abc import Iterable

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.calculus import Calculus

HIGHEST_ORDER = 10


class Namespace:
    def __init__(self, states: Iterable[str], inputs: Iterable[str], others: Iterable[str]) -> None:
        self.states, self.inputs = list(states), list(inputs)
        self._others = set(others)
        # Each state, derivative and input, with its name and its order.
        self.variables = {sympy.Symbol(name): (name, 0) for name in (*self.states, *self.inputs)}
        self.terms = Calculus({*self.states, *self.inputs, *self._others}, self.variables)
        self._inputs = set(self.inputs)

    def derivative(self, name: str, order: int) -> Formula:
        """The symbol of a state's derivative. An input has none."""
        if order and name in self._inputs:
            raise InputError(
                f"the input {name} has a derivative; make it a state that equals an input"
            )
        if order > HIGHEST_ORDER:
            raise LimitError(f"{name} has a derivative of an order above {HIGHEST_ORDER}")
        symbol = sympy.Symbol(name + "'" * order)
        known = self.variables.setdefault(symbol, (name, order))
        if known != (name, order) or symbol.name in self._others:
            raise InputError(f"{symbol} is both a name and a derivative; rename it")
        return symbol

    def differentiated(self, formula: Formula) -> Formula:
        """The derivative in time, by the chain rule."""
        gradient = self.terms.gradient(formula)
        if not gradient:
            raise InputError(
                f"{str(formula)[:40]} is constant, so it has no derivative; is it a state?"
            )
        shares = []
        for symbol, slope in gradient.items():
            name, order = self.variables[symbol]
            shares.append(self.terms.product([slope, self.derivative(name, order + 1)]))
        return self.terms.sum(shares)

    def output_name(self, formula: Formula, number: int) -> str:
        """For an output without a name. One that is just a state is called as that is."""
        return str(formula) if formula in self.variables else f"y{number}"
