"""Save the systems on which a study found a disagreement."""

from __future__ import annotations

import csv
import io
import re
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd

from mcp_ilp.backends.combinatorial import solve
from mcp_ilp.formats import read
from mcp_ilp.harness.families import Case
from mcp_ilp.harness.running.asking import Plan
from mcp_ilp.harness.running.judging import judge
from mcp_ilp.harness.running.shrinking import shrink
from mcp_ilp.host.files import write_text
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.candidates import EQUATIONS, facing
from mcp_ilp.problem.system import System

SUBFOLDER = "disagreements"
MOST = 3  # one fault usually shows in many systems, and each takes many solves to shrink
SECONDS = 60  # for each; a dense model in floating point would take hours


def save_disagreements(folder: Path, plan: Plan, cases: list[Case], runs: pd.DataFrame) -> None:
    """Shrink the smallest ones and save each as NAME.json, with NAME.txt saying what is wrong."""
    failed = runs[runs["outcome"] == "disagree"].sort_values("n", kind="stable")
    names = set(failed["system"].unique()[:MOST])
    for case in (case for case in cases if names and case.name in names):
        path = folder / SUBFOLDER / (re.sub(r"[^\w-]", "_", case.name)[-150:] + ".json")
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            with redirect_stdout(sys.stderr):  # a user's code may print
                _save(path, plan, case, failed[failed["system"] == case.name]["message"].iloc[0])


def saved_disagreements(folder: Path) -> tuple[System, ...]:
    return tuple(read(path) for path in sorted((folder / SUBFOLDER).glob("[!.]*.json")))


def _save(path: Path, plan: Plan, case: Case, message: str) -> None:
    system, costs = case.build()
    system = facing(system, plan.aim.among)
    names, plan = system.equations, plan.for_case(case, system)

    def costs_of(part: System) -> Floats | None:
        return None if costs is None else costs[[names.find(name) or 0 for name in part.equations]]

    def problems(part: System) -> list[str]:
        return judge(plan, part, costs_of(part), case.backends, case.senses).problems

    report = [f"Not shrunk, because the back ends and judges agree when run again: {message}"]
    if plan.aim.targets is not None or plan.aim.among != EQUATIONS:  # which a part would lose
        targets = plan.senses[case.senses[0]].goal.targets
        report = [message, *([f"The targets are {', '.join(targets)}."] if targets else [])]
    elif problems(system):
        # A solver that was never meant for singular systems would shrink to a trivial one.
        was_singular, end = _is_singular(system), time.monotonic() + SECONDS

        def fails(part: System) -> bool:
            is_in_time = time.monotonic() < end
            return is_in_time and _is_singular(part) <= was_singular and bool(problems(part))

        system = shrink(system, fails)
        stop = [f"Shrinking stopped after {SECONDS} s."] if time.monotonic() >= end else []
        report = [*problems(system), *stop]
    if (kept := costs_of(system)) is not None:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerows([("equation", "cost"), *zip(system.equations, kept.tolist(), strict=True)])
        write_text(path.with_suffix(".costs.csv"), text.getvalue())
    write_text(path.with_suffix(".txt"), "\n".join(report) + "\n")
    system.save(path)


def _is_singular(system: System) -> bool:
    return solve(system).status == "singular"
