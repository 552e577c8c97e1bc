"""The process that runs batches."""

import subprocess
import sys

import pytest

from mcp_ilp.backends.settings import Settings
from mcp_ilp.harness import Study
from mcp_ilp.harness.running.asking import Plan
from mcp_ilp.harness.running.pools import LocalPool
from mcp_ilp.senses import SENSES
from tests.support import ROOT, has_ended, wait_until


def test_a_worker_starts_without_the_libraries_of_the_report():
    script = "import sys, mcp_ilp.harness.running.worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert {"pandas", "matplotlib", "numpy"}.intersection(loaded) == {"numpy"}


@pytest.mark.parametrize("has_signals", [True, False], ids=["as on Linux", "as on Windows"])
def test_a_pool_that_closes_ends_cbc(save, tmp_path, monkeypatch, has_signals):
    """On Windows, terminating a process gives it no chance to clean up."""
    mark = tmp_path / "pid"
    fake = save(f'#!/bin/sh\n[ $# -gt 1 ] || exit 0\necho $$ > "{mark}"\nexec sleep 60\n', "cbc")
    fake.chmod(0o755)
    monkeypatch.setenv("MCP_ILP_CBC", str(fake))
    monkeypatch.setattr(subprocess.Popen, "terminate", subprocess.Popen.kill)
    if not has_signals:
        save("import signal\ndel signal.pthread_kill\n", "sitecustomize.py")
        monkeypatch.syspath_prepend(tmp_path)
    cases = Study(family="erdos-renyi", n=8, trials=1, sampling="uniform", backends="milp").cases()
    pool = LocalPool(1)
    try:
        pool.submit(Plan("solve", Settings(), 0, 0, SENSES), cases)
        pid = int(wait_until(lambda: mark.exists() and mark.read_text().strip()))
        assert not has_ended(pid)
    finally:
        pool.close()
    assert has_ended(pid)
