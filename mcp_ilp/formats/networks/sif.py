"""Cytoscape's SIF: on each line a source, a kind of link, and one or more targets."""

from __future__ import annotations

import re

from mcp_ilp.formats.networks.building import Edge, declared_network
from mcp_ilp.formats.networks.edge_lists import edges
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_numbers,
    column,
    could_be_node,
    overlap,
    resembles,
)
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import SAMPLE, SPACE, Row, Table, split_text
from mcp_ilp.formats.text.headings import arc_columns

_PREPOSITIONS = {"with", "to", "by", "of"}  # the rest of a kind such as "interacts with"


def has_sign(source: Source) -> object:
    """The suffix, unless the lines are plain arcs or have the usual header, as some such do."""
    if source.suffix != ".sif":
        return False
    rows = [row for row in _split(source.head(2 * SAMPLE), None).rows if len(row.cells) > 1]
    if not rows:
        return True
    tails, kinds, heads = (column(rows, number) for number in range(3))
    if not heads or (len(rows) > 1 and arc_columns(rows[0].cells, weak=False)):
        return False
    if are_numbers(heads) and not all(map(could_be_node, heads)):
        return False
    if len(set(kinds)) <= 2 < len(rows):
        return True
    if overlap(tails, kinds) != overlap(tails, heads):
        return overlap(tails, kinds) < overlap(tails, heads)
    is_weight = are_numbers(heads) and not are_numbers(tails) and len(set(kinds)) > 1
    return len(set(kinds)) <= len(set(heads)) and not is_weight


def read(source: Source, options: Options) -> Network:
    table = _split(source, options.separator)
    unmarked = [row for row in table.rows if not row.marked or len(row.cells) != 2]
    rows = unmarked[1:] if options.header else unmarked
    is_regular = len({len(row.cells) for row in rows if len(row.cells) > 1}) == 1
    if options.columns is not None or options.weights is not None:
        if not is_regular:
            raise source.error("its lines have several targets, so it is read without columns")
        return edges.read(source, options)
    _require_targets(source, rows, is_regular)
    if options.header is None:
        _require_no_header(source, rows)
    nodes: dict[str, str | None] = {}
    arcs = []
    for line, (tail, *rest), _ in rows:
        heads = [name for name in rest[1:] if name]
        nodes |= dict.fromkeys([tail, *heads])
        arcs += [Edge(tail, head, False, line, {"2": rest[0]}) for head in heads]
    first_line = rows[0].line if rows else 0
    source.notes += table.notes_on_skipping(first_line, len(table.rows) - len(unmarked))
    return declared_network(source, f"Cytoscape SIF {table.origin}", nodes, arcs, options)


def _split(source: Source, separator: str | None) -> Table:
    """One tab anywhere makes spaces part of the names."""
    has_tabs = re.search(r"(?m)^[^#%\n].*\t\S", source.text)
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
    further = [cell for row in rows for cell in row.cells[3:] if cell]
    if further and _PREPOSITIONS.intersection(column(rows, 2)):
        raise source.error("a kind of link has a space in it; separate the cells with tabs")
    if further and not _are_targets(further, names, is_regular and len(rows) > 2):
        advice = "; if they only describe the arc, pass --columns 1,3" if is_regular else ""
        raise source.error(f"the cells after the first target do not look like nodes{advice}")
    if set(column(rows, 1)) == {"0", "1"} and is_regular and not further:
        advice = "if 0 means no arc, pass --columns 1,3 --weights 2"
        raise source.error(f"its kinds of link are 0 and 1; {advice}")


def _are_targets(further: list[str], names: set[str], is_column: bool) -> bool:
    """Whether further cells are nodes, and not scores or references. A full column is suspect."""
    if any(are_numbers([cell]) and not could_be_node(cell) for cell in further):
        return False
    if not names.isdisjoint(further):
        return True
    if are_numbers(further) and not are_numbers(names):
        return False
    are_codes = any(
        re.search(r"[\d:]", cell) and not resembles(cell, names) for cell in further[:50]
    )
    return not (is_column and (are_codes or 2 * len(set(further)) <= len(further)))


def _require_no_header(source: Source, rows: list[Row]) -> None:
    """Refuse a first line with a kind of its own, between names that never come again."""
    if len(rows) < 3 or len(rows[0].cells) < 3:
        return
    first, later = rows[0], {cell for row in rows[1:] for cell in row.cells}
    if later.isdisjoint(first.cells[:3]) and 2 * len(set(column(rows[1:], 1))) <= len(rows) - 1:
        cause = f"cannot tell whether {' '.join(first.cells)[:80]!r} is a header or an arc"
        raise source.error(f"{cause}; pass --header or --no-header", first.line)
