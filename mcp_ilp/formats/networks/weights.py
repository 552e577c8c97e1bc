"""Numbers beside the arcs count only if they are known to be weights."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import doubt_about, parse_real
from mcp_ilp.problem.arrays import Floats, Indices, Mask, mask_of
from mcp_ilp.words import counted

_FLAGS = {"yes": 1.0, "no": 0.0, "y": 1.0, "n": 0.0}


def parse_weight(text: str) -> float | None:
    value = _FLAGS.get(text.lower(), parse_real(text))
    return value if value == value else None


def differ_from_one(cells: Iterable[str]) -> bool:
    """Whether these weights would give another matrix than the arcs alone."""
    return any(parse_weight(cell) not in (None, 1) for cell in cells)


class WeightCells:
    """Cells of weights, each with its line. None is an edge without one."""

    def __init__(self, cells: Sequence[tuple[str | None, int]]) -> None:
        self._cells = cells
        self._numbers = [parse_weight(text or "") for text, _ in cells]

    @property
    def has_zero(self) -> bool:
        return 0 in self._numbers

    def weights(self, source: Source, is_required: bool) -> Floats:
        """What is no number counts as 1, unless numbers are required."""
        if is_required and None in self._numbers:
            text, line = self._cells[self._numbers.index(None)]
            what = f"the weight {text[:40]!r} is not a number" if text else "the weight is missing"
            raise source.error(f"{what}, so it is unclear whether there is an arc", line)
        if is_required:
            source.doubt = doubt_about(text for text, _ in self._cells if text)
        return np.array([1.0 if number is None else number for number in self._numbers])


def lists_all_pairs(tails: Indices, heads: Indices) -> str | None:
    """Which pairs a table has a row for, if it has one for every pair of some kind."""
    n = 1 + int(max(tails.max(), heads.max()))
    is_source, is_target = mask_of(tails, n), mask_of(heads, n)
    sources, targets = int(is_source.sum()), int(is_target.sum())
    wanted = sources * targets - int((is_source & is_target).sum())
    if 2 * len(tails) < wanted:
        return None
    pairs = np.unique((tails.astype(np.int64) * n + heads)[tails != heads])
    if len(pairs) == n * (n - 1) > 0:
        return "every pair of nodes"
    if len(pairs) == wanted and sources > 1 and targets > 2:
        return "every source with every target"
    degrees = np.sort(np.bincount(pairs // n, minlength=n))
    one_way = len(np.intersect1d(pairs, pairs % n * n + pairs // n)) == 0
    if n > 3 and one_way and np.array_equal(degrees, np.arange(n)):  # a matrix's upper triangle
        return "every pair of nodes, in one order (pass --undirected if both are meant)"
    return None


def are_weights(
    source: Source, zeros: Mask, column: str, options: Options, pairs: str | None
) -> bool:
    """Whether the numbers are known to be weights, so that a row with 0 is no arc.

    `column` is what --weights takes; `pairs` is from `lists_all_pairs`.
    """
    number = int(zeros.sum())
    if options.weights is None and pairs is None:
        if number:
            source.notes.append(
                f"{counted(number, 'arc')} with 0 in {column_label(column)} "
                f"{'is' if number == 1 else 'are'} kept; if that is a weight and 0 means no arc, "
                f"pass --weights {as_argument(column)}"
            )
        return False
    why = f"it lists {pairs}, so " if pairs and options.weights is None else ""
    rule = f"a weight of 0 in {column_label(column)} is no arc"
    source.notes.append(f"{why}{rule}: {number:,} left out")
    return True


def column_label(column: str) -> str:
    return f"column {column}" if column.isdecimal() else repr(column)


def as_argument(text: str) -> str:
    """In quotes if a shell would split it; double ones, which Windows knows too."""
    return text if re.fullmatch(r"[\w=.+-]+", text) else f'"{text}"'
