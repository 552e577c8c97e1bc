"""A sparse matrix as a table: on each line a row, a column and perhaps a value."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from mcp_ilp.formats.matrices import matrix_market
from mcp_ilp.formats.matrices.repeats import sum_repeats
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import MOST_TITLES, Row, usual_width
from mcp_ilp.formats.text.headings import triplet_columns
from mcp_ilp.formats.text.numbers import doubt_about, parse_entry, parse_real
from mcp_ilp.formats.text.sampling import whole_table
from mcp_ilp.limits import require_size
from mcp_ilp.problem.arrays import Floats, Indices, Sparse


@dataclass
class Triplets:
    """Entries as they are written. Where they count from is settled for A and F together."""

    source: Source
    places: Indices  # a row and a column for each entry
    values: Floats
    shape: tuple[int, int] | None  # if a line gives it


def read(source: Source, options: Options) -> Triplets | Sparse:
    if matrix_market.has_sign(source):  # its banner may say that half of the entries are left out
        return matrix_market.read(source, options)
    table = whole_table(source, options)
    rows = [row for row in table.rows if not row.marked]
    above = rows[:MOST_TITLES]
    start = next((i for i, row in enumerate(above) if parse_real(row.cells[0]) is not None), 0)
    start = max(start, int(bool(options.header)))
    heading, rows = rows[start - 1].cells if start else [], rows[start:]
    if not rows:
        raise source.error("it holds no entries")
    source.notes.append(f"row-column-value triplets {table.origin}")
    marked = sum(row.marked and row.line > rows[0].line for row in table.rows)
    source.notes += table.notes_on_skipping(rows[0].line, marked)

    rows = _in_order(rows, heading or "".join(table.comments[-1:]).lstrip("#%").split())
    if any(re.search(r"(?i)(?<![a-z-])symmetric\b", comment) for comment in table.comments):
        source.notes.append("a comment says symmetric, but only the entries that are listed count")
    if _marks_the_end(rows):
        source.notes.append(f"line {rows.pop().line} only marks the end")
    width, size = usual_width(rows[1:] or rows), None
    if len(rows[0].cells) < width or _counts_the_rest(source, rows, width):
        size, *rows = rows
    numbers = np.array([_numbers(source, row, width) for row in rows])
    places = numbers[:, :2].real.astype(np.int64)
    values = numbers[:, 2] + 1j * numbers[:, 3] if width == 4 else numbers[:, 2]
    source.doubt = doubt_about(cell for row in rows for cell in row.cells[2:])
    return Triplets(source, places, values, _shape(source, size, len(rows)) if size else None)


def as_matrices(*parts: Triplets) -> list[Sparse]:
    """The matrices. Those without a size line are square, and as large as any of them needs."""
    base = int(all(part.places.min() > 0 for part in parts))
    n = max(max(part.shape or [int(part.places.max()) + 1 - base]) for part in parts)
    require_size("the matrix", n, n)
    parts[0].source.notes.append(f"rows and columns count from {base}")
    matrices = []
    for part in parts:
        if (part.places - base >= (shape := part.shape or (n, n))).any():
            raise part.source.error(f"an entry lies outside the size {shape[0]} by {shape[1]}")
        rows, columns = (part.places - base).T
        matrices.append(sum_repeats(part.values, rows, columns, shape))
    return matrices


def _in_order(rows: list[Row], heading: list[str]) -> list[Row]:
    """The cells as row, column and value, wherever the heading has them. An index is left out."""
    heading = ["", *heading] if usual_width(rows) == len(heading) + 1 > 3 else heading
    if not (ends := triplet_columns(heading)):
        return rows
    order = [*ends, *(i for i, text in enumerate(heading) if text and i not in ends)]
    return [
        row._replace(cells=[row.cells[i] for i in order]) if len(row.cells) == len(heading) else row
        for row in rows
    ]


def _marks_the_end(rows: list[Row]) -> bool:
    """Whether the last line is all zeros, below entries that count from 1."""
    *earlier, last = rows
    if not earlier or any(parse_real(cell) != 0 for cell in last.cells):
        return False
    return all(parse_real(cell) != 0 for row in earlier for cell in row.cells[:2])


def _counts_the_rest(source: Source, rows: list[Row], width: int) -> bool:
    """Whether the first line is a size, such as Matrix Market's, although it is as wide as any."""
    first = [parse_real(cell) or 0 for cell in rows[0].cells]
    if len(rows) < 2 or len(first) > 3 or first[-1] != len(rows) - 1:
        return False
    largest = max(x.real for row in rows[1:] for x in _numbers(source, row, width)[:2])
    return len(first) > width or min(first[:-1]) >= largest


def _shape(source: Source, size: Row, entries: int) -> tuple[int, int]:
    """From "n", "n entries", "rows columns" or "rows columns entries"."""
    numbers = [_index(source, cell, size.line) for cell in size.cells]
    if len(numbers) == 3 and numbers[2] != entries:
        raise source.error(f"it promises {numbers[2]:,} entries, but has {entries:,}", size.line)
    rows, columns = numbers[0], numbers[0] if numbers[1:] in ([], [entries]) else numbers[1]
    source.notes.append(f"line {size.line} gives the size, {rows:,} by {columns:,}")
    return rows, columns


def _numbers(source: Source, row: Row, width: int) -> list[complex]:
    """The row, the column, the value or 1, and any imaginary part."""
    if len(row.cells) != width or not 2 <= width <= 4:
        cause = f"expected a row, a column and a value, not {len(row.cells)} cells"
        raise source.error(cause, row.line)
    numbers: list[complex] = [_index(source, cell, row.line) for cell in row.cells[:2]]
    for cell in row.cells[2:] or ["1"]:
        if (value := parse_entry(cell)) is None or value != value:
            raise source.error(f"the value {cell[:40]!r} is not a number", row.line)
        numbers.append(value)
    return numbers


def _index(source: Source, cell: str, line: int) -> int:
    value = parse_real(cell)
    if value is None or not 0 <= value < 1e15 or value % 1:
        raise source.error(f"{cell[:40]!r} is not the number of a row or column", line)
    return int(value)
