"""Where an edge list's arcs start, and which columns hold them, judged from its first rows."""

from __future__ import annotations

import csv
import re
from contextlib import suppress
from dataclasses import dataclass

from mcp_ilp.formats.options import Options
from mcp_ilp.formats.text.cells import (
    MOST_TITLES,
    SAMPLE,
    SPACE,
    Row,
    Table,
    split_line,
    usual_width,
)
from mcp_ilp.formats.text.headings import arc_columns, is_attribute, words
from mcp_ilp.formats.text.numbers import parse_count, parse_real


@dataclass
class Layout:
    first_line: int  # of the arcs
    width: int
    columns: tuple[int, int]
    header: list[str] | None
    type_column: int | None  # Gephi's, with Directed or Undirected for each edge


def find_layout(table: Table, options: Options) -> Layout:
    rows = table.rows[:SAMPLE]
    width = usual_width(rows)
    rows = [row for row in rows if not is_comment(row, width) or arc_columns(row.cells)]
    start, has_header = _start(table, rows, options)
    body = rows[start + has_header :]
    if not body:
        raise table.source.error("it holds no arcs")
    width = usual_width(body)
    header = (
        _completed(table, rows[start], body, options) if has_header else _commented(table, width)
    )
    if header is not None and table.separator != SPACE:
        width = len(header)
    columns = _columns(table, header, body, options)
    kinds = [
        column
        for column, cell in enumerate(header or ())
        if words(cell) == ["type"] and column not in columns
        if any(is_direction(row.cells[column : column + 1]) for row in body)
    ]
    return Layout(body[0].line, width, columns, header, kinds[0] if kinds else None)


def is_comment(row: Row, width: int) -> bool:
    return row.marked and len(row.cells) != width


def is_direction(cells: list[str]) -> bool:
    return any(cell.lower() in ("directed", "undirected", "mutual") for cell in cells)


def could_be_node(cell: str) -> bool:
    """False for a negative or fractional number, mere punctuation, and half of a bracket."""
    if (value := parse_real(cell)) is not None:
        return value >= 0 and value % 1 == 0
    balanced = all(cell.count(left) == cell.count(right) for left, right in ("()", "[]"))
    return balanced and not re.fullmatch(r"[!-/:-@\[-`{-~]+", cell)


def _start(table: Table, rows: list[Row], options: Options) -> tuple[int, bool]:
    """The first row after the titles, and whether it is a header."""
    if options.header is False or not rows:
        return 0, False
    width = usual_width(rows)
    wanted = {str(column) for column in options.columns or () if parse_count(str(column)) is None}
    for number, row in enumerate(rows[:MOST_TITLES]):
        is_prose = table.separator == SPACE and len(row.cells) > width + 1
        named = None if is_prose else arc_columns(row.cells)
        if wanted <= set(row.cells) if wanted else named:
            names = {cell for other in rows if other is not row for cell in other.cells}
            ends = [row.cells[column] for column in named or ()]
            if options.header is None and not wanted and names.intersection(ends):
                raise _ambiguous(table, row)
            return number, True

    titles = 0
    while titles < min(len(rows) - 1, MOST_TITLES) and _is_title(rows[titles], width, options):
        titles += 1
    verdict = options.header or _is_header(rows[titles], rows[titles + 1 :])
    if verdict is None:
        raise _ambiguous(table, rows[titles])
    return titles, verdict


def _is_title(row: Row, width: int, options: Options) -> bool:
    if parse_real(row.cells[0]) is not None or len(row.cells) == width:
        return False
    if len(row.cells) == 1:
        return not options.lone_nodes and (" " in row.cells[0] or len(row.cells[0]) > 3)
    return len(row.cells) > width + 1 and options.columns is None


