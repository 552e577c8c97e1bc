"""A table that the user chooses: what its rows and its columns are, and what the cells hold."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.harness.parameters import Parameter, as_list, refuse_unknown
from mcp_ilp.harness.tasks import Task

RATES = ("feasible", "infeasible", "singular", "disagree", "paper_wrong")
MEANS = ("n_D", "n_D/n", "cost", "forbidden_share")
BUILT_IN = (
    "agreement",
    "answers",
    "means",
    "times",
    "senses",
    "side-by-side",
    "files",
    "erdos-renyi",
)


def statistics_for(task: Task, backends: Collection[str], metrics: Collection[str]) -> list[str]:
    absent = {name for name in MEANS[:3] if name.removesuffix("/n") not in task.means}
    absent |= {"paper_wrong"} if task.choose else set()
    known = ["systems", *RATES, *MEANS, *metrics, *(f"{name}_seconds" for name in backends)]
    return [name for name in known if name not in absent]


def chosen_tables(
    given: Any, keys: Collection[str], statistics: Collection[str]
) -> list[dict[str, Any]]:
    """The tables, checked and with their defaults. `keys` are those by which systems differ."""
    tables: list[dict[str, Any]] = []
    key = Parameter(str, choices=tuple(keys))
    for number, entry in enumerate(as_list(given), 1):
        where = f"table {number}"
        if not isinstance(entry, Mapping) or "rows" not in entry:
            raise InputError(f"{where} needs rows, and may have columns, a statistic and a name")
        refuse_unknown(entry, ("rows", "columns", "statistic", "name"), where)
        rows = key.values(entry["rows"], f"{where}: rows")
        columns = key.values(entry["columns"], f"{where}: columns") if entry.get("columns") else []
        if len(columns) > 1 or set(rows) & set(columns):
            raise InputError(f"{where}: columns takes one key, which is not among the rows")
        shown = Parameter(str, choices=tuple(statistics)).values(
            entry.get("statistic", "feasible"), f"{where}: statistic"
        )
        if columns and len(shown) > 1:
            raise InputError(f"{where}: with columns it takes one statistic")
        usual = slug("-".join([*shown, "by", *rows, *columns]))
        name = Parameter(str).checked(entry.get("name", usual), f"{where}: name")
        taken = [*BUILT_IN, *(table["name"] for table in tables)]
        if name != slug(name) or name.endswith("-tabular") or name.lower() in map(str.lower, taken):
            raise InputError(
                f"{where} needs a name of its own, of letters, digits and -, not {name!r}"
            )
        tables.append({"name": name, "rows": rows, "columns": columns, "statistic": shown})
    return tables


def slug(text: str) -> str:
    """A name that is safe for a file and for a label of LaTeX."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:100] or "study"
