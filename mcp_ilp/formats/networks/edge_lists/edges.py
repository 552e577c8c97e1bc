"""Edge lists: a source and a target on each line, and perhaps more that is ignored."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import count, islice

import numpy as np

from mcp_ilp.formats.networks.building import network
from mcp_ilp.formats.networks.edge_lists.layout import Layout, find_layout, is_comment, is_direction
from mcp_ilp.formats.networks.edge_lists.scanner import number_nodes, scan
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import SPACE, Row, Table
from mcp_ilp.formats.text.numbers import parse_count, parse_real
from mcp_ilp.limits import require_size
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names
from mcp_ilp.words import counted

SIZE_COMMENT = re.compile(r"[#%]\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})\b", re.IGNORECASE)
_UNDIRECTED = re.compile(r"[#%]+\s*(undirected\b|sym\s)", re.IGNORECASE)  # SNAP, KONECT


def read_edges(table: Table, options: Options) -> Network:
    layout = find_layout(table, options)
    rows = [row for row in table.rows if row.line >= layout.first_line]
    rows = [row for row in rows if not is_comment(row, layout.width)]
    pairs = [_ends(table, layout, row, options) for row in rows]
    nodes, positions = _nodes([name for pair in pairs for name in pair if name])
    if options.lone_nodes:
        is_arc = np.array([all(pair) for pair in pairs])
        positions = positions[np.repeat(is_arc, np.where(is_arc, 2, 1))]
        rows = [row for row, keep in zip(rows, is_arc.tolist(), strict=True) if keep]
    both_ways = None
    if (column := layout.type_column) is not None:
        both_ways = [_is_undirected(table.source, row, column) for row in rows]
    return _network(table.source, table, layout, options, nodes, positions, both_ways)


def read_large_edges(source: Source, head: Table, options: Options) -> Network | None:
    """The same as `read_edges` on the whole file, or None if that is needed after all."""
    layout = find_layout(head, options)
    if layout.type_column is not None or max(layout.columns) >= layout.width:
        return None
    assert head.separator is not None
    if not head.separator.isascii() or not (scanned := scan(source.data, layout, head.separator)):
        return None
    return _network(source, head, layout, options, *scanned, None)


def _ends(table: Table, layout: Layout, row: Row, options: Options) -> tuple[str, str]:
    cells = row.cells
    tail, head = (cells[column] if column < len(cells) else "" for column in layout.columns)
    if row.marked:
        cause = "this may be a comment or an arc; put a space after the mark, or the name in quotes"
    elif not (tail and head):
        if options.lone_nodes and (tail or head):
            return tail, head
        cause = (
            "an arc needs a source and a target; to keep a lone name as a node, pass --lone-nodes"
        )
    elif (
        len(cells) == layout.width
        or options.columns is not None
        or (len(cells) < layout.width and table.separator != SPACE)
        or (options.lone_nodes and layout.width == 1 and len(cells) == 2)
    ):
        return tail, head
    else:
        cause = (
            f"the line has {len(cells)} cells where others have {layout.width}; put names with a "
            "separator in quotes, or say which columns hold the arcs, as in --columns 1,2"
        )
    raise table.source.error(cause, row.line)


def _is_undirected(source: Source, row: Row, column: int) -> bool:
    if not is_direction(cell := row.cells[column : column + 1]):
        raise source.error("the type must be Directed or Undirected", row.line)
    return cell[0].lower() != "directed"


def _nodes(names: list[str]) -> tuple[Names, Indices]:
    position: dict[str, int] = {}
    positions = np.array([position.setdefault(name, len(position)) for name in names], dtype=int)
    if position and all(str(parse_count(name)) == name != "None" for name in position):
        return number_nodes(np.array([int(name) for name in position])[positions])
    return Names(tuple(position)), positions


def _network(
    source: Source,
    table: Table,
    layout: Layout,
    options: Options,
    nodes: Names,
    positions: Indices,
    both_ways: Sequence[bool] | None,
) -> Network:
    tail, head = (
        repr(layout.header[i]) if layout.header and i < len(layout.header) else f"column {i + 1}"
        for i in layout.columns
    )
    notes = [f"arcs from {tail} to {head}, starting on line {layout.first_line}"]
    notes[0] += "; other columns are ignored" if layout.width > 2 else ""
    for comment in table.comments:
        if promised := SIZE_COMMENT.match(comment):
            nodes = _as_promised(source, nodes, len(positions) // 2, *map(int, promised.groups()))
            break
    notes += _lookalikes(nodes)
    declared = any(_UNDIRECTED.match(comment) for comment in table.comments)
    ways = declared if both_ways is None else both_ways
    kind = f"edge list {table.origin}"
    result = network(source, kind, nodes, positions[::2], positions[1::2], ways, options)
    source.notes[1:1] = notes
    return result


def _as_promised(source: Source, nodes: Names, arcs: int, n_nodes: int, n_arcs: int) -> Names:
    """SNAP's header gives away a file that is cut short, and nodes that have no arc."""
    if arcs < n_arcs:
        raise source.error(
            f"its header promises {n_arcs:,} edges, but it has {arcs:,}; if it is meant to be cut "
            "short, remove that header line"
        )
    if n_nodes <= len(nodes):
        return nodes
    require_size("the network", n_nodes, n_nodes)
    if n_nodes > 2 * len(source.data) + 1_000_000:
        raise source.error(f"its header promises {n_nodes:,} nodes, but it has {len(nodes):,}")
    source.notes.append(f"{counted(n_nodes - len(nodes), 'isolated node')} added, as in the header")
    unused = (str(number) for number in count(int("0" not in nodes)) if str(number) not in nodes)
    return Names((*nodes, *islice(unused, n_nodes - len(nodes))))


def _lookalikes(nodes: Names) -> list[str]:
    """A warning if two of the first names differ only in case, a full stop or a spelling."""
    seen: dict[object, str] = {}
    for name in nodes[:2_000]:
        value = parse_real(name) if len(name) < 16 else None
        other = seen.setdefault(_loosely(name) if value is None else value, name)
        if other != name:
            return [f"names are text, so {other!r} and {name!r} are different nodes"]
    return []


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
