"""Formulas in which each term that is no rational function, such as sin(x), is a new symbol.

SymPy then never evaluates a function of a user's formula, which can take for ever.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from mcp_ilp.errors import InputError
from mcp_ilp.limits import MAX_EXPONENT
from mcp_ilp.problem.equations import library
from mcp_ilp.problem.equations.arithmetic import PRIME, Arithmetic, Formula
from mcp_ilp.problem.equations.constants import FULLY_FACTORED, Intervals, factors_of, whole_root
from mcp_ilp.problem.equations.writing import plain
from mcp_ilp.problem.values import RADICANDS, Value, as_fraction, is_formula, parts_of

_ODD = ("sin", "sinh", "asin", "atan", "asinh", "atanh", "sign")
_EVEN = ("cos", "cosh", "abs")
SMOOTH = (*_ODD[:-1], *_EVEN[:-1], "exp", "log", "acos", "acosh", "atan2")
_QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "tanh": ("sinh", "cosh")}
_QUOTIENTS |= {"sec": ("", "cos"), "csc": ("", "sin")}
_OTHER_NAMES = {"Abs": "abs", "Max": "max", "Min": "min", "ln": "log", "sgn": "sign"}
_OTHER_NAMES |= {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")}
# With the number of their arguments.
FUNCTIONS = dict.fromkeys((*SMOOTH, *_QUOTIENTS, "abs", "sign", "sqrt", "log10"), 1)
FUNCTIONS |= {"atan2": 2, "max": 2, "min": 2}
FUNCTIONS |= {other: FUNCTIONS[name] for other, name in _OTHER_NAMES.items()}

_NAMED = (sympy.Indexed, MatrixElement, sympy.Derivative)  # which are as good as symbols
SLOPE = "slope of "  # the derivative of one of these, which have none at some points:
KINKS = {
    "abs": "at 0, nor has min or max at a tie",
    "sign": "at 0, nor has Heaviside",
    "floor": "at a whole number, nor has ceiling, frac or Mod at a jump",
}
_INVERSES = {("exp", "log"), *((name, f"a{name}") for name in ("sin", "cos", "sinh", "cosh"))}
_SINC_SLOPE = "sinc_1'"
# The functions of the terms that are numbers once their arguments are.
EVALUATED = {*SMOOTH, *KINKS, "power", "root", "pi", "sinc", _SINC_SLOPE}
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
        self._long_radicands: set[int] = set()  # which could not be split into primes
        self._functions: dict[Any, str] = {}  # the names of those that were taken from SymPy
        self._defined: dict[str, Any] = {}  # and those of which SymPy knows more
        self.origins: set[tuple[str, Any]] = set()  # the symbols that were taken, by name
        self.interval = Intervals(self.terms).of
        self._kink_in = cache(self._first_kink)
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
        if function == "root":
            return self.power(arguments[0], self.whole_power(arguments[1], -1))
        if function == "power":
            return self.power(*arguments)
        if function in ("max", "min") and len(arguments) > 2:
            return reduce(lambda left, right: self.call(function, left, right), arguments)
        if function in ("max", "min"):
            gap = self.call("abs", self.sum([arguments[0], -arguments[1]]))
            return self.sum([*arguments, gap if function == "max" else -gap]) / 2
        arguments = tuple(sympy.S.Zero if self.is_zero(each) else each for each in arguments)
        if function in (*_ODD, *_EVEN) and self._is_negated(function, arguments[0]):
            mirrored = self.call(function, -arguments[0])
            return -mirrored if function in _ODD else mirrored
        known = self._known_value(function, arguments)
        return self._term(function, *arguments) if known is None else known

    def from_sympy(self, expression: Any, leaves: Mapping[Any, Formula] | None = None) -> Formula:
        """Any SymPy expression as a formula. `leaves` gives what some parts of it stand for."""
        if leaves and expression in leaves:
            return leaves[expression]
        if expression.is_Rational or expression.is_Float:
            is_exact = expression.is_Rational
            return self.number(expression if is_exact else library.shortest_decimal(expression))
        if expression in (sympy.I, sympy.E):
            return self._term("exp", sympy.S.One) if expression == sympy.E else expression
        if expression.is_Symbol or expression.is_NumberSymbol or isinstance(expression, _NAMED):
            name = f"{expression.name}_{expression.dummy_index}" if expression.is_Dummy else None
            self.origins.add((name := name or str(expression), expression))
            return self.pi if expression == sympy.pi else sympy.Symbol(name)
        parts = expression.args
        if not parts or not all(isinstance(part, sympy.Expr) for part in (expression, *parts)):
            if parts and isinstance(expression, sympy.Expr):
                raise InputError(
                    f"{type(expression).__name__} is not a formula that has slopes here; write "
                    "the term with other functions, and cases with Heaviside, Max or Min"
                )
            raise InputError(f"{str(expression)[:60]} is not a formula of finite numbers")
        parts = [self.from_sympy(part, leaves) for part in parts]
        return self._operation(expression, parts)

    def finished(self, formula: Formula) -> Value:
        """The value to keep: a Fraction where it is one, or 0 if it only seems not to be."""
        if self.is_zero(formula):
            return Fraction(0)
        if function := self._kink_in(formula):
            raise InputError(f"{function} has no derivative {KINKS[function]}")
        return as_fraction(formula) if formula.is_Rational else formula

    def free_terms(self, values: Iterable[Value]) -> list[str]:
        """The names of the terms in these values that count as free parameters."""
        symbols = parts_of(filter(is_formula, values)) & self.terms.keys()
        return sorted(map(str, symbols - {self.pi}))

    def definitions(self) -> frozenset[tuple[Formula, Term]]:
        """For a matrix to keep."""
        return frozenset(self.terms.items())

    def symbols_in(
        self, formulas: Iterable[Formula], closed: Collection[Formula] = ()
    ) -> set[Formula]:
        """Also those inside a term such as sin(x), unless that term is `closed`."""
        found, pending = set[Formula](), parts_of(formulas)
        while pending:
            found |= pending
            terms = (self.terms[x] for x in pending if x in self.terms and x not in closed)
            pending = parts_of(x for term in terms for x in term.arguments) - found
        return {part for part in found if part.is_Symbol}

    def parameters_in(self, formulas: Iterable[Formula]) -> set[Formula]:
        """The symbols that are no terms, also those inside one."""
        return self.symbols_in(formulas) - self.terms.keys()

    def sign_of(self, formula: Formula, **assumed: bool) -> int | None:
        """1 or -1, if that is sure for real symbols with what the user or `assumed` says more."""
        if (interval := self.interval(formula)) is not None:
            return None if interval.contains(0) else 1 if interval > 0 else -1
        if self.size(formula).parts > _LONGEST or formula.free_symbols & self.terms.keys():
            return None
        declared = {name: x for name, x in self.origins if x.is_Symbol and x.is_real}
        symbols = formula.free_symbols
        real = {x: declared.get(x.name, sympy.Dummy(real=True, **assumed)) for x in symbols}
        known = formula.xreplace(real)
        return 1 if known.is_positive else -1 if known.is_negative else None

    def _first_kink(self, formula: Formula) -> str | None:
        if (term := self.terms.get(formula)) is not None:
            return term.function.removeprefix(SLOPE) if term.function.startswith(SLOPE) else None
        return next(filter(None, map(self._kink_in, formula.args)), None)

    def _operation(self, like: Any, parts: list[Formula]) -> Formula:
        if like.is_Add or like.is_Mul:
            return self.sum(parts) if like.is_Add else self.product(parts)
        if like.is_Pow:
            return self.power(*parts)
        if like.func in library.REWRITTEN:
            return library.REWRITTEN[like.func](self, *parts)
        return self.call(self._name_of(like.func), *parts)

    def _name_of(self, function: Any) -> str:
        """One of its own for each function, as a user's may be called like one of SymPy's."""
        if function not in self._functions:
            name, ours = function.__name__, (*FUNCTIONS, "floor", "sinc")
            if name not in ours or function is not getattr(sympy, name, None):
                while name in (*ours, "power", "root", "pi", *self._functions.values()):
                    name += "_"
                if library.is_defined(function):
                    self._defined[name] = function
            self._functions[function] = name
        return self._functions[function]

    def _is_kink(self, slope: str, argument: Formula) -> bool:
        """A number that cannot be told from one counts too."""
        if argument.is_Rational:
            return bool(argument.is_Integer if slope.endswith("floor") else argument == 0)
        if (interval := self.interval(argument)) is None:
            return self.is_zero(argument)
        return bool(
            interval.contains_integer() if slope.endswith("floor") else interval.contains(0)
        )

    def _root(self, base: Formula, degree: int) -> Formula:
        """Each prime in a numeric factor gets its own, so that sqrt(4*a) is 2*sqrt(a)."""
        if self.is_zero(base):
            return sympy.S.Zero
        if base.is_Rational and base < 0 and degree == 2:
            return sympy.I * self._root(-base, 2)
        number, rest = base.primitive()
        root = sympy.S.One if rest == 1 else self._term("root", rest, sympy.Integer(degree))
        below = {prime: -times for prime, times in factors_of(int(number.q)).items()}
        for factor, times in (factors_of(int(number.p)) | below).items():
            whole, left = divmod(times, degree)
            outside = self.whole_power(sympy.Integer(factor), whole)
            inside = self.whole_power(self._root_of_factor(factor, degree), left) if left else 1
            root = self.product([root, outside, inside])
        return root

    def _root_of_factor(self, factor: int, degree: int) -> Formula:
        if degree == 2 and factor in RADICANDS:
            return sympy.sqrt(factor)
        if factor.bit_length() > FULLY_FACTORED:
            for other in () if factor in self._long_radicands else (1, *self._long_radicands):
                if (ratio := whole_root(Fraction(factor, other), degree)) is not None:
                    return self.number(ratio) * self._root(sympy.Integer(other), degree)
            self._long_radicands.add(factor)
        return self._term("root", sympy.Integer(factor), sympy.Integer(degree))

    def _without_whole_roots(self, product: Formula) -> Formula:
        """sqrt(a)³ is a sqrt(a)."""
        factors = sympy.Mul.make_args(product)
        for place, factor in enumerate(factors):
            term = self.terms.get(factor.base) if factor.is_Pow else None
            if term and term.function == "root" and abs(factor.exp) >= term.arguments[1]:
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
        inner = self.terms.get(arguments[0]) if arguments else None
        if inner is not None and (function, inner.function) in _INVERSES:
            return inner.arguments[0]
        if function in KINKS:
            return self._by_size(function, arguments[0])
        if function in ("sinc", _SINC_SLOPE) and self.interval(arguments[0]) is not None:
            return self._sinc(arguments[0])[function == _SINC_SLOPE]
        if function in self._defined:
            return self._by_sympy(self._defined[function], arguments)
        if function not in SMOOTH:
            return None
        if not all(each.is_Rational or (each / self.pi).is_Rational for each in arguments):
            return None
        plain_arguments = [each.xreplace({self.pi: sympy.pi}) for each in arguments]
        if any(self.size(each).degree >= 4 for each in arguments):
            return None
        value = getattr(sympy, function)(*plain_arguments)
        if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I):
            raise InputError(f"{function}({', '.join(map(plain, arguments))}) is not a real number")
        return None if value.atoms(sympy.Function) else self.from_sympy(value)

    def _by_size(self, function: str, argument: Formula) -> Formula | None:
        """abs, sign or floor of a number, or of a formula whose sign is known."""
        if argument.is_Rational:
            return getattr(sympy, "Abs" if function == "abs" else function)(argument)
        if function == "floor":
            if (interval := self.interval(argument)) is None or self._is_kink(function, argument):
                return None
            return self.number(int(interval.floor().unique_fmpz()))
        if (sign := self.sign_of(argument)) is None:
            return None
        return self.number(sign) if function == "sign" else sign * argument

    def _sinc(self, x: Formula) -> tuple[Formula, Formula]:
        """sin(x)/x and its slope."""
        if x == 0:
            return sympy.S.One, sympy.S.Zero
        value = self._quotient(self.call("sin", x), x)
        return value, self._quotient(self.sum([self.call("cos", x), -value]), x)

    def _by_sympy(self, function: Any, arguments: tuple[Formula, ...]) -> Formula | None:
        largest = library.largest_argument(function)
        for each in arguments:
            if (size := self.interval(each)) is None or not abs(size) <= largest:
                return None
        numbers = [each.xreplace({self.pi: sympy.pi}) for each in arguments]
        if any(each.free_symbols for each in numbers):  # terms
            return None
        value = library.value_of(function, numbers)
        return None if value is None else self.from_sympy(value)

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
