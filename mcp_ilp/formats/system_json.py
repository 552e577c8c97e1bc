"""Our own system file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.json_files import line_of, load_document, write_json
from mcp_ilp.formats.json_values import ValueReader, to_json_value
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.matrices import as_values, is_within
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.selection import position_of
from mcp_ilp.problem.system import System
from mcp_ilp.problem.time_steps import as_step
from mcp_ilp.problem.values import Value, Values, is_formula

# 2 adds values, and 3 dt and the names of signals. A system is written in the oldest that holds it.
FORMAT = 3
_SIGNAL_NAMES = ("input_names", "output_names")
KEYS = (
    "format",
    "equations",
    "states",
    "parameters",
    "F",
    "A",
    "forbidden",
    "allowed",
    "inputs",
    "outputs",
    "B",
    "C",
    "dual",
    "network",
    "assumptions",
    "dt",
    *_SIGNAL_NAMES,
)


def has_sign(source: Source) -> object:
    """Lists of lists of numbers are a matrix, in Python or in Mathematica."""
    return re.match(r'\s*(\{\s*["}\[\]]|\[\s*(["{}\]]|\[\s*["{\[\]]))', source.opening)


def read(source: Source, options: Options) -> System:
    document = load_document(source, FORMAT)
    if "status" in document:
        raise source.error("this is a result, not a system")
    for key in document:
        if key not in KEYS:
            cause = f"unknown key {key!r}; the keys are {', '.join(KEYS)}"
            raise source.error(cause, line_of(source, key))
    for first, second in (("inputs", "B"), ("outputs", "C")):
        if first in document and second in document:
            raise source.error(f'give "{first}" or "{second}", not both', line_of(source, second))
    if not isinstance(document.get("A"), dict | list):
        raise source.error('"A" is missing, or is neither an object nor a list of rows')
    if isinstance(document["A"], dict) and "equations" not in document:
        raise source.error('"equations" must list the names that "A" uses')

    fields: dict[str, Any] = {}
    for key in KEYS[1:]:
        with source.located(line_of(source, key)):
            fields[key] = _field(key, document, fields, options.tolerance)
    inputs, outputs = fields.pop("inputs"), fields.pop("outputs")
    fields["B"] = fields["B"] if inputs is None else inputs.T
    fields["C"] = fields["C"] if outputs is None else outputs
    flags = {"is_dual": bool(fields.pop("dual")), "is_network": bool(fields.pop("network"))}
    assumptions, _ = fields.pop("assumptions"), fields.pop("parameters")
    signals = [fields.pop(key) for key in _SIGNAL_NAMES]
    system = System(**fields)._with(assumptions=tuple(assumptions), **flags)
    system._name_signals(*signals)
    source.notes.insert(0, "JSON system file")
    return system


def _field(key: str, document: dict[str, Any], fields: dict[str, Any], tolerance: float) -> Any:
    """One key's value, checked. The names have been read before all that uses them."""
    value = document.get(key)
    if key in ("equations", "states"):
        if value is None:
            count = len(fields.get("equations", document["A"]))
            return Names.numbered("e" if key == "equations" else "x", count)
        return Names.of(texts(value, key), key)
    if key in ("parameters", "assumptions"):
        listed = [] if value is None else texts(value, key)
        return ValueReader(listed) if key == "parameters" else listed
    if value is None:
        return None
    if key == "dt":
        return as_step(value, "true")
    if key in _SIGNAL_NAMES:
        return Names.of(texts(value, key), key.replace("_names", "s"))
    equations, states = fields["equations"], fields["states"]
    if key in ("dual", "network"):
        if not isinstance(value, bool):
            raise InputError(f'"{key}" must be true or false')
        return value
    if key in ("forbidden", "allowed"):
        return [position_of(name, equations, "equation") for name in texts(value, key)]
    rows = _Rows(key, fields["parameters"], tolerance)
    if key == "inputs":
        return rows.listed(value, equations, "equation")
    if key == "outputs":
        return rows.listed(value, states, "state")
    if isinstance(value, dict) and key in ("A", "F"):
        numbers = [position_of(name, equations, "equation") for name in value]
        numbered = zip(numbers, value.values(), strict=True)
        return rows.matrix(numbered, len(equations), states, "state")
    return as_values(value, key, tolerance)


