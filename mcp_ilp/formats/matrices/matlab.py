"""MATLAB files, versions 4 to 7.3.

They are parsed in a process of their own, because a damaged file can crash the compiled readers of
SciPy and HDF5 outright.
"""

from __future__ import annotations

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

from mcp_ilp.formats.options import Options, Workspace
from mcp_ilp.formats.source import Source

_PARSER = Path(__file__).with_name("matlab_parser.py")


def has_sign(source: Source) -> object:
    data = source.data
    return (
        re.match(rb"MATLAB \d\.\d MAT|\x89HDF", data)
        or data[124:128] in (b"\0\1IM", b"\1\0MI")
        or (source.suffix == ".mat" and b"\0" in data[:20])  # version 4 has no header
    )


def read(source: Source, options: Options) -> Workspace:
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_PARSER)],
            input=source.data,
            capture_output=True,
            timeout=60 + len(source.data) / 1e6,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise source.error("this MATLAB file is damaged: its reader does not finish") from None
    if done.returncode != 0:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise source.error(
            f"this MATLAB file is damaged or cut short ({cause or 'the reader crashed'})"
        )
    version, values = pickle.loads(done.stdout)
    source.notes.append(f"MATLAB {version}")
    return Workspace(values)
