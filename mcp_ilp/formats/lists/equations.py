"""Lists of equations as people type or save them."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Container
from pathlib import Path

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.json_files import load_json
from mcp_ilp.formats.lists.naming import find_row, is_json, named_table, row_named, rows_named
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import MOST_TITLES, Row, split_line
from mcp_ilp.formats.text.headings import name_columns
from mcp_ilp.problem.arrays import Mask
from mcp_ilp.problem.goals import model_states, states_as_rows
from mcp_ilp.problem.system import System

_FLAGS = {"", "true", "false", "yes", "no", "y", "n", "0", "1", "x", "allowed", "forbidden"}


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
    opposite = "allow" if allow is None else "forbid"
    mask, notes = rows_listed(system, text, opposite, folder, encoding)
    result = system.with_forbidden(mask if allow is None else ~mask)
    if freed := int((system.forbidden_mask & ~result.forbidden_mask).sum()):
        notes.append(f"the list replaces the file's own, and so allows {freed:,} that it forbids")
    return result._noted(*notes)


def targets_listed(
    system: System, text: str, folder: Path = Path(), encoding: str | None = None
) -> tuple[Mask, list[str]]:
    """The states of a LIST, and notes on its files."""
    items = items_of(text, model_states(system))
    return rows_listed(states_as_rows(system, items), items, "forbid", folder, encoding)


def files_in(*texts: str | None) -> list[str]:
    """The files that these LISTs name."""
    items = [item for text in texts if text and "@" in text for item in _split(text)]
    return [os.path.expanduser(item[1:]) for item in items if item.startswith("@")]


def items_of(text: str, *names: Container[str]) -> list[str]:
    """A LIST that is one of the names is not split."""
    return [text] if any(text in each for each in names) else list(filter(None, _split(text)))


def _split(text: str) -> list[str]:
    try:
        return split_line(text, ",")
    except csv.Error:
        raise InputError(f"a quotation mark is not closed in the list {text!r}") from None


def rows_listed(
    system: System,
    text: str | list[str],
    opposite: str,
    folder: Path = Path(),
    encoding: str | None = None,
) -> tuple[Mask, list[str]]:
    """The rows of a LIST or its items, and notes on its files. None is headed `opposite`."""
    notes: list[str] = []
    mask = np.zeros(system.n, dtype=np.bool_)
    for item in items_of(text, system.equations) if isinstance(text, str) else text:
        if item in system.equations or item[0] not in ":@":
            mask[rows_named(system, item)] = True
        elif item[0] == ":":
            mask |= system.with_forbidden(item).forbidden_mask
        else:
            path = "-" if item == "@-" else folder / os.path.expanduser(item[1:])
            source = Source.open(path, encoding)
            mask[_read_list(system, source, opposite)] = True
            notes += [f"{Path(source.name).name}: {note}" for note in source.all_notes]
    return mask, notes


def _read_list(system: System, source: Source, opposite: str) -> list[int]:
    if is_json(source):
        items = load_json(source)
        if not isinstance(items, list) or not all(type(item) in (str, int) for item in items):
            raise source.error("expected a JSON list of names or row numbers")
        with source.located():
            return [row_named(system, str(item)) for item in items]
    positions: list[int] = []
    for line, cells in _listed_cells(system, source, opposite):
        with source.located(line):
            source.require_decoded(cells)
            items = [item for cell in cells for item in _items(system, cell)]
            positions += [row for item in items for row in rows_named(system, item)]
            named = [item in system.equations for item in items]
            if any(named) and not all(named) and len(items) > 1 and any(map(str.isdecimal, items)):
                raise InputError(
                    "names and numbers share a line; head the list's column 'equation'"
                )
    return positions


def _items(system: System, cell: str) -> list[str]:
    """The cell itself, unless it is several names with spaces or commas between them."""
    parts = [part for part in re.split(r"[,;\s]+", cell) if part]
    several = find_row(system, cell) is None and parts and find_row(system, parts[0]) is not None
    return parts if several else [cell]


def _listed_cells(system: System, source: Source, opposite: str) -> list[tuple[int, list[str]]]:
    """Every cell by line; or, under a heading such as "equation", those of its column."""
    rows, column = named_table(system, source, whole_lines=True), slice(None)
    for number, (line, cells, _) in enumerate(rows[:MOST_TITLES]):
        if any(find_row(system, cell) is not None for cell in cells):
            break
        if headed := name_columns(cells):
            rows = rows[number + 1 :]
            _require_plain_list(source, Row(line, cells), rows, headed, opposite)
            source.notes.append(f"the list starts under the heading on line {line}")
            column = slice(headed[0], headed[0] + 1) if len(cells) > 1 else column
            break
    return [(row.line, [cell for cell in row.cells[column] if cell]) for row in rows]


def _require_plain_list(
    source: Source, heading: Row, rows: list[Row], headed: list[int], opposite: str
) -> None:
    """Refuse a table in which being listed is not all that counts."""
    if len(headed) > 1:
        raise source.error("several columns could hold the list; keep one", heading.line)
    if opposite in heading.cells[headed[0]].lower():
        cause = f"it is headed {heading.cells[headed[0]]!r}; did you mean --{opposite}?"
        raise source.error(cause, heading.line)
    for column, title in enumerate(heading.cells):
        values = {row.cell(column).lower() for row in rows}
        if not name_columns([title]) and values <= _FLAGS and values - {""}:
            cause = f"the column {title!r} holds flags, which are not read; list just the names"
            raise source.error(cause, heading.line)
