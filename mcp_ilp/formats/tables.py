"""Decide whether a table is a matrix or an edge list, and read it."""

from __future__ import annotations

from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats.matrices import dense
from mcp_ilp.formats.networks.edge_lists.edges import SIZE_COMMENT, read_edges, read_large_edges
from mcp_ilp.formats.networks.edge_lists.layout import could_be_node
from mcp_ilp.formats.options import Content, Network, Options, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text import xlsx
from mcp_ilp.formats.text.cells import MOST_TITLES, SAMPLE, Row, Table, split_text, usual_width
from mcp_ilp.formats.text.headings import arc_columns, is_attribute
from mcp_ilp.formats.text.numbers import parse_entry
from mcp_ilp.words import listed


def kind_of(source: Source, options: Options) -> str:
    """The name of the format that a table has: "matrix" or "edges"."""
    if _has_a_sheet_for_each_matrix(source, options):
        return "matrix"
    return "edges" if _is_edge_list(_sample(source, options), options) else "matrix"


def read_edge_list(source: Source, options: Options) -> Network:
    sample = _sample(source, options)
    if sample.source is not source and (network := read_large_edges(source, sample, options)):
        return network
    return read_edges(_whole(source, options), options)


def read_matrix(source: Source, options: Options) -> Content:
    """A matrix, or a Workspace for a workbook with a sheet for each matrix."""
    if _has_a_sheet_for_each_matrix(source, options):
        return _workspace(source, _sheets(source, options), options)
    matrix = dense.read_dense(_whole(source, options), options.header)
    if options.format is None and matrix.shape[0] != matrix.shape[1]:
        raise source.error(
            f"A must be square, but it is {matrix.shape[0]} by {matrix.shape[1]}; if the file is a "
            "list of arcs, pass --format edges"
        )
    return matrix


def _sample(source: Source, options: Options) -> Table:
    """The first rows of a large text, or else the whole table."""
    if not xlsx.is_workbook(source) and "sample" not in source.tables:
        head = source.head(2 * SAMPLE)
        source.tables["sample"] = None if head is source else split_text(head, options.separator)
    sample: Table | None = source.tables.get("sample")
    return sample if sample and len(sample.rows) > SAMPLE else _whole(source, options)


def _whole(source: Source, options: Options) -> Table:
    if xlsx.is_workbook(source):
        return xlsx.one_sheet(source, _sheets(source, options))
    if "whole" not in source.tables:
        source.tables["whole"] = split_text(source, options.separator)
    table: Table = source.tables["whole"]
    if not table.rows:
        raise source.error("it holds no data")
    return table


def _sheets(source: Source, options: Options) -> dict[str, Table]:
    if "sheets" not in source.tables:
        source.tables["sheets"] = xlsx.read_sheets(source, options.sheet)
    return dict(source.tables["sheets"])


def _has_a_sheet_for_each_matrix(source: Source, options: Options) -> bool:
    names = {name.upper() for name in _sheets(source, options)} if xlsx.is_workbook(source) else ()
    return len(names) > 1 and bool({"A", "K"}.intersection(names) or options.variables)


def _workspace(source: Source, sheets: dict[str, Table], options: Options) -> Workspace:
    labels = {options.variables.get(role, role).upper() for role in ("states", "equations")}
    matrices = {*"AEFBCMDK", *map(str.upper, options.variables.values())}
    values: dict[str, Any] = {}
    for name, table in sheets.items():
        table.source = Source(f"sheet {name}", b"")
        if name.upper() in labels:
            values[name] = [cell for row in table.rows for cell in row.cells]
        elif name.upper() in matrices:
            values[name] = dense.read_dense(table, options.header)
    source.notes.append("workbook with a sheet for each matrix")
    if unused := [name for name in sheets if name not in values]:
        source.notes.append(f"sheets not used (see --var): {listed(unused)}")
    return Workspace(values)


def _is_edge_list(table: Table, options: Options) -> bool:
    if options.columns or options.lone_nodes or options.directed is not None:
        return True
    if table.source.suffix in (".edges", ".edgelist"):
        return True
    if any(map(SIZE_COMMENT.match, table.comments)):
        return True
    rows = table.rows[:SAMPLE]
    later = [row.cells[1] for row in rows[1:] or rows if len(row.cells) > 1]
    if 2 * sum(map(dense.is_text, later)) > len(later) and dense.is_text(rows[-1].cells[:2][-1]):
        return True
    for number, row in enumerate(rows[:MOST_TITLES]):
        if named := arc_columns(row.cells):
            return _headed_is_arcs(table, row, rows[number + 1 :], named)
    if len(rows) > MOST_TITLES + max(len(row.cells) for row in rows):  # too long to be square
        return usual_width(rows) <= 4 or _starts_with_nodes(rows[MOST_TITLES:])
    try:
        layout = dense.find_layout(table, options.header)
    except InputError:
        return usual_width(rows) <= 2
    return _numbers_are_arcs(table, layout)


def _headed_is_arcs(table: Table, header: Row, body: list[Row], named: tuple[int, int]) -> bool:
    """Headings such as "head" and "tail" over a square of numbers may be the names of states."""
    labelled = all(dense.is_text(row.cells[0]) for row in body) and 0 not in named
    if len(body) != len(header.cells) - labelled or len(body) < 2:
        return True
    if not all(
        could_be_node(cell) for row in body for i, cell in enumerate(row.cells) if i in named
    ):
        return False
    if arc_columns(header.cells, weak=False):
        return True
    raise _either(table, len(body))


def _numbers_are_arcs(table: Table, layout: dense.Layout) -> bool:
    """Whether a short table of numbers is arcs. A small square one could be either."""
    width, header = layout.width, layout.column_labels or []
    is_square = len(layout.body) == width
    if layout.has_row_labels:
        return width == 1 and not header if is_square else width <= 2
    if not is_square:
        return width == 2 or (width == 3 and _starts_with_nodes(layout.body))
    if width == 3 and header and is_attribute(header[-1]):
        return True
    pairs = width == 2 and all(could_be_node(cell) for row in layout.body for cell in row.cells)
    if pairs or (width == 3 and _starts_with_nodes(layout.body)):
        raise _either(table, width)
    return False


def _starts_with_nodes(rows: list[Row]) -> bool:
    """Whether the first two columns hold whole numbers, and more than just zeros and ones."""
    ends = {end for row in rows for end in map(parse_entry, row.cells[:2]) if end is not None}
    return all(end >= 0 and end % 1 == 0 for end in ends) and not ends <= {0, 1}


def _either(table: Table, size: int) -> InputError:
    return table.source.error(
        f"{size} lines of {size} numbers could be a matrix or a list of arcs; pass "
        "--format matrix or --format edges"
    )
