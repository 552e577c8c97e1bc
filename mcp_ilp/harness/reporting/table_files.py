"""A command's table as a file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from mcp_ilp.formats.exports.tables import TABLES, write_table
from mcp_ilp.harness.reporting import latex
from mcp_ilp.harness.reporting.layout import Table, as_markdown, as_text
from mcp_ilp.host.files import write_text

_TEXTS: dict[str, Callable[[Table], str]] = {
    ".txt": as_text,
    ".md": as_markdown,
    ".tex": lambda table: latex.header_comment("booktabs") + latex.as_floats(table, table.name),
}
SUFFIXES = (*TABLES, *_TEXTS)


def write_rows(rows: pd.DataFrame, table: Table, path: Path) -> None:
    """The numbers in full for a spreadsheet, or the table as it is printed."""
    if (suffix := path.suffix.lower()) in TABLES:
        write_table(rows, path)
    else:
        write_text(path, _TEXTS[suffix](table))
