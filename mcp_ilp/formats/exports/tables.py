"""A table as CSV or as a workbook."""

from __future__ import annotations

import io
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.formats.text.escaping import for_csv, require_xml
from mcp_ilp.host.files import replacing, write_text

if TYPE_CHECKING:
    import pandas as pd

TABLES = (".csv", ".xlsx")
SHEET_ROWS, SHEET_COLUMNS, CELL_LENGTH = 2**20, 2**14, 2**15 - 1  # the most that Excel opens


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write the columns, without the index."""
    if path.suffix.lower() == ".xlsx":
        _write_workbook(frame, path)
        return
    safe = frame.copy()
    for key in frame.select_dtypes(exclude=["number", "bool"]):
        safe[key] = frame[key].map(lambda cell: for_csv(cell) if isinstance(cell, str) else cell)
    write_text(path, safe.to_csv(index=False, lineterminator="\n"))


def _write_workbook(frame: pd.DataFrame, path: Path) -> None:
    """pandas is not used, because it writes a name such as =A1 as a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    _require_room(len(frame) + 1, SHEET_ROWS, "rows", path)
    _require_room(frame.shape[1], SHEET_COLUMNS, "columns", path)
    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy()]
    texts = {cell for row in rows for cell in row if isinstance(cell, str)}
    _require_room(max(map(len, texts)), CELL_LENGTH, "characters in a cell", path)
    for text in texts:
        require_xml(text, path)

    def as_cell(value: Any) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.number_format = "s", "@"
        return cell

    book, packed = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"
    try:
        for row in rows:
            sheet.append(list(map(as_cell, row)))
        sheet.close()
        book.save(packed)  # a zip file that fails on a full disk fails again when it is collected
    except Exception as error:  # OSError, or lxml's own
        if not (isinstance(error, OSError) or type(error).__module__.startswith("lxml")):
            raise
        with suppress(Exception):
            sheet.close()
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot write {path}: there is no room for its sheet in the temporary folder ({cause})"
        ) from None
    with replacing(path) as scratch:
        scratch.write_bytes(packed.getvalue())


def _require_room(size: int, most: int, what: str, path: Path) -> None:
    if size > most:
        raise LimitError(
            f"cannot write {path}: a sheet holds {most:,} {what}, not {size:,}; use .csv"
        )
