"""A study: which systems to make, and what to do with each."""

from __future__ import annotations

import copy
import hashlib
import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mcp_ilp.answers.report import Report
from mcp_ilp.backends import COMPARED
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, SOLVERS
from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.formats.bundles import set_of
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.versions import require_version
from mcp_ilp.harness.families import FAMILIES, PARAMETER_NAMES, Case, census
from mcp_ilp.harness.parameters import Parameter, refuse_unknown
from mcp_ilp.limits import (
    MAX_EXACT_DIFFERENTIAL,
    MAX_MILP_SIZE,
    MAX_NONZEROS,
    MAX_RANK_EQUATIONS,
    MAX_STUDY_SYSTEMS,
)
from mcp_ilp.problem.senses import EXACT, SENSES, STRUCTURAL
from mcp_ilp.words import counted, listed, printable

FORMAT = 1
DEFAULT_FAMILIES = ("descriptor", "erdos-renyi", "scale-free", "layered", "mechanical")
SETTINGS = {
    "name": Parameter(str, "study"),
    "task": Parameter(str, "solve", choices=("solve", "place")),
    "seed": Parameter(int, 0, high=2**63 - 1),
    "trials": Parameter(int, 4, 1, MAX_STUDY_SYSTEMS),
    "time_limit": Parameter(float, DEFAULT_TIME_LIMIT, 1e-6),
    "solver": Parameter(str, "cbc", choices=SOLVERS),
    "rank_test_up_to": Parameter(int, 12, high=MAX_RANK_EQUATIONS),
    "exhaustive_up_to": Parameter(int, 8, high=16),
}
EXPECTED = {"expected": STRUCTURAL, "expected_paper": STRUCTURAL, "expected_exact": EXACT}
_BACKEND = Parameter(str, list(COMPARED), choices=COMPARED)
_SENSE = Parameter(str, STRUCTURAL, choices=SENSES)
_GROUP = Parameter(str, choices=("family", *PARAMETER_NAMES))


