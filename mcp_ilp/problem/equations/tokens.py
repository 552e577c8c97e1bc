"""From a line as people type it to names, numbers and signs."""

from __future__ import annotations

import re
import unicodedata
from typing import Any, Literal, NamedTuple

from mcp_ilp.errors import InputError

_SAME = {
    "-": "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63",
    "*": "\u00b7\u00d7\u2217\u22c5\u2219\u2022",
    "/": "\u00f7\u2215\u2044",
    "^": "\u02c6",
    "'": "\u2032\u2019\u2018\u02b9\u02bc\u00b4\u02d9",
    "''": '\u2033\u201d\u201c\u02ba\u00a8"',
    "\u0394": "\u2206",
    "'''": "\u2034",
    "sqrt ": "\u221a",
    "": "\u200b\u200c\u200d\u2060\ufeff\u00ad",
}
_PLAIN = {ord(fancy): plain for plain, others in _SAME.items() for fancy in others}
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_DOTS = {"\u0307": "'", "\u0308": "''"}  # Newton's, over a letter
_LETTER = r"[\w\u0300-\u036f]"
QUOTED = r"`(?:[^`]|``)*+`"
TIME_INDICES = ("k", "n", "t")
_TOKEN = re.compile(
    rf"(?P<quoted>{QUOTED})"
    rf"|(?P<shift>\[\s*+[{''.join(TIME_INDICES)}]\s*+(?P<steps>[-+]\s*+[0-9]{{1,9}})?\s*+\])"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[^\W\d]{_LETTER}*(?:\.[^\W\d]{_LETTER}*|\[[0-9]+\])*)"
    r"|(?P<sign>\*\*|==|[-+*/^(),='])"
    r"|(?P<other>\S)"
)
_STYLED = "[\uff01-\uff5e\U0001d400-\U0001d7ff\u210e]"  # wide, italic and bold letters
_NAME, _BY_TIME = rf"([^\W\d]{_LETTER}*+)(?:\(t\))?", r"\s*+/\s*+dt\b"
_INSIDE = r"((?:[^(),]|\([^()]{0,200}\)){1,200})"
_DERIVATIVES: list[tuple[str, Any]] = [
    (rf"\bd\^(\d)\s*+{_NAME}{_BY_TIME}\^\1", lambda found: found[2] + "'" * int(found[1])),
    (rf"\bd{_NAME}{_BY_TIME}(?!\s*\^)", r"\1'"),
    (rf"\bd\({_INSIDE}\){_BY_TIME}(?!\s*\^)", r"der(\1)"),
    (rf"\bd{_BY_TIME}\s*+(?=\()", "der"),
    (rf"\bd{_BY_TIME}\s++{_NAME}(?!\s*[*/^(])", r"\1'"),
    (rf"\bdiff\({_INSIDE},\s*t\)", r"der(\1)"),
]
_ADVICE = {
    "[]{}": "use round brackets, but write a step in time as x[k+1]",
    "<>\u2264\u2265": "only equations are read; for a limit use min and max",
    "|": "write abs(x)",
    "%": "write 0.05 for 5%, and a space before a comment",
    "\u00b0": "write angles in radians, as in pi/2",
    ";": "write one equation on each line",
    ":": "a label stands at the start of its line, and only one",
    "\\": "write plain text, as in a/b and theta",
}


class Token(NamedTuple):
    kind: Literal["name", "number", "sign", "shift", "string", "row", "end"]
    text: str  # of a shift such as [k+1], its steps; of a script's row, all its plain numbers


END = Token("end", "the end of the line")


def plain_signs(text: str) -> str:
    """The text with the keyboard's signs for those of a word processor."""
    text = re.sub(f"\u207b?[{_RAISED}]+", lambda raised: f"^{normalised(raised[0])}", text)
    return re.sub(_STYLED, lambda found: normalised(found[0]), text.translate(_PLAIN))


def with_primes(text: str) -> str:
    """The text with x' or der(...) for the notations of Leibniz and of MATLAB."""
    text = plain_signs(text)
    for pattern, replacement in _DERIVATIVES:
        text = re.sub(pattern, replacement, text)
    return text


def normalised(text: str) -> str:
    """What tells names apart. The micro sign is the Greek mu, and x with a small 1 is x1."""
    return unicodedata.normalize("NFKC", text)


def tokens_of(text: str) -> list[Token]:
    """Between backquotes, any text is a name."""
    tokens = []
    for number, part in enumerate(re.split(f"({QUOTED})", text)):
        for found in _TOKEN.finditer(part if number % 2 else plain_signs(part)):
            kind, word = found.lastgroup, found[0]
            if kind == "other":
                advice = next((f"; {tip}" for signs, tip in _ADVICE.items() if word in signs), "")
                raise InputError(f"the character {word!r} is not expected{advice or '; remove it'}")
            if kind == "quoted":
                tokens.append(Token("name", unquoted(word)))
            elif kind == "shift":
                tokens.append(Token("shift", "".join((found["steps"] or "0").split())))
            elif kind == "sign":
                tokens.append(Token("sign", {"**": "^", "==": "="}.get(word, word)))
            else:
                tokens.append(Token("name" if kind == "name" else "number", word))
    return tokens


def unquoted(text: str) -> str:
    return text[1:-1].replace("``", "`")


def masked(text: str) -> str:
    """A text of the same length, with letters in the place of all that is between backquotes."""
    return re.sub(QUOTED, lambda found: "q" * len(found[0]), text) if "`" in text else text


def without_dots(name: str) -> tuple[str, int]:
    """The name without the dots over its first letter, and the order of that derivative."""
    letters = unicodedata.normalize("NFD", name)
    order = len(_DOTS.get(letters[1:2], ""))
    return (unicodedata.normalize("NFC", letters[0] + letters[2:]), order) if order else (name, 0)
