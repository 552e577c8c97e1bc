"""The words of a report, which differ between a system and its dual."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

SHOWN = 12  # names in a list, and lines in a listing, before it is cut short
WIDTH = 100  # characters, likewise


class Words(NamedTuple):
    equation: str
    state: str
    input: str
    signal: str  # the letter of the inputs
    matrix: str
    enters: str
    actuate: str
    involve: str  # what a row does with its columns
    involves: str
    fed_by: str
    controllable: str
    move: str  # what a signal does to a mode
    device: str


CONTROL = Words(
    *("equation", "state", "input", "u", "B", "enters", "actuate"),
    *("involve", "involves", "are fed by", "controllable", "move", "actuator"),
)
OBSERVE = Words(
    *("state", "equation", "output", "y", "C", "measures", "measure"),
    *("occur in", "occurs in", "act on", "observable", "see", "sensor"),
)


def counted(number: int, noun: str) -> str:
    """The number and the noun, in the plural where it needs one."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def loss_of(number: int, words: Words) -> str:
    devices = f"one {words.device}" if number == 1 else counted(number, words.device)
    return f"the loss of any {devices}"


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot act on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def listed(names: Sequence[str], total: int | None = None, most: int | None = SHOWN) -> str:
    """Names with commas between them, cut short if there are many. `total` counts them all."""
    total = len(names) if total is None else total
    shown = [
        f'"{name}"' if "," in name or name != name.strip() or not name else name
        for name in map(printable, names[:most])
    ]
    while most and len(shown) > 3 and len(", ".join(shown)) > WIDTH:
        shown.pop()
    return ", ".join(shown) + (f" and {total - len(shown):,} more" if total > len(shown) else "")
