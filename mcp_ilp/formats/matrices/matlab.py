"""MATLAB files, versions 4 to 7.3, and plain HDF5.

They are parsed in a process of their own, because a damaged file can crash the compiled readers of
SciPy and HDF5 outright.
"""

from __future__ import annotations

import json
import pickle
import re
import subprocess
from collections.abc import Collection
from pathlib import Path
from typing import Any

from mcp_ilp.formats.matrices.workspace import LABELS
from mcp_ilp.formats.options import Options, Unloaded, Unreadable, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.host.processes import run_script

_PARSER = Path(__file__).with_name("matlab_parser.py")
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
    usual = [] if "A" in options.variables else ["A", "E"]
    version, values = _parse(source, [*named, *LABELS, *usual])
    source.notes.append(version)
    return Workspace(values, lambda names: _parse(source, names)[1])


def _parse(source: Source, wanted: Collection[str]) -> tuple[str, dict[str, Any]]:
    try:
        seconds = 60 + len(source.data) / 1e6
        done = run_script(_PARSER, source.data, seconds, json.dumps(list(wanted)))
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
