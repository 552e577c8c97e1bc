"""The process that runs batches."""

import subprocess
import sys

from tests.support import ROOT


def test_a_worker_starts_without_the_libraries_of_the_report():
    script = "import sys, mcp_ilp.harness.running.worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert {"pandas", "matplotlib", "numpy"}.intersection(loaded) == {"numpy"}
