"""A matrix written out in full, with or without labels."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcp_ilp.formats.text.cells import SPACE, Row, Table
from mcp_ilp.formats.text.headings import words
from mcp_ilp.formats.text.numbers import doubt_about, parse_entry
from mcp_ilp.problem.names import Names


@dataclass
class Layout:
    body: list[Row]
    column_labels: list[str] | None
    has_row_labels: bool
    skipped: int  # title rows

    @property
    def width(self) -> int:
        if self.column_labels is not None:
            return len(self.column_labels)
        return max(len(row.cells) for row in self.body) - self.has_row_labels


def is_text(cell: str) -> bool:
    return bool(cell) and parse_entry(cell) is None


def find_layout(table: Table, header: bool | None = None) -> Layout:
    """Tell the title rows, the row of labels and the column of labels from the numbers."""
    rows = [row for row in table.rows if not row.marked]
    if not rows:
        raise table.source.error("it holds no data")
    first = _first_data_row(rows, header, table.separator == SPACE)
    body = rows[first:]
    width = max(len(row.cells) for row in body)
    has_row_labels = 2 * sum(is_text(row.cells[0]) for row in body) > len(body)
    labels = rows[first - 1].cells if first and header is not False else []
    if len(labels) >= width and (not labels[0] or has_row_labels or _are_row_labels(labels, body)):
        return Layout(body, labels[1:], True, first - 1)
    if labels and len(labels) == width - 1 and (has_row_labels or len(body) == len(labels)):
        return Layout(body, labels, True, first - 1)  # R leaves the corner out
    if len(labels) == width and all(labels):
        return Layout(body, labels, False, first - 1)
    if first and sum(map(bool, labels)) > 1 and table.separator != SPACE:
        cause = f"there are {len(labels)} labels for {width - has_row_labels} columns"
        raise table.source.error(cause, rows[first - 1].line)
    return Layout(body, None, has_row_labels, first)


def read_dense(table: Table, header: bool | None = None) -> Any:
    """An array, or a DataFrame if there are labels."""
    layout, source = find_layout(table, header), table.source
    labelled = layout.has_row_labels and layout.column_labels is not None
    width, blanks, values = layout.width, 0, []
    numbering = [str(number) for number in range(len(layout.body))]
    is_numbered = layout.body[0].cells == numbering == [row.cells[0] for row in layout.body]
    if header is None and width > 3 and is_numbered:
        cause = (
            "cannot tell whether the first row and column are labels; pass --header or --no-header"
        )
        raise source.error(cause, layout.body[0].line)
    if width == 0:
        raise source.error("it holds no numbers")
    for number, row in enumerate(layout.body, 1):
        cells = row.cells[layout.has_row_labels :]
        may_be_short = labelled and table.separator != SPACE
        if len(cells) > width or (len(cells) < width and not may_be_short):
            raise source.error(f"row {number} has {len(cells)} entries, not {width}", row.line)
        blanks += width - sum(map(bool, cells))
        entries: list[complex] = [0.0] * width
        for column, cell in enumerate(cells):
            value = 0.0 if cell == "0" or (labelled and not cell) else parse_entry(cell)
            if value is None or value != value:
                what = "empty" if not cell else "NaN" if value else f"{cell[:40]!r}, not a number"
                cause = f"the entry at row {number}, column {column + 1} of the matrix is {what}"
                raise source.error(cause, row.line)
            entries[column] = value
        values.append(np.array(entries))
    source.doubt = source.doubt or doubt_about(
        cell for row in layout.body for cell in row.cells[layout.has_row_labels :]
    )

    for row in table.rows[: layout.skipped + 1]:
        if re.fullmatch(r"1\.0e[-+]\d+ ?\*", " ".join(row.cells)):
            source.doubt = f"line {row.line} is a factor that MATLAB printed, and is not applied"

    has_labels = {"row": layout.has_row_labels, "column": layout.column_labels is not None}
    sides = " and ".join(side for side in has_labels if has_labels[side])
    source.notes.append(f"dense matrix {table.origin}, with {sides or 'no'} labels")
    start = [row for row in table.rows if not row.marked][layout.skipped]
    marked = sum(row.marked and row.line > start.line for row in table.rows)
    source.notes += table.notes_on_skipping(start.line, marked)
    if labelled and words(start.cells[0])[:1] in (["from"], ["source"], ["src"]):
        source.notes.append(
            f"its corner says {start.cells[0][:40]!r}, but an arc is taken to run from the column "
            "to the row; --transpose reverses that"
        )
    if blanks:
        source.notes.append(f"{blanks:,} empty cells count as zero")
    return _with_labels(np.array(values), layout) if sides else np.array(values)


def _with_labels(values: Any, layout: Layout) -> Any:
    import pandas as pd

    frame = pd.DataFrame(values)
    if layout.has_row_labels:
        rows = Names.of((row.cells[0] for row in layout.body), "rows")
        frame.index = pd.Index(list(rows), dtype=object)
    if layout.column_labels is not None:
        frame.columns = pd.Index(list(Names.of(layout.column_labels, "columns")), dtype=object)
    return frame


def _first_data_row(rows: list[Row], header: bool | None, spaced: bool) -> int:
    first = next((i for i, row in enumerate(rows) if _is_data(row, rows[-1], spaced)), None)
    if first is None:
        first = min(1, len(rows) - 1)
    elif first < len(rows) - 1 and header is not False:
        first += _has_numbered_columns(rows[first:]) or (bool(header) and first == 0)
    # Under a row of labels, a row with a label and nothing else is a row of zeros.
    above = next((i for i in range(first - 1, -1, -1) if len(rows[i].cells) > 1), None)
    if above is not None and not spaced and len(rows[above].cells) == len(rows) - above:
        return above + 1
    return first


def _is_data(row: Row, last: Row, spaced: bool) -> bool:
    """Whether the cells, but for a label, are mostly numbers."""
    rest = [cell for cell in row.cells[1:] if cell]
    if not rest or (spaced and len(row.cells) != len(last.cells)):
        return not is_text(row.cells[0])
    return 2 * sum(map(is_text, rest)) < len(rest)


def _has_numbered_columns(rows: list[Row]) -> bool:
    """Whether the first row is labels that happen to be numbers, as pandas writes by default."""
    cells = rows[0].cells
    counting = len(rows) == len(cells) + 1 > 3 and cells == [str(i) for i in range(len(cells))]
    return not cells[0] or counting or (is_text(cells[0]) and _are_row_labels(cells, rows[1:]))


def _are_row_labels(labels: list[str], body: list[Row]) -> bool:
    return len(body) == len(labels) - 1 and sorted(labels[1:]) == sorted(r.cells[0] for r in body)
