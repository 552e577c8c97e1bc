"""Where an edge list's arcs start, and which columns hold them, judged from its first rows."""

from __future__ import annotations

import re
from dataclasses import dataclass

from mcp_ilp.formats.cells import SAMPLE, SPACE, Row, Table, usual_width
from mcp_ilp.formats.numbers import parse_count, parse_real
from mcp_ilp.formats.options import Options

_TAILS = {"source", "src", "from", "tail", "start", "origin", "sender", "node1", "nodea", "id1"}
_HEADS = {"target", "dst", "dest", "destination", "to", "head", "end", "receiver", "node2"}
_HEADS |= {"nodeb", "id2", "tgt"}
_ATTRIBUTES = {"weight", "value", "time", "timestamp", "type"}
_COUNTERS = {"", "id", "index", "no", "edge"}
MOST_TITLES = 20


@dataclass
class Layout:
    first_line: int  # of the arcs
    width: int
    columns: tuple[int, int]
    header: list[str] | None
    type_column: int | None  # Gephi's, with Directed or Undirected for each edge
    titles: int


def named_columns(row: Row) -> tuple[int, int] | None:
    """The columns of the source and the target, if the row is a header in the usual words."""
    keys = [_key(cell) for cell in row.cells]
    for tails, heads in (({"source"}, {"target"}), ({"from"}, {"to"}), (_TAILS, _HEADS)):
        found = [[i for i, key in enumerate(keys) if key in words] for words in (tails, heads)]
        if len(found[0]) == len(found[1]) == 1:
            return found[0][0], found[1][0]
    return None


def find_layout(table: Table, options: Options) -> Layout:
    rows = table.rows[:SAMPLE]
    width = usual_width(rows)
    rows = [row for row in rows if not is_comment(row, width) or named_columns(row)]
    start, has_header = _start(table, rows, options)
    body = rows[start + has_header :]
    if not body:
        raise table.source.error("it holds no arcs")
    header = rows[start].cells if has_header else None
    columns = _columns(table, rows[start], body, has_header, options)
    keys = [_key(cell) for cell in header or ()]
    kinds = [i for i, key in enumerate(keys) if key == "type" and i not in columns]
    kinds = [i for i in kinds if any(is_direction(row.cells[i : i + 1]) for row in body)]
    width = len(header) if header and table.separator != SPACE else usual_width(body)
    return Layout(body[0].line, width, columns, header, kinds[0] if kinds else None, start)


def is_comment(row: Row, width: int) -> bool:
    return row.marked and len(row.cells) != width


def is_direction(cells: list[str]) -> bool:
    return any(cell.lower() in ("directed", "undirected", "mutual") for cell in cells)


def _start(table: Table, rows: list[Row], options: Options) -> tuple[int, bool]:
    """The first row after the titles, and whether it is a header."""
    if options.header is False or not rows:
        return 0, False
    wanted = {column for column in options.columns or () if isinstance(column, str)}
    wanted = {column for column in wanted if parse_count(column) is None}
    for number, row in enumerate(rows[:MOST_TITLES]):
        if wanted <= set(row.cells) if wanted else named_columns(row):
            names = {cell for other in rows if other is not row for cell in other.cells}
            ends = [row.cells[column] for column in named_columns(row) or ()]
            if options.header is None and not wanted and names.intersection(ends):
                raise _ambiguous(table, row)
            return number, True

    width = usual_width(rows)
    titles = 0
    while titles < min(len(rows) - 1, MOST_TITLES) and _is_title(rows[titles], width, options):
        titles += 1
    if options.header:
        return titles, True
    verdict = _is_header(rows[titles], rows[titles + 1 :])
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
    if not rest or not any(is_text) or (others.intersection(ends) and not any(is_text[2:])):
        return False
    numeric = [
        all(parse_real(row.cells[column]) is not None for row in rest if column < len(row.cells))
        for column in range(len(first.cells))
    ]
    if all(is_text) and any(numeric[: usual_width(rest)]) and not others.intersection(ends):
        return True
    stems, shapes = {re.sub(r"\d+", "0", name) for name in others}, set(map(_shape, others))

    def is_like_the_others(name: str) -> bool:
        has_digits = bool(re.search(r"\d", name))
        short = len(name) == 1 and any(len(other) == 1 for other in others)
        return (
            short or re.sub(r"\d+", "0", name) in stems or (has_digits and _shape(name) in shapes)
        )

    if numeric[0] and is_text[0]:
        return None
    return False if any(map(is_like_the_others, ends)) else None


def _columns(
    table: Table, first: Row, body: list[Row], has_header: bool, options: Options
) -> tuple[int, int]:
    if options.columns is not None:
        tail, head = (_column(table, first, has_header, str(name)) for name in options.columns)
        if tail == head:
            raise table.source.error("the source and the target must be different columns")
        return tail, head
    if has_header and (named := named_columns(first)):
        return named
    if has_header:
        no_nodes = _ATTRIBUTES | _COUNTERS if len(first.cells) > 2 else _ATTRIBUTES
        unclear = [first] if no_nodes.intersection(map(_key, first.cells[:2])) else []
    else:  # as in "a activates b", or "New York Boston"
        unclear = [row for row in body if re.match(r"[^\W\d]", "".join(row.cells[2:3]))]
    if unclear:
        raise table.source.error(
            "cannot tell which columns hold the source and the target; name or number them with "
            "--columns, as in --columns 1,2",
            unclear[0].line,
        )
    return 0, 1


def _column(table: Table, first: Row, has_header: bool, name: str) -> int:
    if has_header and name in first.cells:
        return first.cells.index(name)
    number = parse_count(name)
    if number is None or not 1 <= number <= max(len(first.cells), 2):
        raise table.source.error(f"there is no column {name!r}", first.line)
    return number - 1


def _ambiguous(table: Table, row: Row) -> Exception:
    shown = ", ".join(row.cells[:3])[:80]
    cause = f"cannot tell whether {shown!r} is a header or an arc; pass --header or --no-header"
    return table.source.error(cause, row.line)


def _key(cell: str) -> str:
    key = re.sub(r"[\W_]", "", cell.lower())
    return re.sub(r"(?<=..)(node)?(id|name)?$", "", key) if key[-1:].isalpha() else key


def _shape(name: str) -> str:
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", re.sub(r"\d+", "0", name)))
