"""Decide whether a table is a matrix or may be an edge list, and read the matrices."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.matrices import dense
from mcp_ilp.formats.networks.edge_lists.columns import could_be_node, overlap
from mcp_ilp.formats.networks.edge_lists.declarations import SIZE_COMMENT, SUFFIXES, konect_kind
from mcp_ilp.formats.options import Content, Options, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text import xlsx
from mcp_ilp.formats.text.cells import MOST_TITLES, SAMPLE, Row, Table, usual_width
from mcp_ilp.formats.text.headings import (
    arc_columns,
    are_alike,
    has_alike_pair,
    is_attribute,
    triplet_columns,
)
from mcp_ilp.formats.text.numbers import parse_entry
from mcp_ilp.formats.text.sampling import all_sheets, sample_table, whole_table
from mcp_ilp.words import listed


def kind_of(source: Source, options: Options) -> str:
    """The name of the format that a table has: "matrix" or "edges"."""
    if _has_a_sheet_for_each_matrix(source, options):
        return "matrix"
    return "edges" if _is_edge_list(sample_table(source, options), options) else "matrix"


def read_matrix(source: Source, options: Options) -> Content:
    """A matrix, or a Workspace for a workbook with a sheet for each matrix."""
    if _has_a_sheet_for_each_matrix(source, options):
        return _workspace(source, all_sheets(source, options), options)
    return dense.read_dense(whole_table(source, options), options.header)


def require_square(source: Source, matrix: Any) -> None:
    """Refuse a table that cannot be A, with what may have been meant."""
    if isinstance(matrix, Workspace) or matrix.shape[0] == matrix.shape[1]:
        return
    height, width = matrix.shape
    cause = f"A must be square, but it is {height} by {width}"
    is_bare = isinstance(matrix, np.ndarray)
    if _may_be_arcs(matrix):
        cause += "; if the file is a list of arcs, pass --format edges"
    elif is_bare and height == width + 1 and len(set(matrix[0])) == width:
        cause += "; if its first row holds the labels of the columns, pass --header"
    elif is_bare and width == height + 1 and len(set(matrix[:, 0])) == height:
        cause += "; if its first column holds labels, repeat them in a row above the other columns"
    raise source.error(cause)


def note_direction(source: Source, content: Content, options: Options) -> None:
    """A square table does not show which way its arcs run, and network tools differ from us."""
    if isinstance(content, Workspace) and len(content.values) > 1:
        return
    if options.transpose:
        source.notes.append("an arc runs from its row to its column, as --transpose asks")
    elif not any("--transpose" in note for note in source.notes):
        source.notes.append(
            "a row is an equation, so an arc runs from its column to its row; --transpose "
            "reverses that"
        )


def names_arcs(source: Source, options: Options) -> bool:
    """Whether the user or a header says which columns hold a source and a target."""
    if options.columns is not None:
        return True
    with suppress(InputError):
        first = sample_table(source, options).rows[:MOST_TITLES]
        rows = (row.cells for row in first if "=" not in "".join(row.cells))
        return any(map(arc_columns, rows))
    return False


def _may_be_arcs(matrix: Any) -> bool:
    """Whether the first two columns link up as nodes do. A matrix would have zeros there."""
    if not isinstance(matrix, np.ndarray) or matrix.shape[1] < 2:
        return False
    ends = matrix[:, :2]
    are_nodes = (ends > 0).all() and (ends % 1 == 0).all() and (ends[:, 0] != ends[:, 1]).all()
    return bool(are_nodes and overlap(*ends.T.tolist()))


def _has_a_sheet_for_each_matrix(source: Source, options: Options) -> bool:
    if not xlsx.is_workbook(source):
        return False
    names = {name.upper() for name in all_sheets(source, options)}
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
            source.doubt = source.doubt or table.source.doubt
            source.asides += [f"sheet {name}: {note}" for note in table.source.notes[1:]]
    source.notes.append("workbook with a sheet for each matrix")
    if unused := [name for name in sheets if name not in values]:
        source.notes.append(f"sheets not used (see --var): {listed(unused)}")
    return Workspace(values)


def _is_edge_list(table: Table, options: Options) -> bool:
    if options.columns or options.lone_nodes or options.directed is not None:
        return True
    if options.weights is not None or options.where:
        return not _is_square_with_zeros(table.rows)
    if konect_kind(table.comments) or table.source.suffix in SUFFIXES:
        return True
    if any(map(SIZE_COMMENT.match, table.comments)):
        return True
    rows = table.rows[:SAMPLE]
    for number in (1, 2):
        later = [row.cells[number] for row in rows[1:] or rows if len(row.cells) > number]
        is_last_text = dense.is_text(rows[-1].cells[: number + 1][-1])
        if 2 * sum(map(dense.is_text, later)) > len(later) and is_last_text:
            return True
    for number, row in enumerate(rows[:MOST_TITLES]):
        if triplet_columns(row.cells) and len(row.cells) <= 5 and len(rows) > len(row.cells) + 1:
            return True  # to be refused with the advice that fits
        if named := arc_columns(row.cells):
            return _headed_is_arcs(table, row, rows[number + 1 :], named)
    if len(rows) > MOST_TITLES + max(len(row.cells) for row in rows):  # too long to be square
        return usual_width(rows) <= 4 or _starts_with_nodes(rows[MOST_TITLES:])
    try:
        layout = dense.find_layout(table, options.header)
    except InputError:
        return usual_width(rows) <= 2
    return _numbers_are_arcs(table, layout)


def _is_square_with_zeros(rows: list[Row]) -> bool:
    """Numbers alone, with a row that starts 0, 0, as a sparse matrix has and few arcs do."""
    if any(len(row.cells) != len(rows) or any(map(dense.is_text, row.cells)) for row in rows):
        return False
    return any(not any(map(parse_entry, row.cells[:2])) for row in rows)


def _headed_is_arcs(table: Table, header: Row, body: list[Row], named: tuple[int, int]) -> bool:
    """Headings such as "head" and "tail" over a square of numbers may be the names of states."""
    labelled = all(dense.is_text(row.cells[0]) for row in body) and 0 not in named
    if len(body) != len(header.cells) - labelled or len(body) < 2:
        return True
    ends = (cell for row in body for i, cell in enumerate(row.cells) if i in named)
    if not all(map(could_be_node, ends)):
        return False
    if arc_columns(header.cells, weak=False):
        return True
    raise _matrix_or_arcs_error(table, len(body))


def _numbers_are_arcs(table: Table, layout: dense.Layout) -> bool:
    """Whether a short table of numbers is arcs. A small square one could be either."""
    width, header = layout.width, layout.column_labels or []
    is_square = len(layout.body) == width
    if layout.has_row_labels:
        if is_square:
            return width == 1 and not header
        return width <= 2 and not (len(header) == 2 and dense.is_text(layout.body[0].cells[0]))
    if not is_square:
        has_a_pair = has_alike_pair(header) and not all(are_alike(header[0], x) for x in header)
        if len(layout.body) > width + 1 and has_a_pair:
            return True
        return width == 2 or (width == 3 and _starts_with_nodes(layout.body))
    if width == 3 and header and is_attribute(header[-1]):
        return True
    pairs = width == 2 and all(could_be_node(cell) for row in layout.body for cell in row.cells)
    if pairs or (width == 3 and _starts_with_nodes(layout.body)):
        raise _matrix_or_arcs_error(table, width)
    return False


def _starts_with_nodes(rows: list[Row]) -> bool:
    """Whether the first two columns hold whole numbers, and more than just zeros and ones."""
    ends = {end for row in rows for end in map(parse_entry, row.cells[:2]) if end is not None}
    are_whole = all(isinstance(end, float) and end >= 0 and end % 1 == 0 for end in ends)
    return are_whole and not ends <= {0, 1}


def _matrix_or_arcs_error(table: Table, size: int) -> InputError:
    return table.source.error(
        f"{size} lines of {size} numbers could be a matrix or a list of arcs; pass "
        "--format matrix or --format edges"
    )
