"""The lines of an equation file: its declarations and its equations, not yet parsed.

This needs no SymPy, so that such a file is recognised without loading that.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

KEYWORDS = ("states", "parameters", "inputs", "outputs", "at", "forbidden", "allowed")

_COMMENT = re.compile(r"#|//|%")
_LABEL = re.compile(r"([^=:\uff1a]{1,200}?)\s*[:\uff1a](?!=)\s*(.*)", re.DOTALL)
_CONTINUED = re.compile(r"(\.\.\.|\\)$")
_SIGNS = tuple("+-*/^,=(\u2212")


class Statement(NamedTuple):
    line: int
    label: str | None  # a keyword is in lower case
    text: str

    @property
    def place(self) -> str:
        return f"line {self.line}"

    @property
    def is_declaration(self) -> bool:
        return self.label in KEYWORDS


def statements(text: str) -> Iterator[Statement]:
    """A statement goes on in the next line if either of them is plainly incomplete."""
    head: Statement | None = None
    parts: list[str] = []
    is_continued = has_sides = False
    for number, line in enumerate(re.split(r"\r\n?|\n", text.lstrip("\ufeff")), 1):
        if not (line := _COMMENT.split(line, 1)[0].strip().removesuffix(";").strip()):
            continue
        line, marks = _CONTINUED.subn("", line)
        own = _labelled(number, line)
        if head is not None and (is_continued or _goes_on(head, parts[-1], has_sides, own)):
            parts.append(line)
        else:
            if head is not None:
                yield head._replace(text=" ".join(parts))
            head, parts, has_sides = own, [own.text], False
        is_continued, has_sides = bool(marks), has_sides or "=" in line
    if head is not None:
        yield head._replace(text=" ".join(parts))


def _labelled(number: int, line: str) -> Statement:
    if not (found := _LABEL.fullmatch(line)):
        return Statement(number, None, line)
    label = found[1].lower() if found[1].lower() in KEYWORDS else found[1]
    return Statement(number, label, found[2])


def _goes_on(head: Statement, last: str, has_sides: bool, following: Statement) -> bool:
    if following.label is not None:
        return False
    if head.is_declaration:
        has_values = head.label in ("parameters", "outputs", "at")
        is_open = last.endswith(",") or not last
        return is_open and (has_values or "=" not in following.text)
    if has_sides and "=" in following.text:
        return False
    return not last or last.endswith(_SIGNS) or following.text.startswith(_SIGNS)
