"""The derivatives of formulas, and their values at a point."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

import sympy

from mcp_ilp.errors import LimitError
from mcp_ilp.limits import MAX_FORMULA
from mcp_ilp.problem.equations import library
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import KINKS, SLOPE, SMOOTH, Terms


class Calculus(Terms):
    def __init__(self, reserved: Collection[str], variables: Collection[Formula]) -> None:
        super().__init__(reserved)
        self._variables = variables  # not a copy, since derivatives join them as they are met
        self._gradients: dict[Formula, dict[Formula, Formula]] = {}
        self._work = 0

    def at(
        self, point: Mapping[Formula, Formula], are_slopes: bool = True
    ) -> Callable[[Formula], Formula]:
        """A function that puts these formulas in the place of these symbols.

        In slopes, sign and floor have no value where they jump.
        """
        known, term_with = dict(point), self._term_with if are_slopes else self.call

        def value(formula: Formula) -> Formula:
            if formula not in known:
                if (term := self.terms.get(formula)) is not None:
                    known[formula] = term_with(term.function, *map(value, term.arguments))
                else:
                    parts = tuple(map(value, formula.args))
                    is_same = parts == formula.args
                    known[formula] = formula if is_same else self._operation(formula, list(parts))
            return known[formula]

        return value

    def gradient(self, formula: Formula) -> dict[Formula, Formula]:
        """The derivative by each variable that occurs."""
        self._work = 0
        return self._gradient(formula)

    def _gradient(self, formula: Formula) -> dict[Formula, Formula]:
        if formula in self._variables:
            return {formula: sympy.S.One}
        if formula not in self._gradients:
            term = self.terms.get(formula)
            shares: dict[Formula, list[Formula]] = {}
            for place, part in enumerate(formula.args if term is None else term.arguments):
                if inner := self._gradient(part):
                    outer = self._partial(formula, place)
                    for variable, slope in inner.items():
                        shares.setdefault(variable, []).append(self._chained(outer, slope))
            self._gradients[formula] = {key: self.sum(each) for key, each in shares.items()}
        return self._gradients[formula]

    def _chained(self, outer: Formula, inner: Formula) -> Formula:
        self._work += self.size(outer).parts + self.size(inner).parts
        if self._work > 2 * MAX_FORMULA:
            raise LimitError("its derivatives are too long; give parts of it states of their own")
        return self.product([outer, inner])

    def _partial(self, formula: Formula, place: int) -> Formula:
        """The derivative of an operation or a term by one of its arguments."""
        if formula.is_Add:
            return sympy.S.One
        if formula.is_Mul:
            return self.product(formula.args[:place] + formula.args[place + 1 :])
        function, arguments = ("power", formula.args) if formula.is_Pow else self.terms[formula]
        if function == "root":
            return self._quotient(formula, arguments[0]) / arguments[1]
        if function == "power":
            base, exponent = arguments
            if place == 1:
                return self.product([formula, self.call("log", base)])
            return self.product([exponent, self.power(base, exponent - 1)])
        if function in KINKS:
            return self._term(SLOPE + function, *arguments)
        if function.startswith(SLOPE):  # 0, but at the same kinks
            return self._term(
                SLOPE + function.removeprefix(SLOPE).replace("abs", "sign"), *arguments
            )
        if function not in (*SMOOTH, *self._defined):
            return self._term(f"{function}_{place + 1}'", *arguments)
        is_real = True if function in self._defined else None
        dummies = [x if x.is_Rational else sympy.Dummy(real=is_real) for x in arguments]
        known = self._defined.get(function) or getattr(sympy, function)
        derivative = library.derivative_of(known, dummies, place)
        return self.from_sympy(derivative, dict(zip(dummies, arguments, strict=True)))

    def _term_with(self, function: str, *arguments: Formula) -> Formula:
        """A term with other arguments."""
        if function == "root":
            return self._root(arguments[0], int(arguments[1]))
        if function in ("sign", "floor") and self._is_kink(function, arguments[0]):
            return self._term(SLOPE + function, *arguments, sympy.S.One)  # neither side's value
        if function.startswith(SLOPE) and not self._is_kink(function, arguments[0]):
            return self.call("sign", *arguments) if function.endswith("abs") else sympy.S.Zero
        return self.call(function, *arguments)
