"""What the symbols in finished matrices stand for: parameters, or terms such as cos(theta).

A matrix remembers its terms. One from a system file has only their names, which are parsed.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import EVALUATED, FUNCTIONS, Term
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.parser import parse
from mcp_ilp.problem.equations.tokens import tokens_of
from mcp_ilp.problem.values import Values, parts_of

_CALL = re.compile(r"\w[\w']*\(.*\)_*")
_IN_NAMES = FUNCTIONS | {"power": 2, "root": 2, "floor": 1}


class TermsInValues:
    def __init__(self, matrices: Collection[Values], more: Iterable[Formula] = ()) -> None:
        known = {symbol: term for matrix in matrices for symbol, term in matrix.terms}
        self._own = {name for matrix in matrices for name, x in matrix.origins if x.is_Symbol}
        if sympy.Symbol("pi_") in known:  # the number got that name because the user has a pi
            self._own.add("pi")
        self.namespace = Namespace((), (), self._own)
        self.terms = self.namespace.terms
        self.terms.terms.update({x: term for x, term in known.items() if x.name not in self._own})
        self._unread: set[Formula] = set()  # terms whose names do not say what they are

        names = {name for matrix in matrices for name in matrix.parameters}
        names |= {part.name for part in parts_of(more) if part.is_Symbol}
        for name in sorted(filter(_CALL.fullmatch, names - self._own)):
            if (symbol := sympy.Symbol(name)) not in self.terms.terms:
                self._read(symbol)

    def is_term(self, symbol: Formula) -> bool:
        return symbol in self.terms.terms or symbol in self._unread

    def is_evaluated(self, symbol: Formula) -> bool:
        """Whether it is a term that has a value once its arguments have."""
        return symbol in self.terms.terms and self.terms.terms[symbol].function in EVALUATED

    def lacking_values(self, formulas: Iterable[Formula]) -> set[str]:
        """The names to which the user must give values before these formulas are numbers."""
        closed = {symbol for symbol in self.terms.terms if not self.is_evaluated(symbol)}
        symbols = self.terms.symbols_in(formulas, closed)
        return {symbol.name for symbol in symbols if not self.is_evaluated(symbol)}

    def may_hold(self, term: Formula, symbol: Formula) -> bool:
        """Whether the symbol may be among the term's arguments."""
        if term not in self._unread:
            return symbol != term and symbol in self.terms.symbols_in([term])
        inside = term.name.partition("(")[2]
        is_named = re.search(rf"(?<!\w){re.escape(symbol.name)}(?![\w'(])", inside)
        return bool(is_named) or (is_abridged(term) and not self.is_term(symbol))

    def _read(self, symbol: Formula) -> None:
        text = re.sub(r"\w+('+|\[k\+\d+\])", r"`\g<0>`", symbol.name)  # x' is a name here
        try:
            formula = parse(tokens_of(text), self.namespace, sympy.Symbol, _IN_NAMES)
        except InputError:
            self._unread.add(symbol)
        else:
            if symbol not in self.terms.terms:  # it is spelt otherwise than we would
                self.terms.terms[symbol] = Term("power", (formula, sympy.S.One))


def is_abridged(term: Formula) -> bool:
    """Whether its name has a number in the place of arguments that were too long."""
    return "(..." in term.name
