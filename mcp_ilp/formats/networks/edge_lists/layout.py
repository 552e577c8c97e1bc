"""Where an edge list's arcs start, and which columns hold them, judged from its first rows."""

from __future__ import annotations

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats.networks.edge_lists.choosing import choose_columns, completed_header
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_numbers,
    column,
    resembles,
    stem,
    whole_numbers,
)
from mcp_ilp.formats.networks.weights import parse_weight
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
from mcp_ilp.formats.text.headings import (
    arc_columns,
    are_generic,
    direction,
    has_alike_pair,
    name_among,
    triplet_columns,
    words,
)
from mcp_ilp.formats.text.numbers import parse_count, parse_real

# A line with nothing but numbers and the words for what they count.
ONLY_SIZES = re.compile(
    r"(?i)(\W|\d|_|(nodes?|vertex|vertices|edges?|arcs?|links?|count|number|num|of|and|"
    r"(un)?directed|[nmve])(?![a-z\d]))*+"
)


class NeedsOption(InputError):
    """A refusal that advises an option. It stands only if the option would lead somewhere."""

    def __init__(self, table: Table, cause: str, line: int, **remedy: Any) -> None:
        super().__init__(str(table.source.error(cause, line)))
        self.remedy = remedy


@dataclass
class Layout:
    body: list[Row]  # the first arcs
    titles: list[Row]  # what is skipped above them, less the header
    width: int
    columns: tuple[int, int]
    are_named: bool  # the user or the header says which columns hold the arcs
    has_source_heading: bool  # one of their headings is that of a source
    header: list[str] | None
    header_line: int | None  # None if there is none, or if it is a comment
    type_column: int | None  # says for each edge whether it is directed, as Gephi's does

    @property
    def first_line(self) -> int:
        return self.body[0].line

    @property
    def ends(self) -> list[list[str]]:
        """The sources and the targets of the first arcs."""
        return [column(self.body, end) for end in self.columns]

    def header_cell(self, number: int) -> str:
        """Empty if the column has no heading."""
        return self.header[number] if self.header and number < len(self.header) else ""

    def name_of(self, number: int) -> str:
        """What an option calls a column."""
        return self.header_cell(number) or str(number + 1)

    def heading(self, number: int) -> str:
        """What to call a column in a message."""
        return repr(cell) if (cell := self.header_cell(number)) else f"column {number + 1}"


def find_layout(table: Table, options: Options) -> Layout:
    rows = table.rows[:SAMPLE]
    width = usual_width(rows)
    rows = [row for row in rows if not is_comment(row, width) or arc_columns(row.cells)]
    start, has_header = _start(table, rows, options)
    body = rows[start + has_header :]
    if not body:
        raise table.source.error("it holds no arcs")
    width = usual_width(body)
    if has_header:
        header: list[str] | None = completed_header(table, rows[start], body, options)
    else:
        header = _header_in_comment(table, width)
    if header is not None and table.separator != SPACE:
        width = len(header)
    columns = choose_columns(table, header, body, options)
    kinds = [
        number
        for number, cell in enumerate(header or ())
        if words(cell) in (["type"], ["directed"]) and number not in columns
        if any(says_undirected(cell, text) is not None for text in column(body, number))
    ]
    headings = [*(header or ()), *[""] * (max(columns) + 1)]
    order = direction(*(headings[i] for i in columns))
    return Layout(
        body=body,
        titles=[row for row in rows[:start] if not row.marked],
        width=width,
        columns=columns,
        are_named=bool(options.columns or arc_columns(headings) or order == 2),
        has_source_heading=order > 0,
        header=header,
        header_line=rows[start].line if has_header else None,
        type_column=kinds[0] if kinds else None,
    )


def is_comment(row: Row, width: int) -> bool:
    return row.marked and len(row.cells) != width


def says_undirected(heading: str, cell: str) -> bool | None:
    """What a cell under "Type" or "Directed" says of an edge, if anything."""
    if words(heading) == ["directed"]:
        return None if (flag := parse_weight(cell)) is None else not flag
    return {"directed": False, "undirected": True, "mutual": True}.get(cell.lower())


