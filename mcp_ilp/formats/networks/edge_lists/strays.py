"""Rows and cells that do not belong among the arcs."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_numbers,
    are_row_numbers,
    column,
    whole_numbers,
)
from mcp_ilp.formats.networks.edge_lists.doubt import Doubt
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.text.cells import Table
from mcp_ilp.formats.text.numbers import parse_count


def odd_rows(layout: Layout, arcs: Arcs) -> Iterator[Doubt]:
    """A second header, or a closing line in words under arcs that are all numbers."""
    if arcs.nodes.are_numbers or len(arcs) < 3:
        return
    header = layout.header or []
    if layout.header_line is not None and max(layout.columns) < len(header):
        names = list(arcs.nodes)
        ends = [header[end] for end in layout.columns]
        if all(name in names for name in ends):
            tail, head = map(names.index, ends)
            if ((arcs.tails == tail) & (arcs.heads == head)).any():
                cause = "its header comes again among the arcs, so it may hold two tables"
                yield Doubt(cause, "keep one header, above the arcs of one network")
    older = 1 + max(arcs.tails[:-1].max(), arcs.heads[:-1].max())  # names come in order of use
    new = [name for name in arcs.nodes[older:] if parse_count(name) is None]
    if new and all(map(str.isdecimal, arcs.nodes[:older])):
        cause = f"the nodes are numbers, but the last line has {new[0][:40]!r}"
        yield Doubt(cause, "remove it if it is no arc")


def table_of_nodes_first(table: Table, layout: Layout, arcs: Arcs) -> Iterator[Doubt]:
    """Ids with labels, or a section that a comment calls the nodes, and then the arcs."""
    comments = "\n".join(table.comments)
    sections = re.search(r"(?ims)^\W+(nodes|vertices)\W*$.*^\W+(edges|arcs|links)\W*$", comments)
    keys, labels = (column(layout.body[:3], end) for end in layout.columns)
    last = [arcs.nodes[ends[-1]] for ends in (arcs.tails, arcs.heads) if len(arcs)]
    are_labelled = are_row_numbers(keys) and not any(map(str.isdecimal, labels))
    has_sections = sections and len(table.comments) > table.comments_above
    if (are_labelled and whole_numbers(last)) or has_sections:
        advice = "put a line with only '#' between the two, and end the file's name in .tgf"
        yield Doubt("it seems to list the nodes first, and then the arcs", advice)


def row_of_units(layout: Layout) -> Iterator[Doubt]:
    first, *rest = layout.body
    names = {name for end in layout.columns for name in column(rest, end)}
    if layout.header_line is None or len(rest) < 2 or not names.isdisjoint(first.cells):
        return
    for number, cell in enumerate(first.cells):
        below = column(rest, number)
        is_text = cell and cell.upper() != "NA" and not are_numbers([cell])
        if is_text and below and are_numbers(below):
            cause = f"{cell[:40]!r} stands above numbers, as a unit or a second header does"
            yield Doubt(cause, "remove the line if it is no arc", first.line)


def lists_in_cells(layout: Layout) -> Iterator[Doubt]:
    """Several nodes in the place of one: an adjacency list, or a logical expression."""
    tails, heads = layout.ends
    if len(keys := set(tails)) < len(tails):
        return
    advice = "write one arc on each line"
    for cell in sorted(set(heads) - keys):
        parts = [part for part in re.split(r"[,;&|!()\s]+", cell) if part]
        if re.search(r"[,;&|!]", cell) and 2 * sum(part in keys for part in parts) > len(parts):
            yield Doubt(f"{cell[:40]!r} is made of the names of other nodes", advice)
    third = column(layout.body, 2)
    has_further_nodes = len(set(third)) > 1 and keys.issuperset(third)
    if layout.header is None and has_further_nodes and len(third) < len(tails):
        yield Doubt("some lines go on with further nodes, as in an adjacency list", advice)
