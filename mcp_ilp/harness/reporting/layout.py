"""A table of text, and its forms for a terminal and for Markdown."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from mcp_ilp.formats.text.escaping import for_markdown
from mcp_ilp.words import WIDTH, printable


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    cells: pd.DataFrame  # of text
    labels: int  # how many columns, from the left, say what a row is about
    has_total: bool = False
    across: str | None = None  # the key whose values head columns, as in "n = 10"
    is_whole: bool = False  # no column is left out, as the user chose them

    def trimmed(self) -> Table:
        """Without the columns that are empty or all zero."""
        kept = [
            number
            for number, (_, column) in enumerate(self.cells.items())
            if self.is_whole or not all(_is_nothing(text, number < self.labels) for text in column)
        ]
        labels = sum(number < self.labels for number in kept)
        return replace(self, cells=self.cells.iloc[:, kept], labels=labels)


def _is_nothing(text: str, is_label: bool) -> bool:
    return not text or (not is_label and re.fullmatch(r"0(\.0+)?( ± 0\.0+)?", text) is not None)


def as_text(table: Table) -> str:
    lines = aligned(table, printable, printable)
    caption = textwrap.wrap(printable(table.caption), WIDTH, break_on_hyphens=False)
    return "\n".join([*caption, *("  ".join(line).rstrip() for line in lines)]) + "\n"


def as_markdown(table: Table, caption: Callable[[str], str] = for_markdown) -> str:
    header, *body = aligned(table, for_markdown, caption)
    rule = [
        "-" * max(len(name) - 1, 2) + ("-" if column < table.labels else ":")
        for column, name in enumerate(header)
    ]
    lines = [f"| {' | '.join(line)} |" for line in (header, rule, *body)]
    return "\n".join([caption(table.caption), "", *lines]) + "\n"


def aligned(
    table: Table, cell: Callable[[str], str], heading: Callable[[str], str]
) -> list[tuple[str, ...]]:
    """The header and the rows, padded so that the columns line up."""
    columns = []
    for number, (name, column) in enumerate(table.cells.items()):
        texts = [heading(str(name)), *map(cell, column)]
        width = max(map(len, texts))
        columns.append([t.ljust(width) if number < table.labels else t.rjust(width) for t in texts])
    return list(zip(*columns, strict=True))
