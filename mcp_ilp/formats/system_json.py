"""Our own system file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.versions import line_of, load_document, write_json
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.patterns import as_pattern, from_entries
from mcp_ilp.problem.selection import position_of
from mcp_ilp.problem.system import System

FORMAT = 1
KEYS = (
    "format",
    "equations",
    "states",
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
)


def has_sign(source: Source) -> object:
    return re.match(r'\s*[{\[]\s*["{}\[\]]', source.opening)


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
    flags = fields.pop("dual"), fields.pop("network")
    system = System(**fields)
    system.is_dual, system.is_network = map(bool, flags)
    source.notes.insert(0, "JSON system file")
    return system


def _field(key: str, document: dict[str, Any], fields: dict[str, Any], tolerance: float) -> Any:
    """One key's value, checked. The names have been read before all that uses them."""
    value = document.get(key)
    if key in ("equations", "states"):
        if value is None:
            return Names.numbered(
                "e" if key == "equations" else "x", len(fields.get("equations", document["A"]))
            )
        return Names.of(texts(value, key), key)
    if value is None:
        return None
    equations, states = fields["equations"], fields["states"]
    if key in ("dual", "network"):
        if not isinstance(value, bool):
            raise InputError(f'"{key}" must be true or false')
        return value
    if key in ("forbidden", "allowed"):
        return [position_of(name, equations, "equation") for name in texts(value, key)]
    if key in ("inputs", "outputs"):
        return name_lists(
            value, key, *((equations, "equation") if key == "inputs" else (states, "state"))
        )
    if isinstance(value, dict) and key in ("A", "F"):
        rows = [position_of(name, equations, "equation") for name in value]
        return _pattern(rows, value.values(), len(equations), key, states, "state")
    return as_pattern(value, key, tolerance)


def texts(value: Any, key: str) -> list[str]:
    """`value`, if it is a list of strings."""
    if not isinstance(value, list):
        raise InputError(f'"{key}" needs a list of names where it has {_brief(value)}')
    for item in value:
        if not isinstance(item, str):
            raise InputError(f'"{key}" holds {_brief(item)}, which is not a name in quotes')
    return value


def name_lists(value: Any, key: str, names: Names, noun: str) -> Sparse:
    """The pattern with a row for each list of names."""
    if not isinstance(value, list):
        raise InputError(f'"{key}" must be a list of lists of names')
    return _pattern(range(len(value)), value, len(value), key, names, noun)


def _pattern(
    rows: Iterable[int], lists: Iterable[Any], height: int, key: str, names: Names, noun: str
) -> Sparse:
    entries = [
        (row, position_of(name, names, noun))
        for row, members in zip(rows, lists, strict=True)
        for name in texts(members, key)
    ]
    pairs = np.array(entries, dtype=np.int32).reshape(-1, 2)
    return from_entries(pairs[:, 0], pairs[:, 1], (height, len(names)))


def _brief(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return repr(value)[:40]


def write_system(system: System, path: str | os.PathLike[str]) -> None:
    equations, states = list(system.equations), list(system.states)
    document: dict[str, Any] = {"format": FORMAT, "equations": equations, "states": states}
    for key in ("A",) if system.assumed_identity else ("F", "A"):
        rows = zip(equations, system.states.by_row(getattr(system, key)), strict=True)
        document[key] = {name: members for name, members in rows if members}
    document["forbidden"] = system.forbidden
    if system.B is not None:
        document["inputs"] = system.equations.by_row(system.B.T.tocsr())
    if system.C is not None:
        document["outputs"] = system.states.by_row(system.C)
    flags = {"dual": system.is_dual, "network": system.is_network}
    write_json(path, document | {key: True for key in flags if flags[key]}, depth=2)
