"""Where an edge list keeps its weights."""

from __future__ import annotations

import io
import re
from typing import NamedTuple

import numpy as np

from mcp_ilp.formats.networks.edge_lists.choosing import column_named
from mcp_ilp.formats.networks.edge_lists.columns import are_row_numbers, column
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.networks.weights import WeightCells, parse_weight
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import SPACE, Row, Table
from mcp_ilp.formats.text.headings import name_among, weight_likeness
from mcp_ilp.formats.text.numbers import doubt_about
from mcp_ilp.problem.arrays import Floats


class WeightColumn(NamedTuple):
    name: str  # as --weights takes it
    number: int | None  # None for a key of the dictionary with which NetworkX ends a line
    likeness: int = 1  # what its heading suggests; see `weight_likeness`
    has_gaps: bool = False  # zeros, or cells without a number, among the first rows
    rival: str | None = None  # another column that has them too, and could as well be meant


def find_weights(table: Table, layout: Layout, options: Options) -> WeightColumn | None:
    """The column that the user names, else the likeliest column of numbers."""
    named = None if options.weights is None else str(options.weights)
    if table.separator is not None and re.search(r"\{('.*)?\}$", table.source.opening[:9999], re.M):
        keys = set(re.findall(r"[{ ]'([^']*)': ", table.source.opening))
        wanted = named if named and not named.isdecimal() else "weight"
        return WeightColumn(name_among(wanted, keys) or wanted, None)
    if named is not None:
        if (number := column_named(table, layout.header, layout.body[0], named)) in layout.columns:
            raise table.source.error("the weights must be in another column than the nodes")
        return WeightColumn(named if named.isdecimal() else layout.name_of(number), number)
    others = (number for number in range(min(layout.width, 50)) if number not in layout.columns)
    found = [each for number in others if (each := _numeric_column(layout, number))]
    found.sort(key=lambda each: (each.likeness < 0, not each.has_gaps, -each.likeness))
    if len(found) > 1 and found[1].has_gaps and found[1].likeness == found[0].likeness:
        return found[0]._replace(rival=found[1].name)
    return found[0] if found else None


def _numeric_column(layout: Layout, number: int) -> WeightColumn | None:
    cells, heading = column(layout.body, number), layout.header_cell(number)
    values = [parse_weight(cell) for cell in cells if cell.upper() not in ("NA", "NAN", "N/A")]
    is_index = number < max(layout.columns) and (not heading or are_row_numbers(cells))
    if is_index or 2 * values.count(None) >= len(values):
        return None
    has_gaps = len(values) < len(layout.body) or not all(values)
    return WeightColumn(layout.name_of(number), number, weight_likeness(heading), has_gaps)


def weight_cells(table: Table, rows: list[Row], weights: WeightColumn) -> list[str]:
    """Empty for a row without a weight."""
    if weights.number is not None:
        return [row.cell(weights.number) for row in rows]
    entry = re.compile(rf"[{{ ]'{re.escape(weights.name)}': (?:np\.\w+\()?([^,)}}]*)")
    lines = table.source.text.split("\n", rows[-1].line if rows else 0)
    return [found[1] if (found := entry.search(lines[row.line - 1])) else "" for row in rows]


def row_weights(table: Table, rows: list[Row], weights: WeightColumn, is_required: bool) -> Floats:
    texts = weight_cells(table, rows, weights)
    if is_required and weights.number is None and not any(texts):
        raise table.source.error(f"no edge has a value named {weights.name!r}")
    cells = [(text, row.line) for text, row in zip(texts, rows, strict=True)]
    return WeightCells(cells).weights(table.source, is_required)


def column_weights(source: Source, layout: Layout, separator: str, number: int) -> Floats:
    """The weights of a large file that the scanner found to be regular."""
    import pandas as pd

    body = source.text.split("\n", layout.first_line - 1)[-1]
    pattern = r"\s+" if separator == SPACE else separator
    frame = pd.read_csv(io.StringIO(body), sep=pattern, header=None, usecols=[number], dtype=str)
    positions, texts = pd.factorize(frame[number])
    if unreadable := [text for text in texts if parse_weight(text) is None]:
        line = layout.first_line + body.count("\n", 0, body.index(unreadable[0]))
        raise source.error(f"the weight {unreadable[0][:40]!r} is not a number", line)
    source.doubt = doubt_about(texts)
    return np.array([parse_weight(text) for text in texts])[positions]
