"""Edge lists: a source and a target on each line, and perhaps more that is ignored."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.networks.building import network
from mcp_ilp.formats.networks.edge_lists import declarations, evidence, filtering, size_lines
from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.columns import are_numbers, could_be_node
from mcp_ilp.formats.networks.edge_lists.doubt import Doubt
from mcp_ilp.formats.networks.edge_lists.layout import (
    Layout,
    NeedsOption,
    find_layout,
    is_comment,
    says_undirected,
)
from mcp_ilp.formats.networks.edge_lists.scanner import number_nodes, scan
from mcp_ilp.formats.networks.edge_lists.weight_column import (
    WeightColumn,
    column_weights,
    find_weights,
    row_weights,
    weight_cells,
)
from mcp_ilp.formats.networks.weights import are_weights, differ_from_one, lists_all_pairs
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import SPACE, Row, Table
from mcp_ilp.formats.text.numbers import parse_count
from mcp_ilp.formats.text.sampling import sample_table, whole_table
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names

_NO_NODES = {"end", "eof", "nodes", "vertices", "edges", "arcs", "links", "directed", "undirected"}
_NO_NODES |= {"total", "sum"}


def read(source: Source, options: Options) -> Network:
    try:
        return _read(source, options)
    except NeedsOption as refusal:
        with suppress(NeedsOption):  # if the advice leads to another refusal, that is the true one
            _read(source, replace(options, **refusal.remedy))
        raise InputError(str(refusal)) from None


def _read(source: Source, options: Options) -> Network:
    table = sample_table(source, options)
    layout = find_layout(table, options)
    _require_titles(table, layout)
    weights = find_weights(table, layout, options)
    is_network = options.directed is not None or declarations.calls_it_a_network(table)

    def report_doubts(doubts: Iterable[Doubt]) -> None:
        """Refuse at the first doubt. If the user says that these are arcs, only report it."""
        for cause, advice, line in () if declarations.konect_kind(table.comments) else doubts:
            if options.format != "edges":
                raise source.error(f"{cause}; {advice}", line)
            source.notes.append(f"read as arcs, as asked, although {cause}")

    is_large = table.source is not source and not options.where
    arcs = _scan_arcs(source, table, layout, weights) if is_large else None
    marked = 0
    if arcs is not None:
        rows = filtering.rows_throughout(source, table, layout) if layout.width > 2 else []
    else:
        table = whole_table(source, options)
        lines = [row for row in table.rows if row.line >= layout.first_line]
        rows = [row for row in lines if not is_comment(row, layout.width)]
        marked = len(lines) - len(rows)
        if len(rows[0].cells) > 1 or not options.lone_nodes:
            report_doubts(size_lines.size_line(layout, rows))
    report_doubts(evidence.in_the_comments(table, layout))
    if options.columns is None:
        report_doubts(evidence.in_the_columns(layout, is_network))
    if arcs is None:
        arcs, rows = _arcs(table, layout, rows, weights, options)
    report_doubts(evidence.in_the_arcs(table, layout, arcs, is_network))
    source.notes += table.notes_on_skipping(layout.header_line or layout.first_line, marked)
    _remark_on_names(source, table, layout, arcs, options)
    arcs = declarations.apply_declarations(source, table, layout, arcs)
    if options.where:
        arcs = filtering.filter_arcs(table, layout, rows, arcs, weights, options)
    elif weights is None or weights.number is not None:  # else the rest is NetworkX's dictionary
        weighing = weights.number if weights and weights.likeness >= 0 else None
        used = [*layout.columns, layout.type_column, weighing]
        source.notes += filtering.remark_on_columns(layout, rows, used)
    return _network(source, table, layout, arcs, weights, options)


def _scan_arcs(
    source: Source, head: Table, layout: Layout, weights: WeightColumn | None
) -> Arcs | None:
    """The same as `_arcs` on the whole file, or None if that is needed after all."""
    assert head.separator is not None
    number = -1 if weights is None else weights.number
    if number is None or max(*layout.columns, number) >= layout.width:
        return None
    if layout.type_column is not None or not head.separator.isascii():
        return None
    arcs = scan(source.data, layout, head.separator, number)
    if not arcs:
        return arcs
    if weights is not None:
        arcs.numbers = partial(column_weights, source, layout, head.separator, number)
    if layout.header_line is None and size_lines.may_give_the_size(layout.body[0], len(arcs) - 1):
        largest = max(map(int, layout.body[0].cells))
        return None if largest >= len(arcs.nodes) - 2 else arcs
    return arcs


def _arcs(
    table: Table, layout: Layout, rows: list[Row], weights: WeightColumn | None, options: Options
) -> tuple[Arcs, list[Row]]:
    """The arcs and their rows, which are all but those of lone nodes."""
    pairs = [_ends(table, layout, row, options) for row in rows]
    nodes, positions = _nodes([name for pair in pairs for name in pair if name])
    if options.lone_nodes:
        is_arc = np.array([all(pair) for pair in pairs])
        positions = positions[np.repeat(is_arc, np.where(is_arc, 2, 1))]
        rows = [row for row, keep in zip(rows, is_arc.tolist(), strict=True) if keep]
    arcs = Arcs(nodes, positions[::2], positions[1::2])
    if weights is not None:
        arcs.zeros = row_weights(table, rows, weights, False) == 0
        arcs.numbers = partial(row_weights, table, rows, weights, True)
    if (kinds := layout.type_column) is not None:
        arcs.both_ways = [_is_undirected(table.source, layout, row, kinds) for row in rows]
    return arcs, rows


def _ends(table: Table, layout: Layout, row: Row, options: Options) -> tuple[str, str]:
    cells = row.cells
    tail, head = map(row.cell, layout.columns)
    if row.marked:
        cause = "this may be a comment or an arc; put a space after the mark, or the name in quotes"
    elif not (tail and head):
        if options.lone_nodes and (tail or head):
            return tail, head
        cause = "an arc needs a source and a target"
        if _may_be_lone_node(table, layout, row, tail or head):
            advice = "to keep a lone name as a node, pass --lone-nodes"
            raise NeedsOption(table, f"{cause}; {advice}", row.line, lone_nodes=True)
    elif (
        len(cells) == layout.width
        or options.columns is not None
        or (len(cells) < layout.width and table.separator != SPACE)
        or (options.lone_nodes and layout.width == 1 and len(cells) == 2)
    ):
        return tail, head
    else:
        cause = f"the line has {len(cells)} cells where others have {layout.width}; write one arc "
        cause += "on each line, and put names with a separator in quotes"
        more = {cell for other in (row, *layout.body) for cell in other.cells[2:]}
        if layout.columns == (0, 1) and are_numbers(more) and not all(map(could_be_node, more)):
            cause += ", or pass --columns 1,2 if the further cells are weights"
    raise table.source.error(cause, row.line)


def _may_be_lone_node(table: Table, layout: Layout, row: Row, name: str) -> bool:
    """Not in a file without arcs, nor a keyword, half an arc or what is left of a last line."""
    is_cut_off = row is table.rows[-1] and table.separator and table.source.text[-1] != "\n"
    has_arcs = any(len(other.cells) > 1 for other in table.rows if other.line >= layout.first_line)
    is_alone = row.cells[layout.columns[0] :] == [name] and not re.match(r"\(\d+ ", name)
    is_name = bool(name) and could_be_node(name) and name.lower().strip("*[]:") not in _NO_NODES
    return has_arcs and is_alone and is_name and not is_cut_off


def _require_titles(table: Table, layout: Layout) -> None:
    """Lines above the arcs that name nodes are data: lone nodes, arcs, or a table of nodes."""
    names = {name for side in layout.ends for name in side}
    keys = [row.cells[0] for row in layout.titles[1:]]
    labels = [cell for row in layout.titles for cell in row.cells[1:]]
    if layout.header_line and labels and names.isdisjoint(labels) and names == set(keys):
        return  # a table of the same nodes, so that skipping it loses none
    for row in layout.titles:
        if row.cells[0] in names and len(row.cells) <= layout.width + 1:
            cause = f"the node {row.cells[0][:40]!r} stands above what was taken for the first arc"
            if all(len(title.cells) == 1 for title in layout.titles) and not layout.header_line:
                advice = "to keep lone names as nodes, pass --lone-nodes"
                raise NeedsOption(table, f"{cause}; {advice}", row.line, lone_nodes=True)
            raise table.source.error(f"{cause}; keep one table, with one header or none", row.line)


def _all_pairs(arcs: Arcs, weights: WeightColumn) -> str | None:
    """Which pairs the table lists, if it lists all and the column may say which are arcs."""
    has_gaps = weights.has_gaps or (arcs.zeros is not None and arcs.zeros.any())
    if not (len(arcs) and has_gaps) or weights.likeness < 0:
        return None
    return lists_all_pairs(arcs.tails, arcs.heads)


def _remark_on_names(
    source: Source, table: Table, layout: Layout, arcs: Arcs, options: Options
) -> None:
    if len(arcs) > 1 and not arcs.share_names() and not declarations.konect_kind(table.comments):
        source.notes.append("no node is both a source and a target")
    is_numbering = layout.body[0].cells == [str(i) for i in range(max(layout.width, 2))]
    if options.header is None and not layout.header and is_numbering:
        cause = "if it only numbers the columns, as pandas does, pass --header"
        source.notes.append(f"line {layout.first_line} is read as an arc; {cause}")
    if blanks := {"NA", "NaN", "nan", "NULL", "None"}.intersection(arcs.nodes[:2_000]):
        source.notes.append(f"names are text, so {min(blanks)!r} is a node")


def _network(
    source: Source,
    table: Table,
    layout: Layout,
    arcs: Arcs,
    weights: WeightColumn | None,
    options: Options,
) -> Network:
    declared = declarations.is_undirected(table, layout)
    ways = np.asarray(declared if arcs.both_ways is None else arcs.both_ways)
    numbers = None
    if weights is not None and arcs.zeros is not None and arcs.numbers is not None:
        if (pairs := _all_pairs(arcs, weights)) and weights.rival:
            raise source.error(
                f"it lists {pairs}, and both {weights.name!r} and {weights.rival!r} have zeros; "
                "name the one in which 0 means no arc with --weights COLUMN"
            )
        if are_weights(source, arcs.zeros, weights.name, options, pairs):
            numbers = arcs.numbers()
    tail, head = map(layout.heading, layout.columns)
    rest = "; other columns are ignored" if layout.width > 2 + (numbers is not None) else ""
    note = f"arcs from {tail} to {head}, starting on line {layout.first_line}{rest}"
    source.notes.insert(0, note)
    kind = "KONECT network" if declarations.konect_kind(table.comments) else "edge list"
    ends = arcs.tails, arcs.heads
    found = network(source, f"{kind} {table.origin}", arcs.nodes, *ends, ways, options, numbers)
    is_unused = weights is not None and numbers is None and weights.likeness >= 0
    if weights and is_unused and differ_from_one(weight_cells(table, layout.body, weights)):
        found.unused_weights = weights.name
    return found


def _is_undirected(source: Source, layout: Layout, row: Row, number: int) -> bool:
    heading = layout.header_cell(number)
    if (verdict := says_undirected(heading, row.cell(number))) is None:
        raise source.error(f"the cell under {heading!r} must say if the edge is directed", row.line)
    return verdict


def _nodes(names: list[str]) -> tuple[Names, Indices]:
    position: dict[str, int] = {}
    positions = np.array([position.setdefault(name, len(position)) for name in names], dtype=int)
    if position and all(str(parse_count(name)) == name != "None" for name in position):
        return number_nodes(np.array([int(name) for name in position])[positions])
    return Names(tuple(position)), positions
