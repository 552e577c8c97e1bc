"""The lines of an equation file: its declarations and its equations, not yet parsed.

This needs no SymPy, so that such a file is recognised without loading that.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from difflib import get_close_matches

from mcp_ilp.problem.equations.tokens import QUOTED, masked, unquoted

_ALSO_LABELS = ("disturbances", "dt")  # where an equation follows them
_LISTS = ("states", "parameters", "inputs", "outputs", "at", "forbidden", "allowed")
KEYWORDS = (*_LISTS, *_ALSO_LABELS)
_WITH_VALUES = ("parameters", "outputs", "at")

_COMMENT = re.compile(r"#|(?:^|(?<=[\s;]))(?://|%(?=.*\S))|^\s*%")
_LABEL = re.compile(rf"({QUOTED}|[^=:\uff1a`]{{1,200}}?)\s*[:\uff1a](?!=)\s*(.*)", re.DOTALL)
_HEADING = re.compile(r"(?i)equations?\s*:?")
_CONTINUED = re.compile(r"(\.\.\.|\\)$")
_ITEM = re.compile(r"[^\W\d]\w*\s*(?:[=,;].*)?")
_SIGNS = tuple("+-*/^\u2212")


@dataclass
class Statement:
    line: int
    label: str | None  # a keyword is in lower case
    parts: list[str]  # one for each line
    comments: list[str]  # those behind a part, with their mark
    is_declaration: bool = False
    is_quoted: bool = False  # its label

    @property
    def text(self) -> str:
        return (", " if self.is_declaration and not self.parts[0] else " ").join(self.parts)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def extend(self, other: Statement) -> None:
        self.parts += other.parts
        self.comments += other.comments


def closest_keyword(label: str) -> str | None:
    """The one that a label may be a slip for."""
    return next(iter(get_close_matches(label.lower(), KEYWORDS, n=1, cutoff=0.7)), None)


def statements(text: str) -> list[Statement]:
    """A line that starts with a sign belongs to the one before, unless the next could claim it."""
    found = _with_continuations(text)
    joined: list[Statement] = []
    for each, following in zip(found, [*found[1:], None], strict=False):
        is_rest = _starts_with_sign(each) and "=" not in each.text
        is_claimed = following and _starts_with_sign(following) and "=" in following.text
        if joined and is_rest and not is_claimed and not joined[-1].is_declaration:
            joined[-1].extend(each)
        else:
            joined.append(each)
    return joined


def _with_continuations(text: str) -> list[Statement]:
    """The statements, each with the further lines that it is plain to need."""
    found: list[Statement] = []
    is_continued = has_sides = False
    for number, whole in enumerate(re.split(r"\r\n?|\n", text.lstrip("\ufeff")), 1):
        end = mark.start() if (mark := _COMMENT.search(masked(whole))) else len(whole)
        line = whole[:end].strip().removesuffix(";").strip()
        if not line or _HEADING.fullmatch(line):
            continue
        line, marks = _CONTINUED.subn("", line)
        own = _labelled(number, line, whole[end:])
        if found and (is_continued or _goes_on(found[-1], has_sides, own)):
            found[-1].extend(Statement(number, None, [line], own.comments))
        else:
            found.append(own)
            has_sides = False
        is_continued, has_sides = bool(marks), has_sides or "=" in line
    return found


def _labelled(number: int, line: str, comment: str) -> Statement:
    if not (found := _LABEL.fullmatch(line)):
        return Statement(number, None, [line], [comment])
    label, text = found.groups()
    if label.startswith("`"):
        return Statement(number, unquoted(label), [text], [comment], is_quoted=True)
    if label.lower() in (_LISTS if "=" in masked(text) else KEYWORDS):
        return Statement(number, label.lower(), [text], [comment], is_declaration=True)
    return Statement(number, label, [text], [comment])


def _goes_on(head: Statement, has_sides: bool, following: Statement) -> bool:
    """After a comma or a bare keyword, the items of a list may stand on lines of their own."""
    last, line = head.parts[-1], following.parts[0]
    if following.label is not None:
        return False
    if head.is_declaration:
        line = masked(line)
        is_item = "=" not in line or (head.label in _WITH_VALUES and _ITEM.fullmatch(line))
        return bool(is_item) and (last.endswith(",") or not head.parts[0])
    if has_sides and "=" in line:
        return False
    return not last or last.endswith((*_SIGNS, ",", "=", "(")) or line.startswith(("=", ")"))


def _starts_with_sign(statement: Statement) -> bool:
    return statement.label is None and statement.parts[0].startswith(_SIGNS)
