"""Values for what an operating point omits, such that the equations hold at rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TypeAlias

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.calculus import Calculus

Point: TypeAlias = dict[Formula, Formula]

POWERS = (1, 2, 3, Fraction(1, 2))  # of an unknown that can be solved for, as a rotor's speed
LONGEST = 2_000  # parts of a value
SHORT = 40  # the degree of one that is cancelled


def at_rest(terms: Calculus, residuals: Sequence[Formula], unknowns: Sequence[Formula]) -> Point:
    """Values for the `unknowns` that make as many residuals zero as elimination can.

    Those that stay open are 0, and the later ones stay open sooner. An unknown that an equation
    holds in a form that cannot be solved gets no value. It may raise InputError instead.
    """
    zeros = dict.fromkeys(unknowns, sympy.S.Zero)
    with suppress(InputError):
        if all(map(terms.is_zero, map(terms.at(zeros), residuals))):
            return zeros
    return _Elimination(terms, unknowns).solved(residuals)


class _Elimination:
    def __init__(self, terms: Calculus, unknowns: Sequence[Formula]) -> None:
        self.terms = terms
        self.rank = {unknown: place for place, unknown in enumerate(unknowns)}
        self._slopes: dict[Formula, Point] = {}

    def solved(self, residuals: Sequence[Formula]) -> Point:
        steps: Point = {}
        pending = [each for each in residuals if self.slopes(each)]
        while pending and (step := next(self.steps(pending), None)):
            steps |= step
            pending = [each for each in self.after(step, pending) if self.slopes(each)]
        stuck = {unknown for each in pending for unknown in self.slopes(each)}
        point = {x: sympy.S.Zero for x in self.rank if x not in stuck and x not in steps}
        for unknown in reversed(steps):
            point[unknown] = self.shortened(self.terms.at(point)(steps[unknown]))
            if point[unknown].has(sympy.I):
                raise InputError(f"{unknown} is not real at rest")
        return point

    def shortened(self, value: Formula) -> Formula:
        """Elimination nests fractions. They are cancelled while that is sure to be quick."""
        size = self.terms.size(value)
        if size.parts > LONGEST:
            raise LimitError("the values at rest are too long")
        if size.degree > SHORT or value.is_Atom or len(value.free_symbols) > SHORT // 4:
            return value
        return self.terms.from_sympy(sympy.cancel(value))

    def slopes(self, residual: Formula) -> Point:
        """By each unknown that it really depends on."""
        if residual not in self._slopes:
            gradient = self.terms.gradient(residual)
            found = sorted((x for x in gradient if x in self.rank), key=self.rank.__getitem__)
            self._slopes[residual] = {
                x: gradient[x] for x in found if not self.terms.is_zero(gradient[x])
            }
        return self._slopes[residual]

    def after(self, step: Point, residuals: Sequence[Formula]) -> list[Formula]:
        value_of = self.terms.at(step)
        return [value_of(x) if step.keys() & self.slopes(x).keys() else x for x in residuals]

    def steps(self, pending: list[Formula]) -> Iterator[Point]:
        """An unknown with its value, the safest first: by a linear equation, a root, or a guess."""
        pending = sorted(pending, key=lambda each: len(self.slopes(each)))
        for power in POWERS:
            for residual in pending:
                for unknown in self.slopes(residual):
                    if (value := self.solution(residual, unknown, Fraction(power))) is not None:
                        yield {unknown: value}
        for unknown in reversed(self.rank):
            if self.may_be_zero(unknown, pending):
                yield {unknown: sympy.S.Zero}

    def solution(self, residual: Formula, unknown: Formula, power: Fraction) -> Formula | None:
        """If the residual is c * unknown^power + d, with no unknown in c. Roots are positive."""
        terms, exponent = self.terms, self.terms.number(power)
        try:
            c = terms.at({unknown: sympy.S.One})(self.slopes(residual)[unknown]) / exponent
            d = terms.at({unknown: sympy.S.Zero})(residual)
            form = terms.sum([terms.product([c, terms.power(unknown, exponent)]), d, -residual])
            if not terms.is_zero(form) or self.slopes(c):
                return None
            ratio = terms.product([-d, terms.whole_power(c, -1)])
        except InputError:  # it is not defined there
            return None
        ratio = self.shortened(ratio)
        if power != 1 and self.is_negative(ratio):
            return -terms.power(-ratio, 1 / exponent) if power == 3 else None
        return terms.power(ratio, 1 / exponent)

    def is_negative(self, value: Formula) -> bool:
        """With the other unknowns at 0, and positive parameters, as masses and rates are."""
        try:
            alone = self.terms.at(dict.fromkeys(self.rank, sympy.S.Zero))(value)
        except InputError:
            return False
        return self.terms.sign_of(alone, positive=True) == -1

    def may_be_zero(self, unknown: Formula, pending: list[Formula]) -> bool:
        """Whether that settles an equation, as for sin(u) = 0, and makes none impossible."""
        holding = [each for each in pending if unknown in self.slopes(each)]
        try:
            rests = self.after({unknown: sympy.S.Zero}, holding)
        except InputError:
            return False
        left = [each for each in rests if not self.terms.is_zero(each)]
        return len(left) < len(holding) and all(map(self.slopes, left))
