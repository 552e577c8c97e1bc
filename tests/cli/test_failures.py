"""Exit status 1 means a proved "no", and nothing else may give it."""

import os
import subprocess
import sys

import pytest

from mcp_ilp import System
from mcp_ilp.senses import SENSES
from tests.support import EXAMPLES, ROOT


@pytest.mark.parametrize(
    ("error", "status"), [(EOFError("x"), 4), (KeyError("x"), 4), (MemoryError(), 2)]
)
def test_an_exception_is_one_line_and_never_status_1(cli, monkeypatch, error, status):
    def failing(*_):
        raise error

    monkeypatch.setitem(SENSES["structural"].backends, "combinatorial", failing)
    found, output, errors = cli("solve", EXAMPLES / "paper.json")
    assert (found, output, errors.count("\n")) == (status, "", 1)
    assert status == 2 or f"{type(error).__name__}: " in errors


@pytest.mark.parametrize(("arguments", "status"), [(["--json"], 141), (["--help"], 4)])
def test_a_closed_pipe(tmp_path, arguments, status):
    System([[0] * 999] * 999).save(path := tmp_path / "wide.json")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "mcp_ilp", "solve", path, *arguments]
    done = subprocess.run(command, cwd=ROOT, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert done.returncode in (status, 141)
    assert b"Traceback" not in done.stderr
