"""From tokens to a formula, by recursive descent. Nothing is ever run as code."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NoReturn, TypeVar

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_BRACKETS, MAX_DIGITS
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import FUNCTIONS
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.tokens import END, TIME_INDICES, Token, without_dots

Lookup = Callable[[str], Formula | None]  # what a declared name stands for
Parsed = TypeVar("Parsed")

_OPEN, _CLOSE = Token("sign", "("), Token("sign", ")")
_OF_TIME = [_OPEN, Token("name", "t"), _CLOSE]


class Undeclared(InputError):
    def __init__(self, name: str, is_called: bool = False) -> None:
        super().__init__(f"{name!r} is not declared")
        self.name, self.is_called = name, is_called


def parse(
    tokens: list[Token],
    namespace: Namespace,
    lookup: Lookup,
    functions: Mapping[str, int] = FUNCTIONS,
) -> Formula:
    """The formula that all of the tokens make."""
    return Parser(tokens, namespace, lookup, functions).whole()


class Cursor:
    """A place in a list of tokens."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.place, self.depth = [*tokens, END], 0, 0

    def nested(self, rule: Callable[[], Parsed]) -> Parsed:
        if self.depth >= MAX_BRACKETS:
            raise LimitError(f"brackets and powers are nested more than {MAX_BRACKETS} deep")
        self.depth += 1
        formula = rule()
        self.depth -= 1
        return formula

    def take(self, *signs: str) -> str | None:
        token = self.tokens[self.place]
        if token.kind != "sign" or token.text not in signs:
            return None
        self.place += 1
        return token.text

    def skip(self, tokens: list[Token]) -> bool:
        if found := self.tokens[self.place : self.place + len(tokens)] == tokens:
            self.place += len(tokens)
        return found

    def expect(self, wanted: Token) -> None:
        if not self.skip([wanted]):
            self.refuse(self.tokens[self.place - 1], self.tokens[self.place])

    def refuse(self, last: Token, found: Token) -> NoReturn:
        raise InputError(f"{found.text[:40]!r} is not expected after {last.text[:40]!r}")


class Parser(Cursor):
    def __init__(
        self,
        tokens: list[Token],
        namespace: Namespace,
        lookup: Lookup,
        functions: Mapping[str, int],
    ) -> None:
        self.functions = functions  # with the number of their arguments
        super().__init__(tokens)
        self.namespace, self.terms, self.lookup = namespace, namespace.terms, lookup

    def whole(self) -> Formula:
        formula = self.sum()
        self.expect(END)
        return formula

    def sum(self) -> Formula:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return self.terms.sum(terms)

    def product(self) -> Formula:
        factors = [self.signed()]
        while sign := self.take("*", "/"):
            factors.append(self.terms.whole_power(self.signed(), 1 if sign == "*" else -1))
        return self.terms.product(factors)

    def signed(self) -> Formula:
        """A sign binds less tightly than a power, and powers group from the right."""
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        formula = self.primary()
        while self.take("'"):
            formula = self.namespace.differentiated(formula)
            self.skip(_OF_TIME)
        if self.take("^"):
            formula = self.raised(formula)
        return -formula if negative else formula

    def raised(self, base: Formula) -> Formula:
        return self.terms.power(base, self.nested(self.signed))

    def primary(self) -> Formula:
        token = self.tokens[self.place]
        if token.kind not in ("name", "number") and token != _OPEN:
            before = f" after {self.tokens[self.place - 1].text!r}" if self.place else ""
            found = token.text if token == END else repr(token.text)
            raise InputError(
                f"expected a name, a number or a bracket{before}, but found {found}; "
                "add the missing term"
            )
        if token == _OPEN:
            return self.arguments("a bracket", 1)[0]
        self.place += 1
        if token.kind == "number":
            return self.terms.number(number_of(token.text))
        return self.name(token.text)

    def name(self, name: str) -> Formula:
        is_called = self.tokens[self.place] == _OPEN
        is_function = is_called and name in self.functions
        if (formula := self.lookup(name)) is not None and not is_function:
            if (steps := self.shift(formula)) is not None:
                return self.namespace.shifted(formula, steps)
            if is_called and self.terms.gradient(formula) and not self.skip(_OF_TIME):
                raise InputError(
                    f"{name}(...) is not read, since initial values and delays play no part; for "
                    f"a product write {name}*(...), and for a step in time {name}[k+1]"
                )
            return formula
        if is_function:
            return self.terms.call(name, *self.arguments(name, self.functions[name]))
        if name == "der" and is_called:
            return self.namespace.differentiated(self.nested(self.primary))
        if name in ("pi", "\u03c0"):
            return self.terms.pi
        letters, order = without_dots(name)
        if not order or (formula := self.lookup(letters)) is None:
            raise Undeclared(letters, is_called)
        for _ in range(order):
            formula = self.namespace.differentiated(formula)
        self.skip(_OF_TIME)
        return formula

    def shift(self, formula: Formula) -> int | None:
        """The steps of a [k+1] that follows, or of a (k+1) that cannot be meant as a product."""
        if (token := self.tokens[self.place]).kind == "shift":
            self.place += 1
            return int(token.text)
        if token != _OPEN or not self.terms.gradient(formula):
            return None
        text = " ".join(each.text for each in self.tokens[self.place + 1 : self.place + 5])
        found = re.match(r"(\w) (?:([-+]) ([0-9]{1,9}) )?\)", text)
        if not found or found[1] not in TIME_INDICES or self.lookup(found[1]) is not None:
            return None
        if found[0] == "t )":  # which goes with either kind of time
            return None
        self.place += 1 + len(found[0].split())
        return int(found[2] + found[3]) if found[2] else 0

    def arguments(self, owner: str, count: int) -> list[Formula]:
        self.expect(_OPEN)
        found = [self.nested(self.sum)]
        while self.take(","):
            found.append(self.nested(self.sum))
        self.expect(_CLOSE)
        if len(found) != count:
            raise InputError(
                f"{owner} takes {'one formula' if count == 1 else 'two formulas'}, not "
                f"{len(found)}; note that decimals are written with a point"
            )
        return found

    def refuse(self, last: Token, found: Token) -> NoReturn:
        if found == END:
            raise InputError("a bracket is not closed; add ')'")
        if found == _CLOSE:
            raise InputError("a bracket is closed that was never opened; remove ')' or add '('")
        if found.kind == "sign" and found.text == ",":
            raise InputError("a comma is not expected; write decimals with a point")
        if found == Token("sign", "'") or last.text == "'" == self.tokens[-2].text:
            raise InputError("a prime or quotation mark is not expected; start a remark with #")
        if found.kind == "shift":
            raise InputError("an index such as [k+1] stands right behind the name of a signal")
        if found.kind == "sign" and found != _OPEN:
            raise InputError(f"{found.text!r} is not expected after {last.text!r}; remove it")
        raise InputError(
            f"a sign is missing between {last.text[:40]!r} and {found.text[:40]!r}; for a product "
            f"write {last.text[:40]}*{found.text[:40]}, and put a unit or a remark behind #"
        )


def number_of(text: str) -> Fraction | float:
    """A decimal is read as a float, as in any other file, unless it is beyond their range."""
    exponent = re.split("[eE]", text)[1:] or ["0"]
    if len(text) > MAX_DIGITS or abs(int(exponent[0])) > MAX_DIGITS:
        raise LimitError(f"the number {text[:20]} is too long; the limit is {MAX_DIGITS:,} digits")
    is_float = not text.isdigit() and 1e-300 < float(text) < math.inf
    return float(text) if is_float else Fraction(text)