class Study(Report):
    """Families with a grid over their parameters. The keywords are the keys of a study file.

    `family` is a name, a table with `name` and parameters, or a list of either. A parameter given
    beside `family` applies to each family that has it and does not set it. A list is a grid.
    `data` is the folder in which the paths of the `file` family start.

    >>> len(Study(family="descriptor", n=[10, 20], sampling="edge", trials=3).cases())
    6
    """

    def __init__(self, *, data: str | os.PathLike[str] = ".", **keys: Any) -> None:
        known = ["format", *SETTINGS, "family", "backends", "sense", "group_by", *PARAMETER_NAMES]
        refuse_unknown(keys, known, "the study")
        require_version(keys.get("format", FORMAT), FORMAT, "the study")
        self._data = Path(data).absolute()
        self._keys: dict[str, Any] = {"format": FORMAT}
        for key, setting in SETTINGS.items():
            self._keys[key] = setting.checked(keys.get(key, setting.default), key)
        tables = _tables(keys.get("family", DEFAULT_FAMILIES))
        for key in keys.keys() & PARAMETER_NAMES:
            if not any(key in FAMILIES[table["name"]].parameters for table in tables):
                raise InputError(f"no family of this study has the parameter {key!r}")
        self._keys["family"] = [
            self._complete(table, keys, f"family {number} ({table['name']})")
            for number, table in enumerate(tables, 1)
        ]
        if sum(map(_count, self._keys["family"])) > MAX_STUDY_SYSTEMS:
            raise LimitError(f"a study has at most {MAX_STUDY_SYSTEMS:,} systems; split this one")
        self._refuse_repeats()
        if len({table["sense"][0] for table in self._keys["family"]}) > 1:
            raise InputError("all families or none must run the structural sense; split the study")
        self._keys["group_by"] = self._grouping(keys.get("group_by"))

    @classmethod
    def read(cls, path: str | os.PathLike[str], **overrides: Any) -> Study:
        """Read a TOML file. An override replaces a key there, in every family that has it."""
        source = Source.open(path)
        try:
            keys = {"name": Path(path).stem, **tomllib.loads(source.text)}
            data = Path(path).parent / Parameter(str).checked(keys.pop("data", "."), "data")
            tables = _tables(keys.get("family", DEFAULT_FAMILIES))
            if "family" in overrides:  # keep the file's settings for the families that are named
                tables = [
                    table
                    for wanted in _tables(overrides.pop("family"))
                    for table in [t | wanted for t in tables if t["name"] == wanted["name"]]
                    or [wanted]
                ]
            keys["family"] = [
                {
                    key: value
                    for key, value in table.items()
                    if key == "name" or key not in overrides
                }
                for table in tables
            ]
            return cls(**{"data": data, **keys, **overrides})
        except (tomllib.TOMLDecodeError, InputError) as error:
            raise InputError(f"{source.name}: {error}") from None
        except RecursionError:
            raise InputError(f"{source.name}: the file is nested too deeply") from None

    def __getitem__(self, key: str) -> Any:
        """A setting, with its default filled in."""
        return copy.deepcopy(self._keys[key])

    def __str__(self) -> str:
        tables, keys = self._keys["family"], self._keys
        systems = counted(sum(map(_size, tables)), "system")
        lines = [f"Study {printable(keys['name'])}: {keys['task']} {systems}, seed {keys['seed']}"]
        for table in tables:
            trials = f", {table['trials']:,} for each combination" if "trials" in table else ""
            lines.append(f"  {table['name']}: {counted(_size(table), 'system')}{trials}")
            choices = {"backends": table["backends"]} if STRUCTURAL in table["sense"] else {}
            choices |= {"sense": table["sense"]} if EXACT in table["sense"] else {}
            for key, values in {**_grid(table), **choices}.items():
                lines.append(f"    {key} = {listed([str(value) for value in values])}")
        lines.append(f"Each MILP run has {keys['time_limit']:g} s with {keys['solver']}.")
        return "\n".join([*lines, f"The summary is by {', '.join(keys['group_by'])}."])

    def __repr__(self) -> str:
        names = dict.fromkeys(table["name"] for table in self._keys["family"])
        return f"<Study {self['name']!r}, task={self['task']!r}, families={list(names)}>"

    def to_dict(self) -> dict[str, Any]:
        """The study with every default written out; `Study(**that)` is the same study."""
        return copy.deepcopy(self._keys)

    def cases(self) -> list[Case]:
        """Every system of the study, in order and not yet built."""
        return [
            Case(
                *(table["name"], cell, trial, self["seed"], tuple(table["backends"]), size),
                folder=self._data,
                senses=tuple(table["sense"]),
            )
            for table in self._keys["family"]
            for cell in _cells(table)
            for trial, size in _trials(table, cell)
        ]

    def file_digests(self) -> dict[str, str]:
        """The SHA-256 of every file that the study reads."""
        cells = [cell for table in self._keys["family"] for cell in _cells(table)]
        names = {cell[key] for cell in cells for key in ("path", "F") if key in cell}
        lists = [cell[key] for cell in cells for key in ("forbid", "allow") if key in cell]
        names |= {text[1:] for text in lists if text.startswith("@")}
        names |= {name for cell in cells if "path" in cell for name in self._companions(cell)}
        return {
            name: hashlib.sha256(Source.open(self._data / name).data).hexdigest()
            for name in sorted(names)
        }

    def _companions(self, cell: dict[str, Any]) -> list[str]:
        """The other files of a set such as NAME.A and NAME.E that bear on the answer."""
        uses_B = re.search(":actuated|:measured", cell.get("forbid", "") + cell.get("allow", ""))
        files = set_of(self._data / cell["path"], "F" in cell)
        return [
            str(Path(cell["path"]).with_name(file.name))
            for letter, file in files.items()
            if file.name != Path(cell["path"]).name and letter not in ("C" if uses_B else "BC")
        ]

    def _complete(
        self, table: dict[str, Any], shared: dict[str, Any], where: str
    ) -> dict[str, Any]:
        family = FAMILIES[table["name"]]
        repeats = ["trials"] if family.generate else []
        refuse_unknown(table, ["name", *family.parameters, *repeats, "backends", "sense"], where)
        complete: dict[str, Any] = {"name": table["name"]}
        for key, parameter in {**family.parameters, "backends": _BACKEND, "sense": _SENSE}.items():
            value = table.get(key, shared.get(key, parameter.default))
            if value is not None:
                complete[key] = _values(parameter, value, f"{where}: {key}")
        complete["sense"].sort(key=SENSES.index)
        for key in repeats:
            complete[key] = SETTINGS[key].checked(table.get(key, self[key]), f"{where}: {key}")
        if problem := _impossibility(complete, self["task"]):
            raise InputError(f"{where}: {problem}")
        return complete

    def _refuse_repeats(self) -> None:
        seen = set()
        for table in self._keys["family"]:
            for cell in _cells(table):
                if (key := (table["name"], *cell.items())) in seen:
                    raise InputError(f"the family {table['name']} appears twice with {cell}")
                seen.add(key)

    def _grouping(self, given: Any) -> list[str]:
        """By default the family, and each parameter that takes several values within one."""
        values: dict[tuple[str, str], set[Any]] = {}
        for table in self._keys["family"]:
            for key in table.keys() & PARAMETER_NAMES:
                values.setdefault((table["name"], key), set()).update(table[key])
        if given is None:
            varied = {key for (_, key), taken in values.items() if len(taken) > 1}
            varied -= {"sampling", "expected", "expected_paper", "expected_exact", "published"}
            return ["family", *(key for key in PARAMETER_NAMES if key in varied)]
        groups = _values(_GROUP, given, "group_by")
        for key in set(groups) - {"family", "n", *(key for _, key in values)}:
            raise InputError(f"group_by: no family of this study has the parameter {key!r}")
        return groups


