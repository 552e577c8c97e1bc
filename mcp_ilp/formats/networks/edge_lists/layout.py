"""Where an edge list's arcs start, and which columns hold them, judged from its first rows."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_numbers,
    column,
    could_be_node,
    counts,
    linked_pairs,
    overlap,
    resembles,
    rises,
    wholes,
)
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
from mcp_ilp.formats.text.headings import arc_columns, direction, is_attribute, words
from mcp_ilp.formats.text.numbers import parse_count, parse_real


class Unsettled(InputError):
    """A refusal that advises an option. It stands only if the option would lead somewhere."""

    remedy: Mapping[str, Any] = MappingProxyType({})


@dataclass
class Layout:
    body: list[Row]  # the first arcs
    titles: list[Row]  # what is skipped above them, less the header
    width: int
    columns: tuple[int, int]
    are_named: bool  # the user or the header says which columns hold the arcs
    header: list[str] | None
    header_line: int | None  # None if there is none, or if it is a comment
    type_column: int | None  # Gephi's, with Directed or Undirected for each edge

    @property
    def first_line(self) -> int:
        return self.body[0].line

    def heading(self, number: int) -> str:
        """What to call a column in a message."""
        is_headed = self.header and number < len(self.header) and self.header[number]
        return repr(self.header[number]) if self.header and is_headed else f"column {number + 1}"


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
        number
        for number, cell in enumerate(header or ())
        if words(cell) == ["type"] and number not in columns
        if any(is_direction(row.cells[number : number + 1]) for row in body)
    ]
    headings = [*(header or ()), *[""] * (max(columns) + 1)]
    named = options.columns or arc_columns(headings) or direction(*(headings[i] for i in columns))
    return Layout(
        body=body,
        titles=[row for row in rows[:start] if not row.marked],
        width=width,
        columns=columns,
        are_named=bool(named),
        header=header,
        header_line=rows[start].line if has_header else None,
        type_column=kinds[0] if kinds else None,
    )


def unsettled(table: Table, cause: str, line: int, **remedy: Any) -> Unsettled:
    error = Unsettled(str(table.source.error(cause, line)))
    error.remedy = remedy
    return error


def is_comment(row: Row, width: int) -> bool:
    return row.marked and len(row.cells) != width


def is_direction(cells: list[str]) -> bool:
    return any(cell.lower() in ("directed", "undirected", "mutual") for cell in cells)


def _start(table: Table, rows: list[Row], options: Options) -> tuple[int, bool]:
    """The first row after the titles, and whether it is a header."""
    if options.header is False or not rows:
        return 0, False
    width = usual_width(rows)
    wanted = {str(name) for name in options.columns or () if parse_count(str(name)) is None}
    for number, row in enumerate(rows[:MOST_TITLES]):
        is_prose = table.separator == SPACE and len(row.cells) > width + 1
        named = None if is_prose else arc_columns(row.cells)
        if wanted <= set(row.cells) if wanted else named:
            names = {cell for other in rows if other is not row for cell in other.cells}
            ends = [row.cells[end] for end in named or ()]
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
    numeric = [are_numbers(column(rest, number)) for number in range(len(first.cells))]
    if not ends[0] and len(first.cells) > 2:  # over the index that pandas and R write
        return True
    if not any(is_text):  # pandas numbers the columns that have no name
        if ends != ["0", "1"]:
            return False
        is_apart = min(wholes(list(others)) or [0]) > 2
        return None if is_apart else all(parse_real(name) is None for name in others)
    if all(is_text) and any(numeric[: usual_width(rest)]) and not recurs:
        return True
    if not recurs and abs(direction(*[*ends, ""][:2])) == 2:
        return True
    if numeric[0] and is_text[0]:
        return None
    return False if any(resembles(name, others) for name in ends) else None


def _completed(table: Table, header: Row, body: list[Row], options: Options) -> list[str]:
    """A header that is one cell short lacks the name of either an index or the last column."""
    if usual_width(body) != len(header.cells) + 1 or not rises(index := column(body, 0)):
        return header.cells
    last = [row.cells[-1] for row in body]
    if all(parse_real(cell) is None for cell in last):
        is_index = counts(index) or overlap(last, column(body, 1)) > 0
        return ["", *header.cells] if is_index else header.cells
    if len(header.cells) > 2 and is_attribute(header.cells[-1]):
        return ["", *header.cells]
    is_numbered = all(parse_count(str(name)) is not None for name in options.columns or ["?"])
    if not is_numbered and (all(map(could_be_node, last)) or len(header.cells) > 2):
        raise unclear(table, body, header.line, after=1)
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
        tail, head = (column_named(table, header, body[0], str(name)) for name in options.columns)
        if tail == head:
            raise table.source.error("the source and the target must be different columns")
        return tail, head
    if header is None:
        _require_plain_arcs(table, body)
        return 0, 1
    if named := arc_columns(header):
        return named
    skip = int(not header[0] and len(header) > 2)
    pair, others = [*header, ""][skip : skip + 2], header[skip + 2 :]
    alike = (
        len({re.sub(r"[\W_]*(\d+|(?<=[\W_a-z])[AB]|(?<=[\W_])[ab])$", "", cell) for cell in pair})
        == 1
    )
    if any(map(is_attribute, pair)) or not (alike or all(map(is_attribute, others))):
        raise unclear(table, body, body[0].line - 1, header, after=skip)
    if (leaning := direction(*pair)) == -1:
        cause = f"its headings suggest that the arcs run from {pair[1]!r} to {pair[0]!r}"
        advice = f"if so, pass --columns {skip + 2},{skip + 1}"
        raise table.source.error(f"{cause}; {advice}", body[0].line - 1)
    return (skip + 1, skip) if leaning < 0 else (skip, skip + 1)


def _require_plain_arcs(table: Table, body: list[Row]) -> None:
    """Refuse rows such as "a activates b", "1 -> 2" or "New York Boston"."""
    middles = {row.cells[1] for row in body if len(row.cells) > 2}
    for row in body:
        if len(row.cells) > 2:
            is_text = [parse_real(cell) is None for cell in row.cells[:3]]
            links = is_text[:2] == [False, True] and len(middles) <= len(body) / 2
            is_name = is_text[2] and re.match(r"[^\W\d]", row.cells[2])
            if links or is_name or (is_text[1] and not could_be_node(row.cells[1])):
                has_index = counts(column(body, 0)) and overlap(middles, column(body, 2)) > 0
                raise unclear(table, body, row.line, after=int(has_index))


def column_named(table: Table, header: list[str] | None, first: Row, name: str) -> int:
    if header and name in header:
        return header.index(name)
    number = parse_count(name)
    if number is None or not 1 <= number <= max(len(first.cells), len(header or ()), 2):
        raise table.source.error(f"there is no column {name!r}", first.line)
    return number - 1


def unclear(
    table: Table, body: list[Row], line: int, header: list[str] | None = None, after: int = 0
) -> InputError:
    """Advise two columns, of those `after` an index, only if they alone link up as nodes do."""
    cause = "cannot tell which columns hold the source and the target"
    pairs = [(i, j) for _, i, j in linked_pairs(body) if i >= after]
    middles, widths = set(column(body, 1)), {len(row.cells) for row in body if len(row.cells) > 1}
    has_kinds = len(middles) < len(body) and pairs and all(1 not in pair for pair in pairs)
    if has_kinds and len(widths) > 1 and min(widths) == 3:
        advice = "if each line is a source, a kind of link and its targets, pass --format sif"
    elif len(widths) > 1 and table.separator == SPACE:
        advice = "its lines differ in length, so write one arc on each, and quote names with spaces"
        ends, further = {*column(body, 0), *middles}, {x for row in body for x in row.cells[2:]}
        if overlap(column(body, 0), middles) >= 0.5 and ends.isdisjoint(further):
            advice += "; if the further cells only describe an arc, pass --columns 1,2"
    elif len(pairs) == 1 and not any(re.fullmatch(r"<.*|-+|[\u2190\u2194]", x) for x in middles):
        first, second = pairs[0]
        headings = [*(header or ()), *[""] * (second + 1)]
        if direction(headings[first], headings[second]) < 0:
            first, second = second, first
        advice = f"if an arc runs from column {first + 1} to column {second + 1}, pass "
        advice += f"--columns {first + 1},{second + 1}"
    elif pairs:
        advice = "name or number them with --columns FROM,TO"
    else:
        advice = 'no two share a name. If it is a list of arcs, head them "source" and "target"'
    return table.source.error(f"{cause}; {advice}", line)


def _ambiguous(table: Table, row: Row) -> Exception:
    shown = ", ".join(row.cells[:3])[:80]
    cause = f"cannot tell whether {shown!r} is a header or an arc; pass --header or --no-header"
    return unsettled(table, cause, row.line, header=True)
