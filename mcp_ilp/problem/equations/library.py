"""What SymPy knows of its own functions, such as erf or besselj, and of its numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Context
from fractions import Fraction
from typing import Any, Protocol

import sympy
from sympy.core.function import UndefinedFunction

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_DIGITS
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.values import Value


class Builder(Protocol):
    def call(self, function: str, *arguments: Formula) -> Formula: ...
    def sum(self, terms: Iterable[Formula]) -> Formula: ...
    def product(self, factors: Iterable[Formula]) -> Formula: ...
    def whole_power(self, base: Formula, exponent: int) -> Formula: ...


def is_defined(function: Any) -> bool:
    """Whether it is SymPy's, or a user's that gives its derivative."""
    if isinstance(function, UndefinedFunction):
        return False
    has_derivative = getattr(function, "fdiff", None) is not sympy.Function.fdiff
    return has_derivative or function.__module__.startswith("sympy.")


def largest_argument(function: Any) -> float:
    """At which it is evaluated. Beyond that, gamma or a polynomial can take for ever."""
    kinds = ("elementary", "delta_functions", "singularity", "tensor", "error_functions")
    return 1e300 if any(kind in function.__module__ for kind in kinds) else 100


def derivative_of(function: Any, arguments: list[Any], place: int) -> Any:
    """By the argument at `place`, which is a symbol."""
    try:
        derivative = function(*arguments).diff(arguments[place])
    except (TypeError, ValueError, NotImplementedError):
        derivative = None
    if derivative is None or derivative.has(sympy.Derivative, sympy.Subs):
        raise InputError(
            f"SymPy has no derivative of {function.__name__} by its argument {place + 1}; write "
            "the term with other functions"
        )
    return derivative


def value_of(function: Any, arguments: list[Any]) -> Any:
    """At numbers, in a simpler form if there is one. A hidden zero has no stable digits."""
    shown = f"{function.__name__}({', '.join(map(str, arguments))})"
    try:
        value = function(*arguments).doit()
        rough, fine = value.evalf(30), value.evalf(60)
    except (TypeError, ValueError, ArithmeticError, NotImplementedError):
        raise InputError(f"{shown} is not defined") from None
    if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.DiracDelta):
        raise InputError(f"{shown} is not a finite number")
    if rough.is_Number and fine.is_Number and abs(rough - fine) >= abs(fine) / 10**10:
        return sympy.S.Zero
    return None if value.func == function and list(value.args) == arguments else value


def shortest_decimal(number: Any) -> Value:
    """A SymPy Float as the shortest decimal that it stands for at its own precision."""
    if number.is_zero or (number._prec == 53 and 1e-300 < abs(number) < 1e300):
        return float(number)
    if not sympy.Float("1e-999") < abs(number) < sympy.Float("1e999"):
        raise LimitError(f"the number {number} is too large or too small")
    exact = Fraction(*map(int, sympy.Rational(number).as_numer_denom()))
    for digits in range(1, min(number._prec // 3 + 4, MAX_DIGITS)):
        text = str(Context(prec=digits).divide(exact.numerator, exact.denominator))
        if sympy.Float(text, precision=number._prec) == number:
            return Fraction(text)
    raise LimitError(f"a number has more than {MAX_DIGITS:,} digits")


def _heaviside(terms: Builder, x: Formula, at_zero: Formula = sympy.S.Half) -> Formula:
    sign = terms.call("sign", x)
    return terms.sum([(1 + sign) / 2, terms.product([at_zero - sympy.S.Half, 1 - sign**2])])


def _modulo(terms: Builder, x: Formula, period: Formula = sympy.S.One) -> Formula:
    turns = terms.call("floor", terms.product([x, terms.whole_power(period, -1)]))
    return terms.sum([x, -terms.product([period, turns])])


# SymPy's functions that are made of ours.
REWRITTEN: dict[Any, Callable[..., Formula]] = {
    sympy.Heaviside: _heaviside,
    sympy.ceiling: lambda terms, x: -terms.call("floor", -x),
    sympy.frac: _modulo,
    sympy.Mod: _modulo,
    sympy.sech: lambda terms, x: terms.whole_power(terms.call("cosh", x), -1),
    sympy.csch: lambda terms, x: terms.whole_power(terms.call("sinh", x), -1),
    sympy.coth: lambda terms, x: terms.whole_power(terms.call("tanh", x), -1),
}
