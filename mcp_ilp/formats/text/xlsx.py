"""Excel workbooks as tables of text."""

from __future__ import annotations

import warnings
from typing import Any

from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import Row, Table, tidy
from mcp_ilp.words import listed


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK") and b"xl/workbook.xml" in source.data


def read_sheets(source: Source, only: str | None = None) -> dict[str, Table]:
    """Each sheet that is not empty, or `only` that one."""
    from openpyxl import load_workbook

    with source.blaming("workbook"), warnings.catch_warnings(action="ignore"):
        values, formulas = (
            load_workbook(source.stream(), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        names = [sheet.title for sheet in values.worksheets]
        if only is not None and only not in names:
            raise source.error(f"it has no sheet {only!r}; its sheets are {listed(names)}")
        tables = {
            name: _table(source, values[name], formulas[name])
            for name in ([only] if only else names)
        }
    return {name.strip(): table for name, table in tables.items() if table.rows}


def one_sheet(source: Source, sheets: dict[str, Table]) -> Table:
    if not sheets:
        raise source.error("the sheet is empty")
    if len(sheets) > 1:
        raise source.error(f"it has the sheets {listed(list(sheets))}; choose one with --sheet")
    return next(iter(sheets.values()))


def _table(source: Source, values: Any, formulas: Any) -> Table:
    values.reset_dimensions()  # some writers state a wrong size
    formulas.reset_dimensions()
    rows = []
    for line, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if cells := tidy([_text(source, *both) for both in zip(*pair, strict=True)]):
            rows.append(Row(line, cells))
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return Table(source, [Row(row.line, row.cells[margin:]) for row in rows], [])


def _text(source: Source, cell: Any, formula: Any) -> str:
    value = cell.value
    if cell.data_type == "e" or (value is None and formula.data_type == "f"):
        held = f"the error {value}" if value else "a formula that was never calculated"
        raise source.error(f"the cell {formula.coordinate} holds {held}", formula.row)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
