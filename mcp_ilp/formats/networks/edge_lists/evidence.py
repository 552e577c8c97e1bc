"""What speaks against taking a table for a list of arcs.

Nearly any table has two columns, so each kind of table that is often mistaken for arcs has a
test here, or in one of the modules that this one calls. A test yields its doubts, if it has any.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mcp_ilp.formats.networks.edge_lists import other_columns, size_lines, strays
from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_increasing,
    are_numbers,
    are_row_numbers,
    column,
    could_be_node,
    fill_a_range,
    overlap,
    resembles,
    whole_numbers,
)
from mcp_ilp.formats.networks.edge_lists.doubt import HEAD_THEM, TRIPLETS, Doubt
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.text.cells import Table
from mcp_ilp.formats.text.headings import describes_nodes, triplet_columns
from mcp_ilp.formats.text.numbers import parse_real


def in_the_comments(table: Table, layout: Layout) -> Iterator[Doubt]:
    """LGL with whole numbers for names and weights looks like arcs under comments."""
    names = [comment[1:].strip() for comment in table.comments if comment[0] == "#"]
    numbers = whole_numbers(names) if layout.width == 2 and table.comments_above else None
    are_sections = layout.body[0].cells[:1] == names[:1]  # each above its own arcs
    if numbers and (len(numbers) > 1 or numbers[0] <= 1) and not are_sections:
        advice = "if each is a node with its neighbours under it, pass --format lgl"
        yield Doubt("its comments are all bare numbers", advice)


def in_the_columns(layout: Layout, is_network: bool) -> Iterator[Doubt]:
    """From the first rows. `is_network`: the suffix, a comment or the user calls it one."""
    yield from strays.row_of_units(layout)
    yield from strays.lists_in_cells(layout)
    if layout.are_named:
        yield from other_columns.despite_header(layout)
        return
    body, (tail, head) = layout.body, layout.columns
    if triplet_columns(layout.header or []):
        yield Doubt("its headings are those of a matrix's entries", TRIPLETS, layout.header_line)
    yield from _not_nodes(layout)
    if layout.header is None and layout.width > 2:
        yield from other_columns.without_header(body)
    if layout.header and not is_network:
        keys, headings = column(body, tail), map(layout.header_cell, layout.columns)
        if describes_nodes(*headings) and len(set(keys)) == len(keys):
            cause = f"{layout.heading(tail)} and {layout.heading(head)} head a table of nodes"
            yield Doubt(f"{cause} or values, with no arcs", "read the file that lists the arcs")


def in_the_arcs(table: Table, layout: Layout, arcs: Arcs, is_network: bool) -> Iterator[Doubt]:
    """From the whole file."""
    yield from strays.odd_rows(layout, arcs)
    if layout.are_named:
        return
    yield from strays.table_of_nodes_first(table, layout, arcs)
    yield from size_lines.closing_line(arcs)
    if is_network or layout.has_source_heading or len(arcs) < 2:
        return
    if np.array_equal(arcs.tails[:1000], arcs.heads[:1000]) and (arcs.tails == arcs.heads).all():
        yield Doubt("both columns are the same, as in a table of nodes", HEAD_THEM)
    if len(arcs.nodes) == 2 < len(arcs) and arcs.nodes == ["0", "1"]:
        yield Doubt("it holds only zeros and ones, but is no square matrix", HEAD_THEM)
    if _are_classes(*layout.ends):
        yield Doubt("it numbers its rows and gives each one of a few classes", HEAD_THEM)
    if not arcs.share_names() and _are_unrelated(layout):
        first, second = map(layout.heading, layout.columns)
        cause = f"{first} and {second} share no names, as in a table of nodes or values"
        yield Doubt(cause, HEAD_THEM)


def _not_nodes(layout: Layout) -> Iterator[Doubt]:
    ends = layout.ends
    for row in layout.body:
        for cell in map(row.cell, layout.columns):
            if cell and not could_be_node(cell):
                cause = f"{cell[:40]!r} does not look like the name of a node, and the table is no "
                is_negative = any((parse_real(name) or 0) < 0 for side in ends for name in side)
                links_up = overlap(*ends) >= 0.3 and not is_negative and len(set(ends[0])) > 2
                advice = "if it is a list of arcs, pass --format edges" if links_up else HEAD_THEM
                yield Doubt(cause + "square matrix of numbers", advice, row.line)
                return


def _are_classes(keys: list[str], values: list[str]) -> bool:
    """Whether numbered rows have one of a few values, other than as a tree's nodes have parents."""
    classes = whole_numbers(values)
    if not classes or len(keys) != len(values) or not are_row_numbers(keys):
        return False
    is_tree = all(int(key) > value for key, value in zip(keys, classes, strict=True))
    return 1 < len(set(classes)) <= len(keys) / 5 and not is_tree


def _are_unrelated(layout: Layout) -> bool:
    """Whether two columns without a common name are other than a star or two sides of a network."""
    tails, heads = layout.ends
    if are_numbers(tails) != are_numbers(heads):  # unless neither is a key, and no row repeats
        rows = len(set(zip(tails, heads, strict=False)))
        return not max(len(set(tails)), len(set(heads))) < rows == len(tails)
    if len(set(tails)) < len(tails) or len(tails) < 3 or len(set(heads)) == 1:
        return False
    if are_numbers(tails):
        may_be_keys = are_increasing(tails) or layout.header is not None
        return may_be_keys and not fill_a_range(tails, heads)
    return not all(resembles(name, tails[:50]) for name in heads[:50])
