"""How lists and cost files name equations: by name or by row number."""

from __future__ import annotations

import re
import unicodedata

from mcp_ilp.errors import InputError
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text import xlsx
from mcp_ilp.formats.text.cells import SPACE, Row, split_text
from mcp_ilp.formats.text.numbers import parse_count, parse_real
from mcp_ilp.problem.selection import position_of
from mcp_ilp.problem.system import System


def is_json(source: Source) -> bool:
    return (
        not xlsx.is_workbook(source) and re.match(r'\s*[{\[]\s*[-\d"}\]]', source.text) is not None
    )


def named_table(system: System, source: Source, whole_lines: bool = False) -> list[Row]:
    if xlsx.is_workbook(source):
        return xlsx.one_sheet(source, xlsx.read_sheets(source)).rows
    table = split_text(source)
    if whole_lines and table.separator == SPACE:  # a name may hold spaces
        table = split_text(source, "\t")
    lines = source.text.split("\n")
    rows = [
        row._replace(cells=[whole])
        if (whole := lines[row.line - 1].strip()) in system.equations
        else row
        for row in table.rows
    ]
    return [row for row in rows if not row.marked or row.cells[0] in system.equations]


def rows_named(system: System, item: str) -> range:
    """One equation, or a range of row numbers such as 3-7."""
    first, _, last = item.partition("-")
    is_range = parse_count(first) is not None and parse_count(last) is not None
    if is_range and find_row(system, item) is None and _has_row_numbers(system):
        if int(first) > int(last):
            raise InputError(f"the range {item} runs backwards")
        return range(row_named(system, first), row_named(system, last) + 1)
    row = row_named(system, item)
    return range(row, row + 1)


def row_named(system: System, item: str) -> int:
    if (row := find_row(system, item)) is not None:
        return row
    if parse_count(item) is not None and _has_row_numbers(system):
        raise InputError(f"there is no row {item}; the rows run from 1 to {system.n}")
    return position_of(item, system.equations, system.words.equation)


def find_row(system: System, item: str) -> int | None:
    for spelling in (item, unicodedata.normalize("NFC", item), unicodedata.normalize("NFD", item)):
        if (row := system.equations.find(spelling)) is not None:
            return row
    number = parse_real(item) if re.fullmatch(r"\d+(\.0+|\.\d+e\+\d+)?", item) else None
    if number and number % 1 == 0 and number <= system.n and _has_row_numbers(system):
        return int(number) - 1
    return None


def _has_row_numbers(system: System) -> bool:
    """Whether a bare number is a row: not in a network, nor where the names are numbers."""
    return not system.is_network and not system.equations[0].isdecimal()