def _is_header(first: Row, rest: list[Row]) -> bool | None:
    """Whether the first row, in unfamiliar words, is a header. None if it may well be either."""
    ends, others = first.cells[:2], {cell for row in rest for cell in row.cells[:2]}
    is_text = [parse_real(cell) is None for cell in first.cells]
    recurs = not others.isdisjoint(ends)
    if not rest or (recurs and ends[0] and not any(is_text[2:])):
        return False
    numeric = [
        all(parse_real(row.cells[column]) is not None for row in rest if column < len(row.cells))
        for column in range(len(first.cells))
    ]
    if not ends[0] and len(first.cells) > 2:  # over the index that pandas and R write
        return True
    if not any(is_text):  # pandas numbers the columns that have no name
        return ends == ["0", "1"] and all(parse_real(name) is None for name in others)
    if all(is_text) and any(numeric[: usual_width(rest)]) and not recurs:
        return True
    stems, shapes = {re.sub(r"\d+", "0", name) for name in others}, set(map(_shape, others))

    def is_like_the_others(name: str) -> bool:
        short = len(name) == 1 and any(len(other) == 1 for other in others)
        same_shape = bool(re.search(r"\d", name)) and _shape(name) in shapes
        return short or same_shape or re.sub(r"\d+", "0", name) in stems

    if numeric[0] and is_text[0]:
        return None
    return False if any(map(is_like_the_others, ends)) else None


def _completed(table: Table, header: Row, body: list[Row], options: Options) -> list[str]:
    """A header that is one cell short lacks either R's row names or the last column's name."""
    if usual_width(body) != len(header.cells) + 1:
        return header.cells
    last = [row.cells[-1] for row in body]
    counts = [row.cells[0] for row in body] == [str(i + 1) for i in range(len(body))]
    if counts and all(parse_real(cell) is None for cell in last):
        return ["", *header.cells]
    if counts and all(map(could_be_node, last)) and options.columns is None:
        raise _unclear(table, header.line)
    return header.cells


def _commented(table: Table, width: int) -> list[str] | None:
    """A header in the comment above the arcs, as SNAP and numpy.savetxt write it."""
    for text in (table.last_comment.lstrip("#% \t"), table.last_comment):
        with suppress(csv.Error):
            cells = split_line(text, table.separator or SPACE)
            if len(cells) == width and arc_columns(cells, weak=False):
                return cells
    return None


def _columns(
    table: Table, header: list[str] | None, body: list[Row], options: Options
) -> tuple[int, int]:
    if options.columns is not None:
        tail, head = (_column(table, header, body[0], str(name)) for name in options.columns)
        if tail == head:
            raise table.source.error("the source and the target must be different columns")
        return tail, head
    if header is None:
        _require_plain_arcs(table, body, options)
        return 0, 1
    if named := arc_columns(header):
        return named
    skip = int(not header[0] and len(header) > 2)
    pair, others = header[skip : skip + 2], header[skip + 2 :]
    alike = (
        len({re.sub(r"[\W_]*(\d+|(?<=[\W_a-z])[AB]|(?<=[\W_])[ab])$", "", cell) for cell in pair})
        == 1
    )
    if any(map(is_attribute, pair)) or not (alike or all(map(is_attribute, others))):
        raise _unclear(table, body[0].line - 1)
    return skip, skip + 1


def _require_plain_arcs(table: Table, body: list[Row], options: Options) -> None:
    """Without a header the first two columns are taken only if they look like two nodes."""
    middles = {row.cells[1] for row in body if len(row.cells) > 2}
    for row in body:
        if len(row.cells) > 2:  # as in "a activates b", "1 -> 2" or "New York Boston"
            is_text = [parse_real(cell) is None for cell in row.cells[:2]]
            links = is_text == [False, True] and len(middles) <= len(body) / 2
            if links or re.match(r"[^\W\d]", row.cells[2]) or not could_be_node(row.cells[1]):
                raise _unclear(table, row.line)
        for cell in row.cells[:2] if options.format is None else ():
            if cell and not could_be_node(cell):
                raise table.source.error(
                    f"{cell[:40]!r} does not look like the name of a node, and the table is no "
                    "square matrix of numbers; if it is a list of arcs, pass --format edges",
                    row.line,
                )


def _column(table: Table, header: list[str] | None, first: Row, name: str) -> int:
    if header and name in header:
        return header.index(name)
    number = parse_count(name)
    if number is None or not 1 <= number <= max(len(first.cells), len(header or ()), 2):
        raise table.source.error(f"there is no column {name!r}", first.line)
    return number - 1


def _unclear(table: Table, line: int) -> Exception:
    return table.source.error(
        "cannot tell which columns hold the source and the target; name or number them with "
        "--columns, as in --columns 1,2",
        line,
    )


def _ambiguous(table: Table, row: Row) -> Exception:
    shown = ", ".join(row.cells[:3])[:80]
    cause = f"cannot tell whether {shown!r} is a header or an arc; pass --header or --no-header"
    return table.source.error(cause, row.line)


def _shape(name: str) -> str:
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", re.sub(r"\d+", "0", name)))
