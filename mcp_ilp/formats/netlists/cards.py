"""A netlist's *cards*: its lines, with continuations joined and included files put in."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.formats.source import Source
from mcp_ilp.limits import MAX_NESTING, MAX_NETLIST
from mcp_ilp.words import listed

GROUND = ("0", "gnd")
_COMMENT = re.compile(r";|//|(?<!\S)\$(?!\S)")
_WORD = re.compile(r"""\{[^{}]*\}|'[^']*'|"[^"]*"|[^\s=,(){}']+|[={}']""")
_INCLUDE = re.compile(r"""(?i)\.(?:inc|incl|include|lib)\s+("[^"]*"|'[^']*'|\S+)\s*(\S*)""")


class Card(NamedTuple):
    place: str  # its file and its first line
    text: str
    words: list[str]  # commas and round brackets only separate them

    @property
    def key(self) -> str:
        return self.words[0].lower()

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.place}: {cause}")


class Deck:
    """All cards of a netlist. It is charged for what it grows to, since that can be exponential."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.source, self.encoding = source, encoding
        self.notes: list[str] = []
        self.included: dict[Path, Source] = {}
        self.room = MAX_NETLIST + 50 * len(source.data)
        title, _, rest = source.text.partition("\n")
        self.cards = list(self._cards(source, rest, 2, ()))
        self._require_title(title.strip())
        if self.included:
            self.notes.append(f"included: {listed([path.name for path in self.included])}")

    def charge(self, card: Card, characters: int) -> None:
        self.room -= characters
        if self.room < 0:
            cause = "with its subcircuits and included files written out, the netlist is too large"
            raise card.error(cause, LimitError)

    def _require_title(self, title: str) -> None:
        """SPICE skips the first line whatever it holds, which loses a part of a pasted netlist."""
        words = _WORD.findall(title.lower())
        nodes = {*GROUND, *(word.lower() for card in self.cards for word in card.words[1:5])}
        is_part = len(words) > 2 and words[0][0].isalpha() and set(words[1:3]) <= nodes
        has_value = len(words) > 3 and re.match(r"[rclvi]\w*$", words[0]) and words[3][0].isdigit()
        if is_part or has_value or re.match(r"(?i)\.(?!title)\w", title):
            raise self.source.error(
                f"SPICE takes the first line for a title, but {title[:40]!r} looks like a part of "
                "the circuit; put a title above it or, if it is one, a * before it",
                1,
            )

    def _cards(
        self, source: Source, text: str, first: int, callers: tuple[object, ...]
    ) -> Iterator[Card]:
        is_script = False
        for card in _joined(source, text, first):
            if card.key in (".control", ".endc"):
                is_script = card.key == ".control"
            elif is_script:
                if card.key.startswith("alter"):
                    self.notes.append(f"{card.text[:40]!r} in .control is not applied")
            elif card.key == ".end":
                if not callers:
                    return
            elif card.key in (".inc", ".incl", ".include", ".lib"):
                yield from self._include(source, card, callers)
            else:
                yield card

    def _include(self, source: Source, card: Card, callers: tuple[object, ...]) -> Iterator[Card]:
        if not (found := _INCLUDE.fullmatch(card.text)):
            raise card.error(f"{card.words[0]} takes one file; put a name with spaces in quotes")
        name, section = found[1].strip("\"'"), found[2].lower()
        path = self._path(source, card, name)
        if (path, section) in callers or len(callers) == MAX_NESTING:
            raise card.error(f"{name} includes itself, or files include each other too deeply")
        if path not in self.included:
            self.included[path] = Source.open(path, self.encoding)
            self.room += 50 * len(self.included[path].data)
        file = self.included[path]
        text, first = file.text, 1
        self.charge(card, 1_000 + 5 * len(text))
        if section:
            start = re.search(rf"(?im)^[ \t]*\.lib[ \t]+{re.escape(section)}[ \t]*$", text)
            if not start:
                raise card.error(f"{name} has no section {found[2]}")
            first = text.count("\n", 0, start.end()) + 1
            text = re.split(r"(?im)^[ \t]*\.endl\b", text[start.end() :], maxsplit=1)[0]
        yield from self._cards(file, text, first, (*callers, (path, section)))

    def _path(self, source: Source, card: Card, name: str) -> Path:
        """Links are followed before it is decided whether the file lies inside the folder."""
        if self.source.path is None or source.path is None:
            raise card.error(f"{name} cannot be included in a netlist that is no file of its own")
        folder = Path(os.path.realpath(self.source.path.parent))
        path = Path(os.path.realpath(source.path.parent / name.replace("\\", "/")))
        if not path.is_relative_to(folder):
            raise card.error(
                f"{name} lies outside the netlist's folder; copy it there, or remove the line"
            )
        if not os.path.isfile(path):
            raise card.error(f"there is no file {name} to include")
        return path


def _joined(source: Source, text: str, first: int) -> Iterator[Card]:
    """A line that starts with + goes on from the one before, also across comments."""
    lines: list[tuple[int, list[str]]] = []
    for number, whole in enumerate(text.split("\n"), first):
        line = _COMMENT.split(whole, maxsplit=1)[0].strip()
        if line.startswith("+"):
            if not lines:
                raise source.error("a line that starts with + has none before it", number)
            lines[-1][1].append(line[1:])
        elif line and line[0] != "*":
            lines.append((number, [line]))
    source.require_decoded(line for _, parts in lines for line in parts)
    for number, parts in lines:
        line = " ".join(parts)
        yield Card(f"{source.name}, line {number}", line, _WORD.findall(line) or [line])
