"""From a line as people type it to names, numbers and signs."""

from __future__ import annotations

import re
import unicodedata
from typing import Literal, NamedTuple

from mcp_ilp.errors import InputError

_SAME = {
    "-": "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63",
    "*": "\u00b7\u00d7\u2217\u22c5\u2219\u2022",
    "/": "\u00f7\u2215\u2044",
    "^": "\u02c6",
    "'": "\u2032\u2019\u2018\u02b9\u02bc\u00b4",
    "''": '\u2033\u201d\u201c\u02ba"',
    "'''": "\u2034",
    "sqrt": "\u221a",
    "": "\u200b\u200c\u200d\u2060\ufeff\u00ad",
}
_PLAIN = {ord(fancy): plain for plain, others in _SAME.items() for fancy in others}
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_DOTS = {"\u0307": "'", "\u0308": "''"}  # Newton's, over a letter
_LETTER = r"[\w\u0300-\u036f]"
_TOKEN = re.compile(
    r"(?P<quoted>`(?:[^`]|``)*+`)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[^\W\d]{_LETTER}*(?:\.[^\W\d]{_LETTER}*|\[[0-9]+\])*)"
    r"|(?P<sign>\*\*|==|[-+*/^(),='])"
    r"|(?P<other>\S)"
)
_ADVICE = {
    "[]{}": "use round brackets",
    "<>\u2264\u2265": "only equations are read; for a limit use min and max",
    "|": "write abs(x)",
    ";": "write one equation on each line",
    ":": "a label stands at the start of its line, and only one",
    "\\": "write plain text, as in a/b and theta",
}


class Token(NamedTuple):
    kind: Literal["name", "number", "sign", "end"]
    text: str


END = Token("end", "the end of the line")


def plain_signs(text: str) -> str:
    """The text with the keyboard's signs for those of a word processor."""
    text = re.sub(f"\u207b?[{_RAISED}]+", lambda raised: f"^{_usual(raised[0])}", text)
    return text.translate(_PLAIN)


def key_of(name: str) -> str:
    """What tells names apart. The micro sign is the Greek mu, and x with a small 1 is x1."""
    return _usual(name)


def tokens_of(text: str) -> list[Token]:
    """Between backquotes, any text is a name."""
    tokens = []
    for number, part in enumerate(re.split(r"(`(?:[^`]|``)*+`)", text)):
        for found in _TOKEN.finditer(part if number % 2 else _narrow(plain_signs(part))):
            kind, word = found.lastgroup, found[0]
            if kind == "other":
                advice = next((f"; {tip}" for signs, tip in _ADVICE.items() if word in signs), "")
                raise InputError(f"the character {word!r} is not expected{advice or '; remove it'}")
            if kind == "quoted":
                tokens.append(Token("name", word[1:-1].replace("``", "`")))
            elif kind == "sign":
                tokens.append(Token("sign", {"**": "^", "==": "="}.get(word, word)))
            else:
                tokens.append(Token("name" if kind == "name" else "number", word))
    return tokens


def without_dots(name: str) -> tuple[str, int]:
    """The name without the dots over its first letter, and the order of that derivative."""
    letters = unicodedata.normalize("NFD", name)
    order = len(_DOTS.get(letters[1:2], ""))
    return (unicodedata.normalize("NFC", letters[0] + letters[2:]), order) if order else (name, 0)


def _usual(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _narrow(text: str) -> str:
    """Without the wide forms of East Asian keyboards."""
    return re.sub("[\uff01-\uff5e]", lambda wide: _usual(wide[0]), text)
