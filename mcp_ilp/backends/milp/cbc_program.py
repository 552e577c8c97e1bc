"""Find a CBC program that runs on this machine."""

from __future__ import annotations

import io
import os
import shutil
import subprocess
from contextlib import redirect_stdout
from functools import cache

import pulp

from mcp_ilp.errors import SolverError

_ADVICE = (
    "Install CBC (brew install cbc, apt install coinor-cbc, or with Python 3.12 or later pip "
    'install --force-reinstall "pulp[cbc]>=4"), set MCP_ILP_CBC to a cbc program, or pip install '
    "highspy and use --solver highs"
)


def cbc_path() -> str:
    """The program named by MCP_ILP_CBC, else the one that came with PuLP, else `cbc` on PATH."""
    if chosen := os.environ.get("MCP_ILP_CBC"):
        if found := shutil.which(chosen):
            return os.path.abspath(found)
        raise SolverError(f"the CBC solver was not found at MCP_ILP_CBC={chosen}. {_ADVICE}")
    failures = []
    for found in dict.fromkeys(filter(None, map(shutil.which, (_bundled(), "cbc")))):
        if not (failure := _failure(path := os.path.abspath(found))):
            return path
        failures.append(f"{path} cannot run here ({failure})")
    raise SolverError(f"{'; '.join(failures) or 'the CBC solver was not found'}. {_ADVICE}")


@cache
def _bundled() -> str:
    if hasattr(pulp, "PULP_CBC_CMD"):  # PuLP 3
        return str(pulp.PULP_CBC_CMD.pulp_cbc_path)
    with redirect_stdout(io.StringIO()):  # with CBCBOX_BUILD set, cbcbox announces its choice
        return str(pulp.COIN_CMD().path)


@cache
def _failure(path: str) -> str:
    """Why the program does not start, if so. PuLP 3 has none for Apple silicon, for one."""
    try:
        done = subprocess.run([path, "-quit"], input=b"", capture_output=True, check=False)
    except OSError as error:
        return str(error.strerror)
    return f"exit status {done.returncode}" if done.returncode else ""
