"""The names of a model: its states with their derivatives, its inputs and its parameters.

In discrete time a variable's *order* is its shift, so that x[k+1] takes the place of x'.
"""

from __future__ import annotations

from collections.abc import Iterable

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.calculus import Calculus

HIGHEST_ORDER = 10
LONGEST_SHIFT = 1_000


class Namespace:
    def __init__(
        self,
        states: Iterable[str],
        inputs: Iterable[str],
        others: Iterable[str],
        disturbances: Iterable[str] = (),
    ) -> None:
        self.states, self.inputs, self.disturbances = list(states), list(inputs), list(disturbances)
        signals = [*self.states, *self.inputs, *self.disturbances]
        self._names = {*signals, *others}
        # Each of these signals and each derivative of one, with its name and its order.
        self.variables = {sympy.Symbol(name): (name, 0) for name in signals}
        self.terms = Calculus(self._names, self.variables)
        self.is_discrete: bool | None = None  # until a derivative or a shift is met

    def spelt(self, name: str, order: int) -> str:
        return f"{name}[k{order:+}]" if order and self.is_discrete else name + "'" * order

    def differentiated(self, formula: Formula) -> Formula:
        """The derivative in time, by the chain rule."""
        gradient = self.terms.gradient(formula)
        if not gradient:
            raise InputError(
                f"{str(formula)[:40]} is constant, so it has no derivative; is it a state?"
            )
        self.require_time(is_discrete=False)
        shares = []
        for symbol, slope in gradient.items():
            name, order = self.variables[symbol]
            if order == HIGHEST_ORDER:
                raise LimitError(f"{name} has a derivative of an order above {HIGHEST_ORDER}")
            shares.append(self.terms.product([slope, self._variable(name, order + 1)]))
        return self.terms.sum(shares)

    def shifted(self, formula: Formula, steps: int) -> Formula:
        """The formula that many steps later."""
        if not (gradient := self.terms.gradient(formula)):
            raise InputError(
                f"{str(formula)[:40]} is constant, so it has no index in time; is it a state?"
            )
        self.require_time(is_discrete=True)
        later = {}
        for symbol in gradient:
            name, order = self.variables[symbol]
            if abs(order + steps) > LONGEST_SHIFT:
                raise LimitError(f"{name} is shifted by more than {LONGEST_SHIFT:,} steps")
            later[symbol] = self._variable(name, order + steps)
        return self.terms.at(later, are_slopes=False)(formula)

    def without_past(self, formula: Formula, is_output: bool = False) -> Formula:
        """The formula as many steps later as it takes for none of it to lie before step k.

        Signals that the matrices leave out do not count, or they would bring a mode at 0.
        """
        if not self.is_discrete:
            return formula
        idle = {*self.disturbances, *(self.inputs if is_output else ())}
        signals = map(self.variables.__getitem__, self.terms.gradient(formula))
        earliest = min((order for name, order in signals if name not in idle), default=0)
        return self.shifted(formula, -earliest) if earliest < 0 else formula

    def require_time(self, is_discrete: bool) -> None:
        if self.is_discrete not in (None, is_discrete):
            raise InputError(
                "the model has both derivatives and steps in time, and neither delays nor such a "
                "mix are read; write all of it with x', or all of it with x[k+1]"
            )
        self.is_discrete = is_discrete

    def output_name(self, formula: Formula, number: int) -> str:
        """For an output without a name. One that is just a state is called as that is."""
        return str(formula) if formula in self.variables else f"y{number}"

    def _variable(self, name: str, order: int) -> Formula:
        """Its symbol is spelt otherwise where the user has a name such as `x'`."""
        spelling = self.spelt(name, order)
        while (order and spelling in self._names) or self.variables.setdefault(
            sympy.Symbol(spelling), (name, order)
        ) != (name, order):
            spelling += "_"
        return sympy.Symbol(spelling)
