"""The words of a report, which differ between a system and its dual."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import accumulate
from typing import NamedTuple

SHOWN = 12  # names in a list, and lines in a listing, before it is cut short
WIDTH = 100  # characters, likewise

_are_whole = ContextVar("are_whole", default=False)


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
    stabilisable: str


CONTROL = Words(
    *("equation", "state", "input", "u", "B", "enters", "actuate"),
    *("involve", "involves", "are fed by", "controllable", "move", "actuator", "stabilisable"),
)
OBSERVE = Words(
    *("state", "equation", "output", "y", "C", "measures", "measure"),
    *("occur in", "occurs in", "act on", "observable", "see", "sensor", "detectable"),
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


@contextmanager
def whole_lists(is_wanted: bool = True) -> Iterator[None]:
    """Within the block no list is cut short."""
    token = _are_whole.set(is_wanted)
    try:
        yield
    finally:
        _are_whole.reset(token)


def shown_of(total: int, most: int = SHOWN) -> int:
    """How many of `total` items a report shows. It never leaves out just one."""
    return total if _are_whole.get() or total <= most + 1 else most


def listed(names: Sequence[str], total: int | None = None, most: int = SHOWN) -> str:
    """Names with commas between them, cut short if there are many.

    With a `total`, only the first `shown_of(total)` names need be given.

    >>> listed("abcd", most=3), listed("abcde", most=3)
    ('a, b, c, d', 'a, b, c and 2 more')
    """
    total = len(names) if total is None else total
    texts = [
        f'"{name}"' if "," in name or name != name.strip() or not name else name
        for name in map(printable, names[: shown_of(total, most)])
    ]
    fitting = sum(width <= WIDTH + 2 for width in accumulate(len(text) + 2 for text in texts))
    texts = texts[: shown_of(total, max(fitting, 3))]
    return ", ".join(texts) + (f" and {total - len(texts):,} more" if total > len(texts) else "")
