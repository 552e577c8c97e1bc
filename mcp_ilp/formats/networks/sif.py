"""Cytoscape's SIF: on each line a source, a kind of link, and one or more targets."""

from __future__ import annotations

from mcp_ilp.formats.networks.building import Edge, declared_network
from mcp_ilp.formats.networks.edge_lists import edges
from mcp_ilp.formats.networks.edge_lists.columns import column, could_be_node, overlap
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import SAMPLE, SPACE, Row, Table, split_text
from mcp_ilp.formats.text.headings import arc_columns, words

_KINDS = {"interaction", "type", "relation", "relationship", "sign", "edge", "effect"}


def has_sign(source: Source) -> object:
    """The suffix, unless the lines are plain arcs or a table with a header, as some such are."""
    if source.suffix != ".sif":
        return False
    rows = [row for row in _split(source.head(2 * SAMPLE), None).rows if len(row.cells) > 1]
    first, second, third = (column(rows, number) for number in range(3))
    if not rows:
        return True
    is_heading = (
        _KINDS.intersection(words(second[0] if second else "")) and second[0] not in second[1:]
    )
    if not third or (len(rows) > 1 and (is_heading or arc_columns(rows[0].cells, weak=False))):
        return False
    return overlap(first, second) <= overlap(first, third) and all(map(could_be_node, third))


def read(source: Source, options: Options) -> Network:
    table = _split(source, options.separator)
    rows = [row for row in table.rows if not row.marked or len(row.cells) != 2][
        bool(options.header) :
    ]
    is_regular = len({len(row.cells) for row in rows if len(row.cells) > 1}) == 1
    if options.columns is not None or options.weights is not None:
        if not is_regular:
            raise source.error("its lines have several targets, so it is read without columns")
        return edges.read(source, options)
    _require_targets(source, rows, is_regular)
    nodes: dict[str, str | None] = {}
    arcs = []
    for line, (tail, *rest), _ in rows:
        heads = [name for name in rest[1:] if name]
        nodes |= dict.fromkeys([tail, *heads])
        arcs += [Edge(tail, head, False, line) for head in heads]
    source.notes += table.notes_on_skipping(
        rows[0].line if rows else 0, len(table.rows) - len(rows)
    )
    return declared_network(source, f"Cytoscape SIF {table.origin}", nodes, arcs, options)


def _split(source: Source, separator: str | None) -> Table:
    """One tab anywhere makes spaces part of the names."""
    has_tabs = any("\t" in line for line in source.first_lines("#%"))
    has_spaces = any(" " in line.replace(", ", ",") for line in source.first_lines("#%"))
    return split_text(source, separator or ("\t" if has_tabs else SPACE if has_spaces else None))


def _require_targets(source: Source, rows: list[Row], is_regular: bool) -> None:
    names = {cell for row in rows if len(row.cells) > 2 for cell in row.cells[:3:2]}
    for line, cells, marked in rows:
        if marked:
            raise source.error("this may be a comment or a node; put a space after the mark", line)
        is_spaced = len(cells) == 1 and len(parts := cells[0].split()) > 2 and {*parts[::2]} & names
        if len(cells) == 2 or not cells[0] or is_spaced:
            raise source.error(
                "expected a lone node, or a source, a kind and targets, with the same separator on "
                "all lines",
                line,
            )
    further = {cell for row in rows for cell in row.cells[3:] if cell}
    is_foreign = is_regular and len(rows) > 2 and further.isdisjoint(names)
    if further and (is_foreign or not all(map(could_be_node, further))):
        advice = "; if they only describe the arc, pass --columns 1,3" * is_regular
        raise source.error(f"the cells after the first target do not look like nodes{advice}")
