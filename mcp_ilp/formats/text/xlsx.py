"""Excel workbooks as tables of text."""

from __future__ import annotations

import re
import warnings
from typing import Any

from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import Row, Table, clean_cells
from mcp_ilp.words import listed

_WORKBOOK = "xl/workbook.xml"


def is_workbook(source: Source) -> bool:
    return _WORKBOOK in source.zip_names


def read_sheets(source: Source, only: str | None = None) -> dict[str, Table]:
    """Each sheet that is not empty, or `only` that one."""
    from zipfile import ZipFile

    from openpyxl import load_workbook

    with source.reporting_damage("workbook"), warnings.catch_warnings(action="ignore"):
        values, formulas = (
            load_workbook(source.stream(), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        # openpyxl reports this mark also where it is absent.
        marked = re.search(rb"fullCalcOnLoad=.(1|true)", ZipFile(source.stream()).read(_WORKBOOK))
        names = [sheet.title for sheet in values.worksheets]
        if only is not None and only not in names:
            raise source.error(f"it has no sheet {only!r}; its sheets are {listed(names)}")
        if only is not None and len(names) > 1:
            source.asides.append(f"sheets not used: {listed([x for x in names if x != only])}")
        tables = {
            name: _table(source, values[name], formulas[name], bool(marked))
            for name in ([only] if only else names)
        }
    return {name.strip(): table for name, table in tables.items() if table.rows}


def one_sheet(source: Source, sheets: dict[str, Table]) -> Table:
    if not sheets:
        raise source.error("the sheet is empty")
    if len(sheets) > 1:
        raise source.error(f"it has the sheets {listed(list(sheets))}; choose one with --sheet")
    return next(iter(sheets.values()))


def _table(source: Source, values: Any, formulas: Any, stale: bool) -> Table:
    values.reset_dimensions()  # some writers state a wrong size
    formulas.reset_dimensions()
    rows = []
    for line, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        texts = [_text(source, *cell, stale=stale) for cell in zip(*pair, strict=True)]
        if cells := clean_cells(texts):
            rows.append(Row(line, cells))
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return Table(source, [Row(row.line, row.cells[margin:]) for row in rows], [])


def _text(source: Source, cell: Any, formula: Any, *, stale: bool) -> str:
    """A writer that cannot calculate stores nothing, or 0 in a workbook marked as `stale`."""
    value = cell.value
    if cell.data_type == "e":
        raise source.error(f"the cell {formula.coordinate} holds the error {value}", formula.row)
    is_blank = value is None and cell.data_type not in ("s", "str")  # empty text is a result
    if formula.data_type == "f" and (is_blank or (stale and not value)):
        raise source.error(
            f"the cell {formula.coordinate} holds a formula that was never calculated; open the "
            "workbook in a spreadsheet program, recalculate it and save it",
            formula.row,
        )
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
