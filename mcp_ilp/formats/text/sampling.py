"""A file as a table, split only once for recognising it and for reading it."""

from __future__ import annotations

from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text import xlsx
from mcp_ilp.formats.text.cells import SAMPLE, Table, split_text


def sample_table(source: Source, options: Options) -> Table:
    """The first rows of a large text, or else the whole table."""
    if not xlsx.is_workbook(source) and "sample" not in source.tables:
        head = source.head(2 * SAMPLE)
        source.tables["sample"] = None if head is source else split_text(head, options.separator)
    sample: Table | None = source.tables.get("sample")
    return sample if sample and len(sample.rows) > SAMPLE else whole_table(source, options)


def whole_table(source: Source, options: Options) -> Table:
    if xlsx.is_workbook(source):
        return xlsx.one_sheet(source, all_sheets(source, options))
    if "whole" not in source.tables:
        source.tables["whole"] = split_text(source, options.separator)
    table: Table = source.tables["whole"]
    if not table.rows:
        raise source.error("it holds no data")
    return table


def all_sheets(source: Source, options: Options) -> dict[str, Table]:
    if "sheets" not in source.tables:
        source.tables["sheets"] = xlsx.read_sheets(source, options.sheet)
    return dict(source.tables["sheets"])
