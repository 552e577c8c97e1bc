"""Formulas as text that the parser reads back."""

from __future__ import annotations

from typing import Any

from sympy.printing.str import StrPrinter


class _Plain(StrPrinter):  # type: ignore[misc]
    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "sqrt(-1)"


class _Quoting(_Plain):
    def _print_Symbol(self, symbol: Any) -> str:
        name: str = symbol.name
        return name if name.isidentifier() and name.isascii() else f"`{name.replace('`', '``')}`"


def plain(formula: Any) -> str:
    """For a reader."""
    return str(_Plain({"full_prec": False}).doprint(formula))


def quoted(formula: Any) -> str:
    """For a file. A name such as cos(theta) stands between backquotes."""
    return str(_Quoting().doprint(formula))
