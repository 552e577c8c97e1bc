import inspect
import os
import pty
import re
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from mcp_ilp import read
from mcp_ilp.cli import COMMANDS
from mcp_ilp.harness.reporting import figures
from tests.support import EXAMPLES, ROOT

NAMES = [command.__name__ for command in COMMANDS]


@pytest.mark.parametrize("columns", ["50", "80"])
def test_no_summary_is_cut_off(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", columns)
    listing = " ".join(cli("--help")[1].partition("Commands:")[2].split())
    assert "..." not in listing
    for command in COMMANDS:
        assert f"{command.__name__} {command.__doc__.splitlines()[0]}" in listing


@pytest.mark.parametrize("name", NAMES)
def test_each_commands_example_runs(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(figures, "FIGURES", {})
    Path("examples").symlink_to(EXAMPLES)
    examples = re.findall(r"(?m)^ +mcp-ilp (.*)", cli(name, "--help")[1])
    assert examples[-1].startswith(name)
    for example in examples:
        command, _, target = example.partition(" > ")
        status, output, _ = cli(*shlex.split(command))
        assert status == 0
        Path(target or "output").write_text(output)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("re", "repair"), ("solve f --forb", "--forbid"), ("solve f --backend m", "milp")],
)
def test_shell_completion(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_MCP_ILP_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"mcp-ilp {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli()[1].split() == [offered]


def test_a_long_run_shows_on_a_terminal_that_it_is_working(save):
    (cbc := save("#!/bin/sh\nexec sleep 600\n", "slow-cbc")).chmod(0o755)
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "mcp_ilp", "solve", "examples/paper.json", "--backend", "milp"],
        cwd=ROOT,
        env={**os.environ, "MCP_ILP_CBC": str(cbc), "TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while b"Solving" not in shown:
                shown += os.read(screen, 4096)
        process.terminate()
        assert process.communicate()[0] == b""
    os.close(screen)
    assert b"Solving (for at most 300 s" in shown


@pytest.mark.parametrize("name", [name for name in NAMES if name != "experiment"])
def test_the_options_for_reading_stand_apart(cli, name):
    parts = cli(name, "--help")[1].partition("\nOptions:")[2].split("\nReading the file:")
    own, reading = (set(re.findall(r"(?m)^  (?:-\w, )?--([\w-]+)", part)) for part in parts)
    of_read = {key.replace("_", "-") for key in inspect.signature(read).parameters}
    assert reading == of_read - {"path", "variables"} | {"var"}
    assert {"forbid", "json", "help"} <= own
