"""Where an edge list keeps its weights."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from mcp_ilp.formats.networks.edge_lists.columns import column
from mcp_ilp.formats.networks.edge_lists.layout import Layout, column_named
from mcp_ilp.formats.networks.weights import is_zero, parse_weight
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.text.cells import Row, Table
from mcp_ilp.formats.text.headings import is_time, weight_column
from mcp_ilp.problem.arrays import Mask


class WeightColumn(NamedTuple):
    name: str  # as --weights takes it
    number: int | None  # None for a key of the dictionary with which NetworkX ends a line
    is_time: bool = False


def find_weights(table: Table, layout: Layout, options: Options) -> WeightColumn | None:
    """The column that the user names, else one headed like weights, else the next of numbers."""
    named = None if options.weights is None else str(options.weights)
    if table.separator is not None and re.search(r"\{('.*)?\}$", table.source.opening[:9999], re.M):
        return WeightColumn(named if named and not named.isdecimal() else "weight", None)
    header = layout.header or []
    if named is not None:
        if (number := column_named(table, header, layout.body[0], named)) in layout.columns:
            raise table.source.error("the weights must be in another column than the nodes")
        return WeightColumn(named, number)
    headed = weight_column(["" if i in layout.columns else text for i, text in enumerate(header)])
    for number in range(max(layout.columns) + 1, layout.width) if headed is None else [headed]:
        values = [parse_weight(cell) for cell in column(layout.body, number)]
        if 2 * values.count(None) < len(values):
            heading = "".join(header[number : number + 1])
            return WeightColumn(heading or str(number + 1), number, is_time(heading))
    return None


def zero_rows(table: Table, rows: list[Row], weights: WeightColumn, is_required: bool) -> Mask:
    source, texts = table.source, list[str | None]()
    if (number := weights.number) is not None:
        texts += ["".join(row.cells[number : number + 1]) for row in rows]
    else:
        entry = re.compile(rf"[{{ ]'{re.escape(weights.name)}': (?:np\.\w+\()?([^,)}}]*)")
        lines = source.text.split("\n")
        texts += [
            found[1] if (found := entry.search(lines[row.line - 1])) else None for row in rows
        ]
        if is_required and not any(texts):
            raise source.error(f"no edge has a value named {weights.name!r}")
    pairs = zip(texts, rows, strict=True)
    return np.array([is_zero(source, text, row.line, is_required) for text, row in pairs], bool)