def _start(table: Table, rows: list[Row], options: Options) -> tuple[int, bool]:
    """The first row after the titles, and whether it is a header."""
    if options.header is False or not rows:
        return 0, False
    width = usual_width(rows)
    wanted = {str(name) for name in options.columns or () if parse_count(str(name)) is None}
    for number, row in enumerate(rows[:MOST_TITLES]):
        is_prose = table.separator == SPACE and len(row.cells) > width + 1
        named = None if is_prose else arc_columns(row.cells)
        if all(name_among(name, row.cells) for name in wanted) if wanted else named:
            names = {cell for other in rows if other is not row for cell in other.cells}
            ends = [row.cells[end] for end in named or ()]
            if options.header is None and not wanted and names.intersection(ends):
                raise _header_or_arc_error(table, row)
            return number, True

    titles = 0
    while titles < min(len(rows) - 1, MOST_TITLES) and (
        _is_title(rows[titles], width, options) or _gives_size_in_words(rows[titles], rows[-1])
    ):
        titles += 1
    verdict = options.header or _is_header(rows[titles], rows[titles + 1 :])
    if verdict is None:
        raise _header_or_arc_error(table, rows[titles])
    return titles, verdict


def _is_title(row: Row, width: int, options: Options) -> bool:
    if parse_real(row.cells[0]) is not None or len(row.cells) == width:
        return False
    if len(row.cells) == 1:
        return not options.lone_nodes and (" " in row.cells[0] or len(row.cells[0]) > 3)
    return len(row.cells) > width + 1 and options.columns is None


def _gives_size_in_words(row: Row, last: Row) -> bool:
    """As "Nodes: 9" does. A single letter, as in "n 9", counts only above arcs of numbers."""
    if are_numbers(row.cells):
        return False
    text = " ".join(row.cells)
    has_word, has_letter = re.search(r"[^\W\d]{4}", text), re.search("[A-Za-z]", text)
    is_worded = has_word or (has_letter and are_numbers(last.cells))
    return bool(is_worded and re.search(r"\d", text) and ONLY_SIZES.fullmatch(text))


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
        is_apart = min(whole_numbers(list(others)) or [0]) > 2
        return None if is_apart else all(parse_real(name) is None for name in others)
    if all(is_text) and any(numeric[: usual_width(rest)]) and not recurs:
        return True
    if not recurs and abs(direction(first.cell(0), first.cell(1))) == 2:
        return True
    if numeric[0] and is_text[0]:
        return None
    if are_generic(ends[0], first.cell(1)) and all(stem(name) != stem(ends[0]) for name in others):
        return None
    return False if any(resembles(name, others) for name in ends) else None


def _header_in_comment(table: Table, width: int) -> list[str] | None:
    """A header in a comment above the arcs, as SNAP and numpy.savetxt write it."""
    for comment in reversed(table.comments[: table.comments_above]):
        bare = re.sub(r"(?i)^[#%\s]*((columns?|fields|format)\s*:\s*)?", "", comment)
        for text in (bare, comment, bare.replace(",", table.separator or SPACE)):
            with suppress(csv.Error):
                cells = split_line(text, table.separator or SPACE)
                if len(cells) == width > 1 and _are_headings(cells):
                    return [cell.rstrip(",") for cell in cells]
    return None


def _are_headings(cells: list[str]) -> bool:
    """Without doubt, since a comment may be any words."""
    if arc_columns(cells, weak=False) or triplet_columns(cells):
        return True
    are_later = not cells[1][0:1].isdigit() and has_alike_pair(cells[1:])
    return are_later or abs(direction(*cells[:2])) == 2


def _header_or_arc_error(table: Table, row: Row) -> Exception:
    shown = ", ".join(row.cells[:3])[:80]
    cause = f"cannot tell whether {shown!r} is a header or an arc; pass --header or --no-header"
    return NeedsOption(table, cause, row.line, header=True)
