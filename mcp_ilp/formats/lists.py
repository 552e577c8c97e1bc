"""Lists of equations as people type or save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mcp_ilp.arrays import Mask
from mcp_ilp.errors import InputError
from mcp_ilp.formats import xlsx
from mcp_ilp.formats.cells import split_line
from mcp_ilp.formats.naming import HEADING, find_row, named_table, row_named, rows_named
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.system_json import texts
from mcp_ilp.formats.versions import load_json
from mcp_ilp.system import System

GROUPS = (":differential", ":algebraic", ":actuated", ":measured", ":forbidden", ":all")


def apply_lists(
    system: System,
    forbid: str | None,
    allow: str | None,
    folder: Path = Path(),
    encoding: str | None = None,
) -> System:
    """The system with the forbidden set that a LIST gives, in place of its own."""
    text = allow if forbid is None else forbid
    if text is None:
        return system
    if forbid is not None and allow is not None:
        raise InputError("give --forbid or --allow, not both")
    notes: list[str] = []
    mask = np.zeros(system.n, dtype=np.bool_)
    try:
        items = [text] if text in system.equations else split_line(text, ",")
    except csv.Error:
        raise InputError(f"a quotation mark is not closed in the list {text!r}") from None
    for item in filter(None, items):
        if item in system.equations or item[0] not in ":@":
            mask[rows_named(system, item)] = True
        elif item[0] == ":":
            mask |= _group(system, item)
        else:
            source = Source.open(
                "-" if item == "@-" else folder / Path(item[1:]).expanduser(), encoding
            )
            mask[_read_list(system, source)] = True
            notes += [f"{Path(source.name).name}: {note}" for note in source.notes]
    result = system.with_forbidden(mask if allow is None else ~mask)
    if freed := int((system.forbidden_mask & ~result.forbidden_mask).sum()):
        notes.append(f"the list replaces the file's own, and so allows {freed:,} that it forbids")
    result.notes = (*system.notes, *notes)
    return result


def _read_list(system: System, source: Source) -> list[int]:
    if not xlsx.is_workbook(source) and re.match(r'\s*\[\s*["\]]', source.text):
        with source.located():
            return [row_named(system, name) for name in texts(load_json(source), "the list")]
    positions: list[int] = []
    for line, cell in _list_cells(system, source):
        with source.located(line):
            source.require_decoded([cell])
            if find_row(system, cell) is not None or xlsx.is_workbook(source):
                words = [cell]
            else:
                words = [word for word in re.split(r"[,;\s]+", cell) if word]
                words = words if find_row(system, words[0] if words else "") is not None else [cell]
            positions += [row for word in words for row in rows_named(system, word)]
    return positions


def _list_cells(system: System, source: Source) -> Iterator[tuple[int, str]]:
    """Every cell; or, under a heading such as "equation", those of its column."""
    rows, column = named_table(system, source, whole_lines=True), slice(None)
    for number, row in enumerate(rows[:20]):
        if any(find_row(system, cell) is not None for cell in row.cells):
            break
        if headings := [i for i, cell in enumerate(row.cells) if cell and HEADING.fullmatch(cell)]:
            if len(headings) > 1:
                raise source.error("several columns could hold the list; keep one", row.line)
            source.notes.append(f"the list starts under the heading on line {row.line}")
            rows = rows[number + 1 :]
            column = slice(headings[0], headings[0] + 1) if len(row.cells) > 1 else column
            break
    return ((row.line, cell) for row in rows for cell in row.cells[column] if cell)


def _group(system: System, name: str) -> Mask:
    if name in (":differential", ":algebraic"):
        return np.asarray((np.diff(system.F.indptr) > 0) == (name == ":differential"))
    if name in (":forbidden", ":all"):
        return system.forbidden_mask | (name == ":all")
    if name not in GROUPS:
        raise InputError(f"unknown group {name!r}; the groups are {', '.join(GROUPS)}")
    if system.B is None:
        raise InputError(f"{name} needs a {system.words.matrix} in the file, and there is none")
    return np.asarray(np.diff(system.B.indptr) > 0)
