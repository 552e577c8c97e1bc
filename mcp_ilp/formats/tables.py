"""Decide whether a table is a matrix or an edge list, and read it."""

from __future__ import annotations

from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats import dense, xlsx
from mcp_ilp.formats.cells import SAMPLE, Table, split_text, usual_width
from mcp_ilp.formats.edge_layout import MOST_TITLES, named_columns
from mcp_ilp.formats.edges import SIZE_COMMENT, read_edges, read_large_edges
from mcp_ilp.formats.numbers import parse_entry
from mcp_ilp.formats.options import ROLES, Options, Workspace
from mcp_ilp.formats.source import Source


def read_table(source: Source, options: Options) -> Any:
    """A Network, a matrix, or a Workspace for a workbook with a sheet for each matrix."""
    if xlsx.is_workbook(source):
        sheets = xlsx.read_sheets(source, options.sheet)
        if len(sheets) > 1 and (
            {"A", "K"} & {name.upper() for name in sheets} or options.variables
        ):
            return _workspace(source, sheets, options)
        table = xlsx.one_sheet(source, sheets)
    else:
        if (head := source.head(2 * SAMPLE)) is not source:
            sample = split_text(head, options.separator)
            is_list = len(sample.rows) > SAMPLE and _is_edge_list(sample, options)
            if is_list and (network := read_large_edges(source, sample, options)) is not None:
                return network
        table = split_text(source, options.separator)
    if not table.rows:
        raise source.error("it holds no data")
    if _is_edge_list(table, options):
        return read_edges(table, options)
    return dense.read_dense(table, options.header)


def _workspace(source: Source, sheets: dict[str, Table], options: Options) -> Workspace:
    wanted = {*ROLES, "E", *(name.upper() for name in options.variables.values())}
    values = {}
    for name, table in sheets.items():
        if name.upper() in wanted:
            table.source = Source(f"sheet {name}", b"")
            values[name] = dense.read_dense(table, options.header)
    source.notes.append("workbook with a sheet for each matrix")
    return Workspace(values)


def _is_edge_list(table: Table, options: Options) -> bool:
    if options.format is not None:
        return options.format == "edges"
    if options.columns or options.lone_nodes or options.directed is not None:
        return True
    if table.source.suffix in (".edges", ".edgelist") or any(
        map(SIZE_COMMENT.match, table.comments)
    ):
        return True
    rows = table.rows[:SAMPLE]
    if any(
        named_columns(row)
        for row in rows[:MOST_TITLES]
        if row.cells[0] or len(rows) != len(row.cells)
    ):
        return True
    later = [row.cells[1] for row in rows[1:] or rows if len(row.cells) > 1]
    if 2 * sum(map(dense.is_text, later)) > len(later) and dense.is_text(rows[-1].cells[:2][-1]):
        return True
    if usual_width(rows) <= 4 and len(rows) > MOST_TITLES + 6:
        return not _is_one_wide_and_sparse(table)
    try:
        layout = dense.find_layout(table, options.header)
    except InputError:
        return usual_width(rows) <= 2
    return _numbers_are_arcs(table, layout)


def _is_one_wide_and_sparse(table: Table) -> bool:
    """A labelled matrix with blanks for zeros has short rows under a long one."""
    return any(
        len(row.cells) == len(table.rows) - i for i, row in enumerate(table.rows[:MOST_TITLES])
    )


def _numbers_are_arcs(table: Table, layout: dense.Layout) -> bool:
    """Whether a table of numbers is arcs. Some small square ones could be either."""
    height, width = len(layout.body), layout.width
    if layout.has_row_labels:
        return (width == 1 or (width == 2 and height > 3)) and (
            height > 1 or not layout.column_labels
        )
    ends = {parse_entry(cell) for row in layout.body[:SAMPLE] for cell in row.cells[:2]}
    are_nodes = all(end is not None and end >= 0 and end % 1 == 0 for end in ends)
    if width == 1 or (width > 2 and (not are_nodes or ends <= {0, 1})):
        return False
    if height != width:
        return width <= 3 or height > 2 * width
    if width > 3 or not are_nodes:
        return False
    raise table.source.error(
        f"{height} lines of {width} whole numbers could be a matrix or a list of arcs; pass "
        "--format matrix or --format edges"
    )
