"""The values of a netlist: numbers such as 10p, and formulas of what .param defines."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.formats.netlists.cards import Card, Deck
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import FUNCTIONS
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.parser import Parser, Undeclared, number_of
from mcp_ilp.problem.equations.tokens import Token, tokens_of
from mcp_ilp.problem.values import Value, as_fraction

_POWERS = {"t": 12, "g": 9, "meg": 6, "k": 3, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15}
_POWERS |= {"\u00b5": -6, "\u03bc": -6}
_FACTORS = {suffix: Fraction(10) ** power for suffix, power in _POWERS.items()}
_FACTORS["mil"] = Fraction(254, 10**7)
_NUMBER = re.compile(r"(?<![\w.])((?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)(\w*+)")
_ASSIGNED = re.compile(r"(?<![\w.])([^\W\d]\w*+)\s*+=(?!=)")
_FUNCTIONS = {**FUNCTIONS, "pow": 2}
_OF_THE_RUN = ("time", "temp", "temper", "hertz", "freq")

Assignments = dict[str, tuple[Card, str]]  # the text of each parameter, by its name in lower case


def assignments(card: Card) -> Assignments:
    """All NAME = VALUE on a card."""
    _, *parts = _ASSIGNED.split(card.text)
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return {name.lower(): (card, text.strip().rstrip(",")) for name, text in pairs}


@lru_cache(maxsize=4096)
def plain_number(text: str) -> Fraction | None:
    """Letters behind a suffix are a unit, and are skipped.

    >>> [str(plain_number(text)) for text in ("1Meg", "-2.5mH", "10Ohms", "2*k")]
    ['1000000', '-1/400', '10', 'None']
    """
    if not (found := _NUMBER.fullmatch(text[1:] if text.startswith(("+", "-")) else text)):
        return None
    letters = found[2].lower()
    if letters and (not letters.isalpha() or letters[0] in "ax"):
        raise InputError(f"simulators differ on {text[:40]!r}; write it as in 4.7k or 1e-18")
    factor = _FACTORS.get(letters[:3]) or _FACTORS.get(letters[:1]) or 1
    return as_fraction(number_of(found[1])) * factor * (-1 if text[0] == "-" else 1)


class Scope:
    """The parameters of the netlist or of one instance of a subcircuit, which sees its caller's."""

    def __init__(
        self,
        deck: Deck,
        own: Assignments,
        caller: Scope | None = None,
        given: Assignments | None = None,
    ) -> None:
        self.deck, self.own, self.caller, self.given = deck, own, caller, given or {}
        self.namespace: Namespace = caller.namespace if caller else Namespace((), (), ())
        self.free: dict[str, Formula] = caller.free if caller else {}  # names that nothing defines
        self._known: dict[str, Formula | None] = {}  # None while it is being worked out
        self._values: dict[str, Value] = {}

    def value(self, card: Card, text: str) -> Value:
        """A Fraction, or a formula of free parameters."""
        try:
            if (number := plain_number(text)) is not None:
                return number
            if text not in self._values:
                formula = self._formula(card, text, self._meaning)
                self._values[text] = self.namespace.terms.finished(formula)
            return self._values[text]
        except RecursionError:
            raise card.error("parameters depend on each other too deeply", LimitError) from None
        except InputError as error:
            if self.deck.room < 0:
                raise
            raise card.error(f"the value of {card.words[0]}: {error}", type(error)) from None

    def _meaning(self, name: str) -> Formula | None:
        """A name that nothing defines is a free parameter."""
        if (formula := self._defined(key := name.lower())) is not None:
            return formula
        if key in _OF_THE_RUN:
            raise InputError(f"it depends on {name}, and only constant values are read")
        if key == "pi":
            return self.namespace.terms.pi
        return self.free.setdefault(key, sympy.Symbol(name))

    def _defined(self, key: str) -> Formula | None:
        if key not in self.given and key not in self.own:
            return self.caller._defined(key) if self.caller else None
        if key not in self._known:
            self._known[key] = None
            if key in self.given:
                formula = self._formula(*self.given[key], lambda name: self._passed(key, name))
            else:
                formula = self._formula(*self.own[key], self._meaning)
            self._known[key] = formula
        if self._known[key] is None:
            raise InputError(f"the parameter {key} depends on itself")
        return self._known[key]

    def _passed(self, key: str, name: str) -> Formula | None:
        """A name in a value that is passed to a subcircuit, which may have one of that name too."""
        assert self.caller is not None
        other = name.lower()
        if other == key or (other not in self.given and other not in self.own):
            return self.caller._meaning(name)
        inner, outer = self._defined(other), self.caller._defined(other)
        if outer is not None and outer != inner:
            raise InputError(
                f"{name} in the value passed for {key} may be the caller's or the subcircuit's, "
                "and simulators differ; rename one"
            )
        return inner

    def _formula(self, card: Card, text: str, lookup: Callable[[str], Formula | None]) -> Formula:
        self.deck.charge(card, 200 + 40 * len(text))
        if (number := plain_number(text)) is not None:
            return self.namespace.terms.number(number)
        inner = text[1:-1] if text[:1] + text[-1:] in ("{}", "''", '""') else text
        inner = _NUMBER.sub(_without_suffix, inner).replace("{", "(").replace("}", ")")
        if sign := re.search(r"[?<>!&|\[\]'`]|[-+*/]\s*[-+][\s\w.]+(\^|\*\*)", inner):
            raise InputError(f"{sign[0][:20]!r} is not read here; use plain sums and brackets")
        try:
            return _Parser(tokens_of(inner), self.namespace, lookup, _FUNCTIONS).whole()
        except Undeclared as error:
            raise InputError(f"the function {error.name} is not read") from None


class _Parser(Parser):
    """It refuses the powers on which simulators differ."""

    def name(self, name: str) -> Formula:
        if self.tokens[self.place] != Token("sign", "("):
            return self.lookup(name)
        if (function := name.lower()) not in self.functions:
            raise Undeclared(name)
        arguments = self.arguments(name, self.functions[function])
        return self.terms.call("power" if function == "pow" else function, *arguments)

    def raised(self, base: Formula) -> Formula:
        sign = -1 if self.take("-") else 1
        exponent = sign * self.nested(self.primary)
        is_even = exponent.is_Integer and exponent % 2 == 0
        if self.take("^") or (self.terms.sign_of(base) == -1 and not is_even):
            raise InputError("simulators differ on a^b^c and on a negative base; write pow(a, b)")
        return self.terms.power(base, exponent)


def _without_suffix(found: re.Match[str]) -> str:
    if found[2].lower().startswith("mil"):
        raise InputError("simulators differ on mil in a formula; write 25.4u")
    return f"({plain_number(found[0])})" if found[2] else found[0]
