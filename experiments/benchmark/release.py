"""Studies, the MILP and the command line, beside an earlier release that git still has."""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import median

from experiments.benchmark import patterns
from experiments.benchmark.timing import table
from experiments.benchmark.whole import ROOT
from mcp_ilp.harness.reporting.layout import Table

RELEASE = "dd95226"
# A run of the study has 100 trials of 30 combinations, so 3,000 systems. The release needs about
# 70 s for them, which keeps this section under 8 minutes.
TRIALS = 100
SIZES = 5_000, 10_000
EXAMPLE = ROOT / "examples" / "paper.json"

_MILP = """
import sys, time, mcp_ilp
from mcp_ilp.harness import Study
keys = dict(family="descriptor", density=3, forbidden=0.2, sampling="feasible", seed=4, trials=5)
system = Study(n=int(sys.argv[1]), **keys).cases()[int(sys.argv[2])].build()[0]
mcp_ilp.solve(mcp_ilp.System([[1]]), "milp")
start = time.perf_counter()
solution = mcp_ilp.solve(system, "milp")
print(time.perf_counter() - start)
mcp_ilp.verify(system, solution)
"""


def against_the_release() -> Table | None:
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        return None
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as packed:
            packed.extractall(folder, filter="data")
        trees = Path(folder), ROOT
        for tree in trees:
            _study(tree, 0, trials=1)  # compiles the kernels
        times = _in_turns(trees, {f"study of {30 * TRIALS:,} systems": _study}, 3)
        times |= _in_turns(trees, {f"MILP, n = {n:,}": partial(_milp, n) for n in SIZES}, 5)
        files = [EXAMPLE, patterns.DATA / "MNA_1.mat", patterns.DATA / "Wiki-Vote.txt"]
        commands = {f"solve {file.name}": partial(_solve, file) for file in files if file.exists()}
        times |= _in_turns(trees, commands, 15)
    least = times[f"solve {EXAMPLE.name}"][1]
    rows = [
        {
            "task": task,
            RELEASE: f"{before:.3g}",
            "now": f"{now:.3g}",
            "speed-up": f"{before / now:.2f}",
            f"now / {EXAMPLE.name}": f"{now / least:.2f}" if task in commands else "",
        }
        for task, (before, now) in times.items()
    ]
    caption = (
        f"Median seconds, with the commit {RELEASE} and today's code taking turns. The study is "
        "the whole command `mcp-ilp experiment --n 10,20`, run three times, with both back ends "
        "and all checks on two cores (target: 4). "
        "The MILP solves the five systems of that size in the study "
        "`scaling` (target: 2). `solve` is the whole command (target: within 1.5 times the paper's "
        "example)."
    )
    return table("Against the first release", caption, rows)


def _in_turns(
    trees: Sequence[Path], tasks: Mapping[str, Callable[[Path, int], float]], runs: int
) -> dict[str, list[float]]:
    """Each task's median time in each tree."""
    times: dict[str, list[list[float]]] = {name: [] for name in tasks}
    for run in range(runs):
        for name, seconds in tasks.items():
            times[name].append([seconds(tree, run) for tree in trees])
    return {name: list(map(median, zip(*each, strict=True))) for name, each in times.items()}


def _python(tree: Path, *arguments: object) -> tuple[float, str]:
    """The time and the output of Python with the packages of that tree."""
    environment = {**os.environ, "PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""}
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start, done.stdout.decode()


def _study(tree: Path, _run: int, trials: int = TRIALS) -> float:
    with tempfile.TemporaryDirectory() as out:
        flags = ["--n", "10,20", "--trials", trials, "--jobs", 2, "--out", out]
        return _python(tree, "-m", "mcp_ilp", "experiment", *flags)[0]


def _milp(n: int, tree: Path, trial: int) -> float:
    return float(_python(tree, "-c", _MILP, n, trial)[1])


def _solve(file: Path, tree: Path, _run: int) -> float:
    return _python(tree, "-m", "mcp_ilp", "solve", file)[0]
