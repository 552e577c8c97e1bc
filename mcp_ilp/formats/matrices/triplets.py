"""A sparse matrix as a table: on each line a row, a column and perhaps a value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import MOST_TITLES, Row, usual_width
from mcp_ilp.formats.text.headings import are_triplet_headings
from mcp_ilp.formats.text.numbers import parse_entry, parse_real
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


def read(source: Source, options: Options) -> Triplets:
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

    width, size = usual_width(rows[1:] or rows), None
    if len(rows[0].cells) < width or _counts_the_rest(source, rows, width):
        size, *rows = rows
    numbers = np.array([_numbers(source, row, width) for row in rows])
    places = numbers[:, :2].astype(np.int64)
    if are_triplet_headings(heading[1::-1]):  # the column comes first
        places = places[:, ::-1]
    values = np.abs(numbers[:, 2] + 1j * numbers[:, 3]) if width == 4 else numbers[:, 2]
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
        matrices.append(sp.coo_array((part.values, (part.places - base).T), shape=shape))
    return matrices


def _counts_the_rest(source: Source, rows: list[Row], width: int) -> bool:
    """Whether the first line is a size, such as Matrix Market's, although it is as wide as any."""
    first = [parse_real(cell) or 0 for cell in rows[0].cells]
    if len(rows) < 2 or len(first) > 3 or first[-1] != len(rows) - 1:
        return False
    largest = max(max(_numbers(source, row, width)[:2]) for row in rows[1:])
    return len(first) > width or min(first[:-1]) >= largest


def _shape(source: Source, size: Row, entries: int) -> tuple[int, int]:
    """From "n", "n entries", "rows columns" or "rows columns entries"."""
    numbers = [_index(source, cell, size.line) for cell in size.cells]
    if len(numbers) == 3 and numbers[2] != entries:
        raise source.error(f"it promises {numbers[2]:,} entries, but has {entries:,}", size.line)
    rows, columns = numbers[0], numbers[0] if numbers[1:] in ([], [entries]) else numbers[1]
    source.notes.append(f"line {size.line} gives the size, {rows:,} by {columns:,}")
    return rows, columns


def _numbers(source: Source, row: Row, width: int) -> list[float]:
    """The row, the column, the value or 1, and any imaginary part."""
    if len(row.cells) != width or not 2 <= width <= 4:
        raise source.error(
            f"expected a row, a column and a value, not {len(row.cells)} cells", row.line
        )
    numbers: list[float] = [_index(source, cell, row.line) for cell in row.cells[:2]]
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
