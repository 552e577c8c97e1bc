"""Formulas as text that the parser reads back."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from sympy.printing.str import StrPrinter

from mcp_ilp.problem.values import Value, as_fraction


class Plain(StrPrinter):  # type: ignore[misc]
    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "sqrt(-1)"


class _Quoting(Plain):
    def _print_Symbol(self, symbol: Any) -> str:
        return as_name(symbol.name)


def plain(formula: Any) -> str:
    """For a reader."""
    return str(Plain({"full_prec": False}).doprint(formula))


def quoted(formula: Any) -> str:
    """For a file. A name such as cos(theta) stands between backquotes."""
    return str(_Quoting().doprint(formula))


def as_name(name: str) -> str:
    return name if name.isidentifier() and name.isascii() else backquoted(name)


def backquoted(text: str) -> str:
    return f"`{text.replace('`', '``')}`"


def decimal_of(number: Value) -> str:
    """A real number as a decimal if that is read back exactly, and else as a fraction.

    >>> [decimal_of(x) for x in (2.0, 1e-12, Fraction(1, 8), Fraction(1, 3))]
    ['2', '1e-12', '0.125', '1/3']
    """
    exact = as_fraction(number)
    if 1e-299 < abs(exact) < 1e299 and Fraction(text := repr(float(exact))) == exact:
        return text.removesuffix(".0")
    return str(exact)