def _tables(families: Any) -> list[dict[str, Any]]:
    tables = []
    for entry in families if isinstance(families, list | tuple) else [families]:
        table = dict(entry) if isinstance(entry, Mapping) else {"name": entry}
        Parameter(str, choices=tuple(FAMILIES)).checked(table.get("name"), "a family's name")
        tables.append(table)
    if not tables:
        raise InputError("a study needs at least one family")
    return tables


def _values(parameter: Parameter, given: Any, where: str) -> list[Any]:
    several = isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)
    values = [parameter.checked(value, where) for value in (given if several else [given])]
    if not values or len(set(values)) < len(values):
        raise InputError(f"{where} must list at least one value and none twice, not {given!r}")
    return values


def _impossibility(table: dict[str, Any], task: str) -> str | None:
    """What is wrong with a combination of values that are each permitted."""
    if table["name"] == "file":
        if "path" not in table or "-" in table["path"]:
            return "it needs the path of a file"
        for key, sense in EXPECTED.items():
            if key in table and sense not in table["sense"]:
                return f"{key} needs the {sense} sense"
        if task == "place" and "expected_paper" in table:
            return 'expected_paper needs task = "solve"'
        return "give forbid or allow, not both" if {"forbid", "allow"} <= table.keys() else None
    if set(table.get("costs", ())) - {"unit"} and task != "place":
        return 'costs need task = "place"'
    density = max(table.get("density", [0]))
    if density > (most := min(table["n"]) - (table["name"] == "erdos-renyi")):
        return f"the density {density:g} is impossible with n = {min(table['n'])}; at most {most}"
    size = max(table["n"]) * (2 + density + max(table.get("s_arcs", [0])))
    if EXACT in table["sense"] and max(table["n"]) > MAX_EXACT_DIFFERENTIAL:
        return f"the exact sense takes random systems up to n = {MAX_EXACT_DIFFERENTIAL:,}"
    if "milp" in table["backends"] and size > MAX_MILP_SIZE:
        return (
            f'n = {max(table["n"]):,} is too large for the MILP; set backends = ["combinatorial"]'
        )
    return f"the limit is {MAX_NONZEROS:,} nonzeros" if size > MAX_NONZEROS else None


def _grid(table: dict[str, Any]) -> dict[str, list[Any]]:
    return {key: table[key] for key in PARAMETER_NAMES if key in table}


def _count(table: dict[str, Any]) -> int:
    return int(math.prod(map(len, _grid(table).values())) * table.get("trials", 1))


def _size(table: dict[str, Any]) -> int:
    """How many systems a family solves."""
    if table["name"] == "census":
        return sum(len(census.classes(n)) for n in table["n"])
    return _count(table)


def _cells(table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    grid = _grid(table)
    return (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))


def _trials(table: dict[str, Any], cell: dict[str, Any]) -> list[tuple[int, int]]:
    if table["name"] == "census":
        return census.classes(cell["n"])
    return [(trial, 1) for trial in range(table.get("trials", 1))]
