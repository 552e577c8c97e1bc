"""Links of several kinds in one file, of which the option `where` keeps some."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from mcp_ilp.formats.networks.weights import as_argument, column_label
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.headings import names_a_kind
from mcp_ilp.formats.text.numbers import parse_real
from mcp_ilp.problem.arrays import Mask
from mcp_ilp.words import counted, listed

FEW = 8  # kinds


def kind_mask(source: Source, column: str, cells: Sequence[str], wanted: Collection[str]) -> Mask:
    """Which links have one of the `wanted` values. A value that none has is taken for a slip."""
    kinds = dict.fromkeys(cells)
    for value in wanted:
        if value not in kinds:
            raise source.error(
                f"no link has {value!r} in {column_label(column)}; it holds {listed(list(kinds))}"
            )
    kept = np.array([cell in wanted for cell in cells], dtype=np.bool_)
    source.notes.append(
        f"where {column_label(column)} is {' or '.join(wanted)}: "
        f"{kept.sum():,} of {counted(len(cells), 'link')}"
    )
    return kept


def require_links(source: Source, kept: Mask) -> Mask:
    if not kept.any():
        raise source.error("no link meets all the conditions of --where at once")
    return kept


def remark_on_kinds(columns: Iterable[tuple[str, Sequence[str]]]) -> list[str]:
    """A note on the likeliest of the ignored columns that sort the links into a few kinds."""
    for column, cells in sorted(columns, key=lambda each: not names_a_kind(each[0])):
        kinds = [kind for kind in dict.fromkeys(cells) if kind]
        if not 1 < len(kinds) <= min(FEW, len(cells) - 1):
            continue
        if names_a_kind(column) or not any(map(_is_measured, kinds)):
            example = as_argument(f"{column}={kinds[0]}")
            if "," in kinds[0]:
                example = f"'{column}=\"{kinds[0]}\"'"
            return [
                f"{column_label(column)} sorts the links into kinds ({listed(kinds)}), and all "
                f"are read; to keep some, list them as in --where {example}"
            ]
    return []


def _is_measured(cell: str) -> bool:
    """A number, a date or a time."""
    return parse_real(cell) is not None or re.fullmatch(r"\d[\d\s:/.,TZ+-]*", cell) is not None
