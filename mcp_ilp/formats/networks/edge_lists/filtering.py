"""The option `where` on the rows of an edge list, and the remark that points to it."""

from __future__ import annotations

import csv
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.choosing import column_named
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.networks.edge_lists.weight_column import WeightColumn, row_weights
from mcp_ilp.formats.networks.kinds import kind_mask, remark_on_kinds, require_links
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import SAMPLE, Row, Table, split_line
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.names import Names
from mcp_ilp.words import counted


def filter_arcs(
    table: Table,
    layout: Layout,
    rows: list[Row],
    arcs: Arcs,
    weights: WeightColumn | None,
    options: Options,
) -> Arcs:
    """The arcs whose rows meet the conditions. There is one of `rows` for each arc."""
    source, kept = table.source, np.ones(len(rows), dtype=np.bool_)
    for name, values in options.where.items():
        number = column_named(table, layout.header, layout.body[0], name)
        kept &= kind_mask(source, layout.name_of(number), [x.cell(number) for x in rows], values)
    require_links(source, kept)

    n, ends = len(arcs.nodes), np.stack([arcs.tails, arcs.heads])
    stays = mask_of(ends[:, kept], n) | ~mask_of(ends, n) | arcs.has_declared_size
    if lost := n - int(stays.sum()):
        source.notes.append(f"{counted(lost, 'node')} left out, with links of other kinds only")
    tails, heads = (np.cumsum(stays) - 1)[ends[:, kept]]
    chosen = Arcs(Names(tuple(compress(arcs.nodes, stays))), tails, heads)
    if arcs.both_ways is not None:
        chosen.both_ways = list(compress(arcs.both_ways, kept))
    if weights is None or arcs.zeros is None:
        return chosen
    numbers = partial(row_weights, table, list(compress(rows, kept)), weights, True)
    return replace(chosen, zeros=arcs.zeros[kept], numbers=numbers)


def remark_on_columns(layout: Layout, rows: list[Row], used: list[int | None]) -> list[str]:
    """On a column that holds kinds of link, and is none of those that are `used`."""
    ignored = (number for number in range(min(layout.width, 50)) if number not in used)
    return remark_on_kinds(
        (layout.name_of(number), [row.cell(number) for row in rows]) for number in ignored
    )


def rows_throughout(source: Source, head: Table, layout: Layout) -> list[Row]:
    """The first rows of a large, regular file, and some from all over it, as it may be sorted."""
    rows, data = list(layout.body), source.data
    start = len(head.source.data)
    for place in range(start, len(data), max((len(data) - start) // SAMPLE, 1)):
        lines = data[place : place + 4_000].splitlines()[1:-1]  # the outer ones may be cut
        with suppress(csv.Error, IndexError):
            rows.append(Row(0, split_line(lines[0].decode(errors="replace"), str(head.separator))))
    return rows
