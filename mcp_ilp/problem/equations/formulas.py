"""Formulas in which each term that is no rational function, such as sin(x), is a new symbol.

SymPy then never evaluates a function of a user's formula, which can take for ever.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_EXPONENT, MAX_FORMULA
from mcp_ilp.problem.equations.arithmetic import PRIME, Arithmetic, Formula
from mcp_ilp.problem.equations.writing import plain
from mcp_ilp.problem.values import RADICANDS, Value, as_fraction

_ODD = ("sin", "sinh", "asin", "atan", "asinh", "atanh", "sign")
_EVEN = ("cos", "cosh", "abs")
_SMOOTH = (*_ODD[:-1], *_EVEN[:-1], "exp", "log", "acos", "acosh", "atan2")
_QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "tanh": ("sinh", "cosh")}
_QUOTIENTS |= {"sec": ("", "cos"), "csc": ("", "sin")}
_OTHER_NAMES = {"Abs": "abs", "Max": "max", "Min": "min", "ln": "log", "sgn": "sign"}
_OTHER_NAMES |= {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")}
# With the number of their arguments.
FUNCTIONS = dict.fromkeys((*_SMOOTH, *_QUOTIENTS, "abs", "sign", "sqrt", "log10"), 1)
FUNCTIONS |= {"atan2": 2, "max": 2, "min": 2}
FUNCTIONS |= {other: FUNCTIONS[name] for other, name in _OTHER_NAMES.items()}

_NAMED = (sympy.Indexed, MatrixElement, sympy.Derivative)  # which are as good as symbols
_SLOPE = "slope of "  # the derivative of abs or sign, which has none at 0
_LONGEST = 60  # characters of a term's name


class Term(NamedTuple):
    function: str
    arguments: tuple[Formula, ...]


class Terms(Arithmetic):
    """Builds formulas, and remembers what the symbol of each term stands for."""

    def __init__(self, reserved: Collection[str] = ()) -> None:
        super().__init__()
        self.terms: dict[Formula, Term] = {}
        self._by_value: dict[tuple[object, ...], Formula] = {}
        self._names = set(reserved)  # which no term may take
        self._gradients: dict[Formula, dict[Formula, Formula]] = {}
        self._work = 0
        self.pi = self._term("pi")

    def product(self, factors: Iterable[Formula]) -> Formula:
        return self._without_whole_roots(super().product(factors))

    def whole_power(self, base: Formula, exponent: int) -> Formula:
        return self._without_whole_roots(super().whole_power(base, exponent))

    def power(self, base: Formula, exponent: Formula) -> Formula:
        if exponent.is_Integer:
            return self.whole_power(base, int(exponent))
        if exponent.is_Rational and max(abs(exponent.p), exponent.q) <= MAX_EXPONENT:
            return self.whole_power(self._root(base, int(exponent.q)), int(exponent.p))
        if base == 1 or (base == 0 and exponent.is_Rational and exponent > 0):
            return base
        if base == 0:
            raise InputError(f"0 to the power {plain(exponent)} is not defined")
        return self._term("power", base, exponent)

    def call(self, function: str, *arguments: Formula) -> Formula:
        """A function of FUNCTIONS, or any other, of which nothing is then known."""
        function = _OTHER_NAMES.get(function, function)
        if function in _QUOTIENTS:
            above, below = (
                self.call(x, *arguments) if x else sympy.S.One for x in _QUOTIENTS[function]
            )
            return self._quotient(above, below)
        if function == "log10":
            return self._quotient(self.call("log", *arguments), self.call("log", self.number(10)))
        if function == "sqrt":
            return self._root(arguments[0], 2)
        if function in ("max", "min") and len(arguments) == 2:
            gap = self.call("abs", self.sum([arguments[0], -arguments[1]]))
            return self.sum([*arguments, gap if function == "max" else -gap]) / 2
        arguments = tuple(sympy.S.Zero if self.is_zero(each) else each for each in arguments)
        if function in (*_ODD, *_EVEN) and self._is_negated(function, arguments[0]):
            mirrored = self.call(function, -arguments[0])
            return -mirrored if function in _ODD else mirrored
        known = self._known_value(function, arguments)
        return self._term(function, *arguments) if known is None else known

    def taken(self, expression: Any, leaves: Mapping[Any, Formula] | None = None) -> Formula:
        """Any SymPy expression as a formula. `leaves` gives what some parts of it stand for."""
        if leaves and expression in leaves:
            return leaves[expression]
        if expression.is_Symbol:
            suffix = f"_{expression.dummy_index}" if expression.is_Dummy else ""
            return sympy.Symbol(expression.name + suffix)
        if expression.is_Rational or expression.is_Float:
            return self.number(expression if expression.is_Rational else _decimal(expression))
        if expression in (sympy.I, sympy.pi):
            return self.pi if expression == sympy.pi else expression
        if expression == sympy.E:
            return self._term("exp", sympy.S.One)
        if expression.is_NumberSymbol or isinstance(expression, _NAMED):
            return sympy.Symbol(str(expression))
        parts = expression.args
        if not parts or not all(isinstance(part, sympy.Expr) for part in (expression, *parts)):
            raise InputError(f"{str(expression)[:60]} is not a formula of finite numbers")
        parts = [self.taken(part, leaves) for part in parts]
        return self._operation(expression, parts)

    def at(self, point: Mapping[Formula, Formula]) -> Callable[[Formula], Formula]:
        """A function that puts these formulas in the place of these symbols."""
        known = dict(point)

        def value(formula: Formula) -> Formula:
            if formula not in known:
                if (term := self.terms.get(formula)) is not None:
                    known[formula] = self._again(term.function, *map(value, term.arguments))
                else:
                    parts = tuple(map(value, formula.args))
                    is_same = parts == formula.args
                    known[formula] = formula if is_same else self._operation(formula, list(parts))
            return known[formula]

        return value

    def gradient(self, formula: Formula, variables: Collection[Formula]) -> dict[Formula, Formula]:
        """The derivative by each variable that occurs. The variables are the same in each call."""
        self._work = 0
        return self._gradient(formula, variables)

    def finished(self, formula: Formula) -> Value:
        """The value to keep: a Fraction where it is one, or 0 if it only seems not to be."""
        if self.is_zero(formula):
            return Fraction(0)
        for term in map(self.terms.get, formula.free_symbols):
            if term is not None and term.function.startswith(_SLOPE):
                raise InputError(f"{term.function.removeprefix(_SLOPE)} has no derivative at 0")
        return as_fraction(formula) if formula.is_Rational else formula

    def _gradient(self, formula: Formula, variables: Collection[Formula]) -> dict[Formula, Formula]:
        if formula in variables:
            return {formula: sympy.S.One}
        if formula not in self._gradients:
            term = self.terms.get(formula)
            shares: dict[Formula, list[Formula]] = {}
            for place, part in enumerate(formula.args if term is None else term.arguments):
                if inner := self._gradient(part, variables):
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
        if function in ("abs", "sign"):
            return self._term(_SLOPE + function, *arguments)
        if function not in _SMOOTH:
            return self._term(f"{function}_{place + 1}'", *arguments)
        dummies = [sympy.Dummy() for _ in arguments]
        derivative = getattr(sympy, function)(*dummies).diff(dummies[place])
        return self.taken(derivative, dict(zip(dummies, arguments, strict=True)))

    def _operation(self, like: Any, parts: list[Formula]) -> Formula:
        if like.is_Add or like.is_Mul:
            return self.sum(parts) if like.is_Add else self.product(parts)
        name = like.func.__name__
        if isinstance(like, AppliedUndef) and name in (*FUNCTIONS, "power", "root", "pi"):
            name += "_"  # the user's own function of that name
        return self.power(*parts) if like.is_Pow else self.call(name, *parts)

    def _again(self, function: str, *arguments: Formula) -> Formula:
        """A term with other arguments."""
        if function == "root":
            return self._root(arguments[0], int(arguments[1]))
        if function.startswith(_SLOPE) and not self.is_zero(arguments[0]):
            return self.call("sign", *arguments) if function.endswith("abs") else sympy.S.Zero
        return self.power(*arguments) if function == "power" else self.call(function, *arguments)

    def _root(self, base: Formula, degree: int) -> Formula:
        if self.is_zero(base):
            return sympy.S.Zero
        if base.is_Rational and base < 0 and degree == 2:
            return sympy.I * self._root(-base, 2)
        if base.is_Rational and base > 0:
            above, below = (sympy.integer_nthroot(part, degree) for part in (base.p, base.q))
            if above[1] and below[1]:
                return sympy.Rational(above[0], below[0])
            inside, outside = _without_squares(base.p * base.q)
            if degree == 2 and outside:
                return sympy.sqrt(inside) * outside / base.q
        return self._term("root", base, sympy.Integer(degree))

    def _without_whole_roots(self, product: Formula) -> Formula:
        """sqrt(a)³ is a sqrt(a)."""
        factors = sympy.Mul.make_args(product)
        for place, factor in enumerate(factors):
            term = self.terms.get(factor.base) if factor.is_Pow else None
            if (
                term is not None
                and term.function == "root"
                and abs(factor.exp) >= term.arguments[1]
            ):
                base, degree = term.arguments
                whole = self.whole_power(base, count := int(factor.exp / degree))
                rest = factor.base ** (factor.exp - count * degree)
                return self.product([*factors[:place], whole, rest, *factors[place + 1 :]])
        return product

    def _quotient(self, above: Formula, below: Formula) -> Formula:
        return self.product([above, self.whole_power(below, -1)])

    def _is_negated(self, function: str, argument: Formula) -> bool:
        """Of f(a) and f(-a), the first to be met becomes the term."""
        opposite = (function, -self.fingerprint(argument) % PRIME)
        return argument != 0 and opposite in self._by_value

    def _known_value(self, function: str, arguments: tuple[Formula, ...]) -> Formula | None:
        """Such as cos(0) or sin(pi/4). SymPy is asked only about r and r*pi for a fraction r."""
        if function not in (*_SMOOTH, "abs", "sign"):
            return None
        if not all(each.is_Rational or (each / self.pi).is_Rational for each in arguments):
            return None
        plain_arguments = [each.xreplace({self.pi: sympy.pi}) for each in arguments]
        is_modest = all(self.size(each).degree < 4 for each in arguments)
        if function in _SMOOTH and not is_modest:
            return None
        value = getattr(sympy, "Abs" if function == "abs" else function)(*plain_arguments)
        if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I):
            raise InputError(f"{function}({', '.join(map(plain, arguments))}) is not a real number")
        return None if value.atoms(sympy.Function) else self.taken(value)

    def _term(self, function: str, *arguments: Formula) -> Formula:
        key = (function, *map(self.fingerprint, arguments))
        if key not in self._by_value:
            name = self._name(function, arguments, key)
            while name in self._names:
                name += "_"
            self._names.add(name)
            self._by_value[key] = symbol = sympy.Symbol(name)
            self.terms[symbol] = Term(function, arguments)
        return self._by_value[key]

    def _name(self, function: str, arguments: tuple[Formula, ...], key: tuple[Any, ...]) -> str:
        """As it would be typed. One that is too long for that gets a number of its own."""
        if function == "root" and arguments[1] == 2:
            function, arguments = "sqrt", arguments[:1]
        if all(self.size(each).parts <= _LONGEST for each in arguments):
            name = f"{function}({', '.join(map(plain, arguments))})" if arguments else function
            if len(name) <= _LONGEST:
                return name
        return f"{function}(...{hash(key[1:]) % 16**12:012x})"


def _without_squares(number: int) -> tuple[int, int]:
    """The m and k of k √m, where m is a product of RADICANDS. k is 0 if there is no such form."""
    inside = math.prod(prime for prime in RADICANDS if sympy.multiplicity(prime, number) % 2)
    outside, is_whole = sympy.integer_nthroot(number // inside, 2)
    return inside, outside if is_whole else 0


def _decimal(number: Any) -> Value:
    """A SymPy Float as the float that it was made from, or else with all its digits."""
    if number.is_zero or 1e-300 < abs(number) < 1e300:
        return float(number)
    if not sympy.Float("1e-999") < abs(number) < sympy.Float("1e999"):
        raise LimitError(f"the number {number} is too large or too small")
    return Fraction(str(number))
