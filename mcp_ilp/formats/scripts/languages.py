"""From text in MATLAB, Python or Mathematica to statements, in tokens that all three share.

What a language leaves to white space is spelt out here: MATLAB's commas and semicolons between
square brackets, Mathematica's products, and the commas that NumPy does not print.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations.tokens import Token, plain_signs, tokens_of

OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")


class Language(NamedTuple):
    name: str
    tokens: re.Pattern[str]
    signs: dict[str, str]  # those that are spelt otherwise in the tokens


def _pattern(space: str, string: str, number: str, name: str, sign: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<newline>\n)|(?P<space>(?:[^\S\n]++|{space})++)|(?P<number>{number})"
        rf"|(?P<string>{string})|(?P<name>{name})|(?P<sign>{sign}|[=~!<>+\-*/:]=|\S)"
    )


_DOTTED = r"[^\W\d]\w*+(?:\.[^\W\d]\w*+)*+"
MATLAB = Language(
    "MATLAB",
    _pattern(
        r"[%#].*+|\.\.\..*+\n?",
        r"""(?<![\w)\]}'.\u2019])'(?:[^'\n]|'')*+'|"[^"\n]*+\"""",
        r"(?:[0-9]++(?:\.(?![*/\\^']|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?(?:[ij]\b)?",
        _DOTTED,
        r"\.[*/^]=?|\.'|\*\*|\^=|(?<![\w)\]'])(?:\+\+|--)(?=[^\W\d])|(?:\+\+|--)(?=\s*+[])\n;,])",
    ),
    {"**": "^", "--": "++"},  # with which Octave counts
)
PYTHON = Language(
    "Python",
    _pattern(
        r"#.*+|\\\n",
        r"""[rfbuRFBU]{0,2}(?:(?P<mark>'{3}|"{3})[\s\S]*?(?:(?P=mark)|\Z)"""
        r"""|'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")""",
        r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?(?:j\b)?",
        _DOTTED,
        r"\*\*=?|//=?|[@%&|^]=|<<=|>>=|\.\.\.",
    ),
    {"**": "^", "^": "xor", "**=": "^=", "^=": "xor="},
)
MATHEMATICA = Language(
    "Mathematica",
    _pattern(
        r"\(\*[\s\S]*?(?:\*\)|\Z)|\\\n",
        r'"(?:[^"\\]|\\.)*+"',
        r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:`++[0-9.]*+)?(?:\*\^[-+]?[0-9]++)?",
        r"(?:[^\W\d_]|\\\[\w++\])(?:[^\W_]|\\\[\w++\])*+",
        r"//|/\.|->|<<",
    ),
    {".": "@", "{": "[", "}": "]", "[": "(", "]": ")"},
)

_PRINTED_ROW = r"\[(?:[-+\d\s.ej]|inf|nan)++\]"
_PRINTED = re.compile(
    rf"(?m)(?<![\w\])\[])(?:\[(?:\s*+{_PRINTED_ROW})++\s*+\]|(?<== ){_PRINTED_ROW}$)"
)
_PRINTED_ENTRY = re.compile(r"[-+]?[\w.]++(?:(?<=e)[-+]\d++j?)?(?:\s*+[-+][\d.]++(?:e[-+]\d++)?j)?")

# A long row of plain numbers is one token, since a matrix may have a million of them.
_PLAIN = r"[-+]?(?:[0-9]{1,15}+(?:\.[0-9]{0,30}+)?|\.[0-9]{1,30}+)(?:e[-+]?[0-9]{1,2})?"
_LONG_ROWS = (
    re.compile(rf"(?P<row>{_PLAIN}(?:,\s*+{_PLAIN}){{7,}}+)(?=\s*+\])"),
    re.compile(rf"(?P<row>{_PLAIN}(?:[, \t][ \t]*+{_PLAIN}){{7,}}+)(?=[ \t]*+[];\n])"),
)
_ROW_STARTS = (Token("sign", "["), Token("sign", ";"))


class Statement(NamedTuple):
    line: int
    tokens: list[Token]
    language: Language
    indent: int = 0
    is_printed: bool = False  # it stands for a matrix as a program showed it
    fault: str = ""  # why that cannot be read


def language_of(text: str, suffix: str) -> Language:
    """Where two could be meant, as for [[0, 1], [2, 3]], the one in which that is a matrix."""
    code = re.sub(r"(?m)(^|\s)[%#].*", "", text)
    if re.search(r"(?m)(^|[=\[])[ \t]*\{\s*\{[^'\"]|\b(Identity|Diagonal)Matrix\[", code):
        return MATHEMATICA
    is_python = re.search(
        r"(?m)^[ \t]*(import|from) \w|\b(np|numpy|sympy|sp)\.\w+\(|\b(array|[mM]atrix)\(\s*[\['\"]",
        code,
    )
    if is_python or suffix == ".py":
        return PYTHON
    is_matlab = suffix == ".m" or re.search(r"(?m)^[ \t]*+%", text) or _has_rows(code)
    return PYTHON if re.search(r"\[\s*+\[", code) and not is_matlab else MATLAB


def _has_rows(code: str) -> bool:
    """Whether a semicolon stands between square brackets, which only MATLAB allows."""
    depth = 0
    for mark in re.findall(r"[][;]", code):
        if mark == ";" and depth > 0:
            return True
        depth += {"[": 1, "]": -1}.get(mark, 0)
    return False


def statements(text: str, language: Language, line: int = 1) -> Iterator[Statement]:
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    if language is PYTHON:
        text = _with_commas(text)
    elif language is MATHEMATICA:
        text = re.sub(r"Subscript\[(\w+), *(\w+)\]", r"\1\2", text)
    tokens: list[Token] = []
    opened: list[tuple[str, int]] = []  # each bracket, with its line
    first, indent, line_start, is_apart = 0, 0, 0, False
    text, place = text + "\n", 0
    while found := language.tokens.match(text, place):
        in_row = language is MATLAB and bool(opened) and opened[-1][0] != "("
        if (
            opened
            and opened[-1][0] == "["
            and language is not MATHEMATICA
            and tokens[-1] in _ROW_STARTS
        ):
            found = _LONG_ROWS[language is MATLAB].match(text, place) or found
        kind, word, place = found.lastgroup, found[0], found.end()
        ends = kind == "newline" or word == ";" or (word == "," and language is MATLAB)
        if kind == "space" or (kind == "newline" and _goes_on(tokens, language)):
            pass
        elif ends and not opened:
            if tokens:
                yield Statement(first, tokens, language, indent)
            tokens = []
        elif kind == "newline":
            tokens += [Token("sign", ";")] if in_row else []
        else:
            if not tokens and first != line:
                first, indent = line, found.start() - line_start
            if tokens and _ends_a_value(tokens[-1]):
                if in_row and is_apart and _starts_an_entry(found):
                    tokens.append(Token("sign", ","))
                elif language is MATHEMATICA and (kind in ("name", "number") or word in "({"):
                    tokens.append(Token("sign", "*"))
            tokens += _tokens(kind, word, language)
            if word in OPENING:
                opened.append((word, line))
            elif word in CLOSING and opened:
                opened.pop()
        is_apart = kind in ("space", "newline")
        if kind != "number" and "\n" in word:
            line += word.count("\n")
            line_start = found.start() + word.rindex("\n") + 1
    if opened:
        raise InputError(f"line {opened[0][1]}: the bracket {opened[0][0]!r} is not closed")
    if tokens:
        yield Statement(first, tokens, language, indent)


def outermost(tokens: list[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, with their places."""
    depth = 0
    for place, token in enumerate(tokens):
        if token.kind == "sign" and token.text in (*OPENING, *CLOSING):
            depth = max(depth + (1 if token.text in OPENING else -1), 0)
        elif not depth:
            yield place, token


def _tokens(kind: str | None, word: str, language: Language) -> list[Token]:
    if kind == "number":
        plain = (
            re.sub(r"`[`0-9.]*", "", word).replace("*^", "e")
            if "`" in word or "*" in word
            else word
        )
        return [Token("number", plain.lower().replace("d", "e"))]
    if kind == "row":
        return [Token("row", word)]
    if kind == "string":
        return [Token("string", word.lstrip("rRuU")[1:-1].replace("''", "'"))]
    if kind == "name":
        is_typeset = not word.isascii() and plain_signs(word) != word
        return tokens_of(word) if is_typeset else [Token("name", re.sub(r"[\\\[\]]", "", word))]
    return [
        Token("sign", language.signs.get(word) or (word if word.isascii() else plain_signs(word)))
    ]


def _ends_a_value(token: Token) -> bool:
    return token.kind != "sign" or token.text in (*CLOSING, "'", ".'")


def _starts_an_entry(found: re.Match[str]) -> bool:
    """[a -b] has two entries, and [a - b] has one."""
    if found[0] in ("+", "-"):
        return not found.string[found.end()].isspace()
    return found.lastgroup != "sign" or found[0] in OPENING


def _goes_on(tokens: list[Token], language: Language) -> bool:
    """Whether the statement is unfinished at the end of its line."""
    signs = ("=", "+", "-", "*", "/", "^", "@") if language is MATHEMATICA else ()
    return bool(tokens) and tokens[-1].kind == "sign" and tokens[-1].text in signs


def _with_commas(text: str) -> str:
    """Only for plain numbers, since [1 - 2] and [k -m] have one entry in Python."""

    def separated(found: re.Match[str]) -> str:
        if re.search(r"[-+]\s|\d[-+][\d.]++(?![ej])", found[0]):
            return found[0]
        rows = _PRINTED_ENTRY.sub(r"\g<0>,", found[0])
        return re.sub(r"\](?=\s*+\[)", "],", re.sub(r",(?=\s*+\])", "", rows))

    return _PRINTED.sub(separated, text)
