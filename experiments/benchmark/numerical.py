"""The numerical sense, and what its guard adds to a command."""

from __future__ import annotations

import subprocess
import sys
import time
from functools import partial
from statistics import median

import numpy as np
from scipy.linalg import eig

import mcp_ilp
from experiments import planted
from experiments.benchmark import patterns
from experiments.benchmark.timing import Timed, measure, measure_call, ratio, table
from experiments.benchmark.whole import ROOT
from mcp_ilp.harness.reporting.layout import Table

STATES = 1_000
COMMANDS = (
    "check examples/pendulums.mat",
    "check examples/pendulums.mat --sense exact",
    "solve examples/plant.csv",
    "solve examples/motor.txt --value L=0.5,R=1,ke=0.1,kt=0.1,J=0.01,b=0.1,Jl=1,bl=0.2",
    "place examples/pendulums.mat --sense exact",
)
_RUN = "from mcp_ilp.cli import main; main()"
_UNGUARDED = (
    "from mcp_ilp.questions import guard, on_model; "
    "guard.try_numerically = on_model.try_numerically = lambda *_: None; "
)


def checking() -> Table:
    rng, again = np.random.default_rng(1), np.random.default_rng(1)
    systems = {
        "rotated": planted.rotated(rng, STATES, True).system,
        "rotated, not controllable": planted.rotated(rng, STATES, False).system,
        "rotated, much is missed": planted.rotated(again, STATES, False).system,
        "other units": planted.units(rng, STATES, True).system,
        "sampled": planted.sampled(rng, STATES, True).system,
    }
    systems |= {path.name: mcp_ilp.read(path) for path in patterns.DATA.glob("bips98*.mat")}
    rows = []
    for name, system in systems.items():
        check = partial(mcp_ilp.check, system, sense="numerical")
        ours = measure(partial(Timed, check, _dimensions))
        rows.append({"system": name, "controllable": ours.answer, "check": ours})
        if system.n == STATES:
            theirs = measure_call(eig, system.to_numpy()[0], left=True)
            rows[-1] |= {"eig": theirs, "ratio": ratio(ours, theirs)}
    caption = (
        "Seconds for `check` with its count of dimensions, on dense models of 1,000 states beside "
        "`scipy.linalg.eig` with both eigenvectors (targets: a ratio of 10; 30 s for bips98)."
    )
    return table("Numerical sense", caption, rows)


def _dimensions(found: mcp_ilp.Check) -> str:
    return f"{found.controllable_dimension:,} of {found.dimension:,}"


def guarding() -> Table:
    rows = []
    for command in COMMANDS:
        times: dict[str, list[float]] = {_UNGUARDED + _RUN: [], _RUN: []}
        for code in [*times] * 40:
            start = time.perf_counter()
            subprocess.check_output([sys.executable, "-c", code, *command.split()], cwd=ROOT)
            times[code].append(time.perf_counter() - start)
        without, with_guard = map(median, times.values())
        ratios = (later / earlier for earlier, later in zip(*times.values(), strict=True))
        figures = {"without": without, "with": with_guard, "ratio": median(ratios)}
        name = command.partition("=")[0].removesuffix(" L").replace("examples/", "")
        rows.append({"command": name, **{key: f"{x:.2f}" for key, x in figures.items()}})
    caption = (
        "Seconds for a whole command on the examples with numbers, without and with the numerical "
        "test of its yes (target: a ratio of 1.33). Each figure is the median over 40 pairs of "
        "runs, since the machine's speed drifts."
    )
    return table("The numerical test of a yes", caption, rows)
