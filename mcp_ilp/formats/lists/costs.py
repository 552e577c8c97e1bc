"""Files of costs."""

from __future__ import annotations

import re
from pathlib import Path

from mcp_ilp.errors import InputError
from mcp_ilp.formats.json_files import load_json
from mcp_ilp.formats.lists.naming import find_row, is_json, named_table, row_named
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import MOST_TITLES, Row
from mcp_ilp.formats.text.headings import cost_columns, name_columns
from mcp_ilp.formats.text.numbers import parse_real
from mcp_ilp.problem.system import System


def read_costs(system: System, path: Path, encoding: str | None = None) -> dict[str, object]:
    """Costs by name, from lines of a name and a cost, from n costs in order, or from JSON.

    What is not a number is passed on as text, for `cost_vector` to refuse by the equation's name.
    """
    source, costs = Source.open(path, encoding), dict[str, object]()
    for line, label, cost in _entries(system, source):
        with source.located(line):
            source.require_decoded([str(label)])
            name = system.equations[label if isinstance(label, int) else row_named(system, label)]
            what = f"the cost of {system.words.equation} {name!r}"
            if name in costs:
                raise InputError(f"{what} is given twice")
            costs[name] = cost if line is None else _value(source, str(cost), what)
    return costs


def _entries(system: System, source: Source) -> list[tuple[int | None, int | str, object]]:
    """The line, the equation's label or position, and the cost as it is written."""
    if is_json(source):
        content = load_json(source)
        if isinstance(content, list) and len(content) != system.n:
            raise source.error(f"it lists {len(content):,} costs, not {system.n:,}")
        pairs = content.items() if isinstance(content, dict) else enumerate(content)
        return [(None, label, cost) for label, cost in pairs]

    rows, name_at, cost_at, width = _layout(system, source, named_table(system, source))
    cells = [(row.line, cell) for row in rows for cell in row.cells]
    one_line = len(rows) == 1 and system.n > 2
    if len(cells) == system.n and (one_line or len(rows) == system.n) and not system.is_network:
        return [(line, row, cell) for row, (line, cell) in enumerate(cells)]
    for row in rows:
        if len(row.cells) > width:
            cause = f"expected {width} cells for {row.cells[0]!r}, not {len(row.cells)}"
            raise source.error(cause, row.line)
    padded = [(row.line, row.cells + [""] * width) for row in rows]
    return [(line, cells[name_at], cells[cost_at]) for line, cells in padded]


def _layout(system: System, source: Source, rows: list[Row]) -> tuple[list[Row], int, int, int]:
    """The rows after the heading, the columns of the names and of the costs, and the width."""
    for number, (line, cells, _) in enumerate(rows[:MOST_TITLES]):
        if find_row(system, cells[0]) is not None:
            break
        if (priced := cost_columns(cells)) and len(cells) > 1:
            named = name_columns(cells) or [i for i in range(len(cells)) if i not in priced]
            if len(priced) > 1 or len(named) != 1:
                cause = 'head one column "equation" and one "cost", so that it is clear which'
                raise source.error(cause, line)
            return rows[number + 1 :], named[0], priced[0], len(cells)
    first = rows[0].cells if rows else ["", ""]
    is_heading = not first[0] or (
        find_row(system, first[0]) is None and parse_real(first[-1]) is None
    )
    return rows[is_heading:], 0, 1, 2


def _value(source: Source, text: str, what: str) -> object:
    if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", text) and ("," in text or _is_european(source)):
        raise InputError(f"{what} is {text!r}, which is ambiguous; write it as 1234 or 1.2340")
    value = None if text.lower() in ("true", "false") else parse_real(text)
    return None if not text else text if value is None else value


def _is_european(source: Source) -> bool:
    """Whether a point may separate thousands, as it does where semicolons separate cells."""
    return not source.data.startswith(b"PK") and bool(re.search(r";|\t\d+,\d", source.text))