def texts(value: Any, key: str) -> list[str]:
    """`value`, if it is a list of strings."""
    if not isinstance(value, list):
        raise InputError(f'"{key}" needs a list of names where it has {_brief(value)}')
    for item in value:
        if not isinstance(item, str):
            raise InputError(f'"{key}" holds {_brief(item)}, which is not a name in quotes')
    return value


def name_lists(value: Any, key: str, names: Names, noun: str) -> Values:
    """The matrix with a row for each list of names, or for each object of names with values."""
    return _Rows(key, ValueReader(()), 0.0).listed(value, names, noun)


class _Rows(NamedTuple):
    """Reads the rows under one key. Each is a list of names, or maps names to values."""

    key: str
    value_of: ValueReader
    tolerance: float

    def listed(self, rows: Any, names: Names, noun: str) -> Values:
        if not isinstance(rows, list):
            raise InputError(f'"{self.key}" must be a list of lists of names')
        return self.matrix(enumerate(rows), len(rows), names, noun)

    def matrix(
        self, rows: Iterable[tuple[int, Any]], height: int, names: Names, noun: str
    ) -> Values:
        cells: dict[tuple[int, int], Value] = {}
        has_values = False
        for row, members in rows:
            has_values |= isinstance(members, dict)
            for name in members if isinstance(members, dict) else texts(members, self.key):
                value = self._value(name, members[name]) if isinstance(members, dict) else 1
                cells[row, position_of(name, names, noun)] = value
        cells = {place: value for place, value in cells.items() if value is not None}
        places = np.array(list(cells), dtype=np.int32).reshape(-1, 2).T
        data = list(cells.values()) if has_values else None
        return Values.of(places[0], places[1], data, (height, len(names)))

    def _value(self, name: str, given: Any) -> Value | None:
        try:
            value = self.value_of(given)
        except InputError as error:
            raise type(error)(f'in "{self.key}", at {name!r}: {error}') from None
        return None if not is_formula(value) and is_within(value, self.tolerance) else value


def _brief(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return repr(value)[:40]


def write_system(system: System, path: str | os.PathLike[str]) -> None:
    A, F, B, C = system.values
    A, F = (Values(M.pattern, None, M.is_flipped) if M.are_ones else M for M in (A, F))
    has_values = any(M is not None and M.data is not None for M in (A, F, B, C))
    version = 2 if has_values or system.assumptions else 1
    document: dict[str, Any] = {
        "format": version if system.dt is None and not any(system._signals) else 3,
        "equations": list(system.equations),
        "states": list(system.states),
    }
    if parameters := system.parameters:
        document["parameters"] = parameters
    for key, matrix in [("A", A)] if system.assumed_identity else [("F", F), ("A", A)]:
        rows = zip(document["equations"], _named_rows(matrix, system.states), strict=True)
        document[key] = {name: members for name, members in rows if members}
    document["forbidden"] = system.forbidden
    if B is not None:
        document["inputs"] = _named_rows(B.T, system.equations)
    if C is not None:
        document["outputs"] = _named_rows(C, system.states)
    extras = {
        "dual": system.is_dual,
        "network": system.is_network,
        "assumptions": system.assumptions,
        "dt": system.dt,
        **{key: list(x or ()) for key, x in zip(_SIGNAL_NAMES, system._signals, strict=True)},
    }
    write_json(path, document | {key: value for key, value in extras.items() if value}, depth=2)


def _named_rows(matrix: Values, names: Names) -> list[Any]:
    """What `name_lists` reads."""
    matrix = matrix.upright()
    rows = names.by_row(matrix.pattern)
    if matrix.data is None:
        return rows
    values = map(to_json_value, matrix.data)
    return [dict(zip(row, values, strict=False)) for row in rows]
