"""MATLAB files, versions 4 to 7.3, and plain HDF5.

They are parsed in a process of their own, because a damaged file can crash the compiled readers of
SciPy and HDF5 outright.
"""

from __future__ import annotations

import json
import pickle
import re
import subprocess
import tempfile
from collections.abc import Collection
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from mcp_ilp.formats.matrices.workspace import LABELS, MODEL_OBJECTS, has_plain_model
from mcp_ilp.formats.options import Options, Unloaded, Unreadable, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.host.files import writing_to
from mcp_ilp.host.processes import run_script

_PARSER = Path(__file__).with_name("matlab_parser.py")
_OBJECTS = _PARSER.with_name("matlab_objects.py")
REFUSED = 3  # the parser's exit status for a file that is sound but cannot be used


def has_sign(source: Source) -> object:
    data = source.data
    return (
        re.match(rb"MATLAB \d\.\d MAT|\x89HDF", data)
        or data[124:128] in (b"\0\1IM", b"\1\0MI")
        or (source.suffix == ".mat" and b"\0" in data[:20])  # version 4 has no header
    )


def read(source: Source, options: Options) -> Workspace:
    """Large variables are loaded only if they are likely to be needed, or once they are."""
    named = [name for name in options.variables.values() if name]
    usual = [] if "A" in options.variables else ["A", "E", "ABCD"]
    version, values = _parse(source, [*named, *LABELS, *usual])
    source.notes.append(version)
    if objects := _wanted_objects(values, options):
        values = {name: x for name, x in values.items() if name not in objects} | _opened(
            source, objects, values
        )
    return Workspace(values, lambda names: _parse(source, names)[1])


def _wanted_objects(values: dict[str, Any], options: Options) -> list[str]:
    """The state-space objects that are asked for, or all if plain matrices give no model."""
    objects = [
        name for name, x in values.items() if isinstance(x, Unreadable) and x.kind in MODEL_OBJECTS
    ]
    if named := [
        x for x in objects if any(y.startswith(f"{x}.") for y in options.variables.values())
    ]:
        return named
    is_plain = options.variables.keys() & {"A", "K"} or has_plain_model(values)
    return [] if is_plain else objects


def _opened(source: Source, names: list[str], values: dict[str, Any]) -> dict[str, Any]:
    """Each object's fields, as those of a struct. One that cannot be read says why."""
    found: dict[str, Any] = {}
    for name, fields in _models(source, names).items():
        if isinstance(fields, str):
            found[name] = Unreadable(f"{values[name].kind} {fields}")
            continue
        if fields.pop("has_delays"):
            source.notes.append(f"the delays at the inputs and outputs of {name} are left out")
        found |= {f"{name}.{key}": value for key, value in fields.items()}
    return found


def _models(source: Source, names: list[str]) -> dict[str, Any]:
    if find_spec("matio") is None:
        return dict.fromkeys(names, "that needs: pip install mat-io")
    with tempfile.TemporaryDirectory() as folder, suppress(subprocess.TimeoutExpired):
        with writing_to(path := Path(folder, "model.mat")):
            path.write_bytes(source.data)  # mat-io takes only a path
        done = run_script(_OBJECTS, b"", _seconds(source), str(path), *names)
        if done.returncode == 0:
            return dict(pickle.loads(done.stdout))
    return dict.fromkeys(names, "that is damaged, or stored in an unknown way")


def _seconds(source: Source) -> float:
    return 60 + len(source.data) / 1e6


def _parse(source: Source, wanted: Collection[str]) -> tuple[str, dict[str, Any]]:
    try:
        done = run_script(_PARSER, source.data, _seconds(source), json.dumps(list(wanted)))
    except subprocess.TimeoutExpired:
        raise source.error("this MATLAB file is damaged: its reader does not finish") from None
    cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    if done.returncode == REFUSED:
        raise source.error(cause)
    if done.returncode != 0:
        cause = cause or "the reader crashed"
        raise source.error(f"this MATLAB file is damaged or cut short ({cause})")
    version, values = pickle.loads(done.stdout)
    wrappers: dict[type, Any] = {str: Unreadable, tuple: Unloaded}
    return version, {
        name: wrappers[type(value)](value) if type(value) in wrappers else value
        for name, value in values.items()
    }
