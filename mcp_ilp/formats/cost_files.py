"""Files of costs."""

from __future__ import annotations

import re
from pathlib import Path

from mcp_ilp.errors import InputError
from mcp_ilp.formats import xlsx
from mcp_ilp.formats.cells import Row
from mcp_ilp.formats.naming import HEADING, find_row, named_table, row_named
from mcp_ilp.formats.numbers import parse_real
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.versions import load_json
from mcp_ilp.system import System


def read_costs(system: System, path: Path, encoding: str | None = None) -> dict[int, object]:
    """Costs by position, from lines of a name and a cost, a column of costs, or a JSON object.

    What is not a number is passed on as text, for `cost_vector` to refuse by the equation's name.
    """
    source = Source.open(path, encoding)
    if not xlsx.is_workbook(source) and source.text.lstrip().startswith("{"):
        with source.located():
            return {row_named(system, name): cost for name, cost in load_json(source).items()}
    rows, name_at, cost_at = _cost_rows(system, source)
    costs: dict[int, object] = {}
    commas = any("," in cell for row in rows for cell in row.cells[cost_at : cost_at + 1])
    for number, (line, cells, _) in enumerate(rows):
        with source.located(line):
            cells = [*cells, *[""] * (max(name_at or 0, cost_at) + 1 - len(cells))]
            source.require_decoded(cells)
            row = number if name_at is None else row_named(system, cells[name_at])
            what = f"the cost of {system.words.equation} {system.equations[row]!r}"
            if row in costs:
                raise InputError(f"{what} is given twice")
            text = cells[cost_at]
            if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}" if commas else r"(?!)", text):
                raise InputError(
                    f"{what} is {text!r}, which is ambiguous; write it as 1234 or 1.2340"
                )
            value = parse_real(text) if text.lower() not in ("true", "false") else None
            costs[row] = None if not text else text if value is None else value
    return costs


def _cost_rows(system: System, source: Source) -> tuple[list[Row], int | None, int]:
    """The rows after the heading, the column of the names, if any, and that of the costs."""
    rows = named_table(system, source)
    for number, row in enumerate(rows[:20]):
        if any(find_row(system, cell) is not None for cell in row.cells[:1]):
            break
        priced = [
            i for i, cell in enumerate(row.cells) if re.match(r"(?i)(cost|price|weight)", cell)
        ]
        named = [i for i, cell in enumerate(row.cells) if cell and HEADING.fullmatch(cell)]
        if priced and len(row.cells) > 1 and len(rows[-1].cells) <= len(row.cells):
            rows, width = rows[number + 1 :], len(row.cells)
            _require_width(source, rows, width)
            return rows, named[0] if named else int(priced[0] == 0), priced[0]
    if (
        rows
        and find_row(system, rows[0].cells[0]) is None
        and parse_real(rows[0].cells[-1]) is None
    ):
        rows = rows[1:]
    _require_width(source, rows, 2)
    if len(rows) == system.n and all(len(row.cells) == 1 for row in rows) and not system.is_network:
        return rows, None, 0
    return rows, 0, 1


def _require_width(source: Source, rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) > width:
            cause = f"expected {width} cells for {row.cells[0]!r}, not {len(row.cells)}"
            raise source.error(cause, row.line)
