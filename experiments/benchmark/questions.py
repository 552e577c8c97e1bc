"""The questions beside `solve`, on real networks."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import mcp_ilp
from experiments.benchmark import patterns
from experiments.benchmark.kernels import with_a_fifth_forbidden
from experiments.benchmark.timing import Timed, Timing, measure, measure_call, ratio, table
from mcp_ilp.harness.reporting.layout import Table

Question = Callable[[mcp_ilp.System], Any]


def first_call(question: Question, system: mcp_ilp.System) -> Timing:
    """A system keeps its names as text once a table has needed them. No call may gain by that."""

    def call() -> None:
        question(system)
        vars(system.equations).pop("texts", None)

    call()  # loads the kernels
    return measure(partial(Timed, call), repeats=15)


def beside_solve() -> Table | None:
    if not patterns.WEB.exists():
        return None
    rows = []
    network = mcp_ilp.read(patterns.WEB)
    questions: list[Question] = [mcp_ilp.place, mcp_ilp.roles, mcp_ilp.links]
    for name, system in {"none": network, "a fifth": with_a_fifth_forbidden(network)}.items():
        solving = first_call(mcp_ilp.solve, system)
        times = {each.__name__: first_call(each, system) for each in questions}
        ratios = {f"{key} / solve": ratio(timing, solving) for key, timing in times.items()}
        rows.append({"forbidden": name, "solve": solving, **times, **ratios})
    caption = (
        "Seconds on web-NotreDame (targets: within 3 times `solve`, and 6 for `links`). `place` "
        "includes its verification, and `roles` and `links` their DataFrames with all names; "
        "`solve` includes neither."
    )
    return table("Placement, roles and links", caption, rows)


def deleting_and_drawing() -> Table | None:
    if not patterns.WEB.exists():
        return None
    rows = []
    for path in (patterns.WEB.with_name("Wiki-Vote.txt"), patterns.WEB):
        system = mcp_ilp.read(path)
        command = [sys.executable, "-m", "mcp_ilp", "roles", str(path), "--deletion"]
        mcp_ilp.profile(system, 1)  # loads the kernels
        rows.append(
            {
                "network": path.name,
                "links": f"{system.A.nnz:,}",
                "deletion": first_call(partial(mcp_ilp.roles, deletion=True), system),
                "command": measure_call(subprocess.check_output, command),
                "profile": measure_call(mcp_ilp.profile, system),
            }
        )
    caption = (
        "Seconds for `roles` with `deletion`, for the whole command `mcp-ilp roles --deletion` "
        "(target: 5.3 on Wiki-Vote), and for `profile` with its 100 draws of each null model."
    )
    return table("Deletion and profile", caption, rows)
