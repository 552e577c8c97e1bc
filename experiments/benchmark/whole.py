"""Whole processes, reading, and the MILP."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import mcp_ilp
from experiments.benchmark import patterns
from experiments.benchmark.kernels import with_a_fifth_forbidden
from experiments.benchmark.plain_milp import plain_two_stage
from experiments.benchmark.timing import Timed, measure, measure_call, ratio, table
from mcp_ilp.harness.families import generators
from mcp_ilp.harness.reporting.layout import Table

ROOT = Path(__file__).resolve().parents[2]


def scale() -> Table:
    figures = {}
    for n, has_values, runs in ((10**6, False, 3), (10**7, False, 1), (10**7, True, 1)):
        call = f"solve_at_scale({n}, {has_values})"
        code = f"from experiments.benchmark.kernels import solve_at_scale; {call}"
        run = partial(subprocess.check_output, [sys.executable, "-c", code], cwd=ROOT)
        solving, verifying, peak = np.median(
            [list(map(float, run().split())) for _ in range(runs)], axis=0
        )
        name = f"{n:,}, with values" if has_values else f"{n:,}"
        figures[name] = np.array([solving, verifying, solving + verifying, peak])
    figures["growth"] = figures["10,000,000"] / figures["1,000,000"]
    columns = ("solve (s)", "verify (s)", "both (s)", "peak (GB)")
    rows = [
        {"n": name, **{key: f"{value:.3g}" for key, value in zip(columns, values, strict=True)}}
        for name, values in figures.items()
    ]
    caption = (
        "Random patterns with 5 nonzeros a row, a fifth forbidden. The peak is the whole "
        "process's, making the pattern included (targets: 2.5 GB; growth 20 in time, 11 in memory)."
    )
    return table("Scale", caption, rows)


def start_up() -> Table:
    program = str(Path(sys.executable).with_name("mcp-ilp"))
    commands = {
        "import scipy.sparse.csgraph": [sys.executable, "-c", "import scipy.sparse.csgraph"],
        "mcp-ilp solve": [program, "solve", "examples/paper.json"],
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(15):
        for name, command in commands.items():
            with tempfile.TemporaryDirectory() as cache:
                start = time.perf_counter()
                subprocess.check_output(
                    command, cwd=ROOT, env={**os.environ, "NUMBA_CACHE_DIR": cache}
                )
                times[name].append(time.perf_counter() - start)
    base = median(times["import scipy.sparse.csgraph"])
    rows = [
        {"process": name, "seconds": f"{median(each):.3f}", "ratio": f"{median(each) / base:.2f}"}
        for name, each in times.items()
    ]
    caption = "The paper's example, each time with an empty kernel cache (target: at most 1.5)."
    return table("Start-up", caption, rows)


def reading() -> Table:
    arcs = pd.DataFrame(np.random.default_rng(1).integers(10**6, size=(5 * 10**6, 2)))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = {
            "5 million arcs, numbers": Path(folder, "a.tsv"),
            "5 million arcs, text": Path(folder, "b.tsv"),
        }
        for path, frame in zip(files.values(), (arcs, "node" + arcs.astype(str)), strict=True):
            frame.to_csv(path, sep="\t", header=False, index=False)
        files |= {"web-NotreDame, gzip": patterns.WEB} if patterns.WEB.exists() else {}
        for name, path in files.items():
            mcp_ilp.read(path)
            ours = measure_call(mcp_ilp.read, path)
            theirs = measure_call(pd.read_csv, path, sep="\t", comment="#", header=None)
            rows.append(
                {"file": name, "read": ours, "read_csv": theirs, "ratio": ratio(ours, theirs)}
            )
    caption = (
        "Seconds from an edge list to a `System`, beside `pandas.read_csv` (target: at most 2). "
        f"pyarrow is {'' if find_spec('pyarrow') else 'not '}installed; with it pandas reads text "
        "many times faster."
    )
    return table("Reading", caption, rows)


def typed_models() -> Table:
    random = np.random.default_rng(1)
    sizes = [f"{size:.4f}" for size in random.uniform(1, 9, 5_000)]
    stage = "R{k} {a} m{k} {r}\nL{k} m{k} {b} {l}\nC{k} {b} 0 {c}\nRp{k} {b} 0 1Meg\n"
    flat = (
        stage.format(k=k, a=f"n{k}", b=f"n{k + 1}", r=f"{x}k", l=f"{x}u", c=f"{x}p")
        for k, x in enumerate(sizes)
    )
    inner = stage.format(k=1, a="a", b="b", r="{s*1k}", l="{s*1u}", c="{s*1p}")
    calls = (f"X{k} n{k} n{k + 1} stage s={x}\n" for k, x in enumerate(sizes))
    dense = (" ".join(f"{x:.6f}" for x in row) for row in random.normal(size=(1_000, 1_000)))
    texts = {
        "netlist of 20,000 parts": f"ladder\n{''.join(flat)}.end",
        "the same from a subcircuit with formulas": (
            f"ladder\n.subckt stage a b s=1\n{inner}.ends\n{''.join(calls)}.end"
        ),
        "MATLAB text of a full 1,000 by 1,000 matrix": f"A = [{'; '.join(dense)}];",
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            (path := Path(folder, "model.txt")).write_text(text)
            rows.append({"file": name, "read": measure_call(mcp_ilp.read, path)})
    return table("Netlists and scripts", "Seconds to a `System` (target for a netlist: 10).", rows)


def milp() -> Table:
    def ours(system: mcp_ilp.System) -> Timed:
        def checked(solution: mcp_ilp.Solution) -> int | None:
            mcp_ilp.verify(system, solution)
            return solution.n_inputs

        return Timed(partial(mcp_ilp.solve, system, "milp"), checked)

    rows = []
    for seed in (1, 2, 3):
        drawn = generators.descriptor(np.random.default_rng(seed), 10**4, 3, 0.3, 0.2)
        system = with_a_fifth_forbidden(drawn)
        tuned = measure(partial(ours, system))
        plain = measure(partial(Timed, partial(plain_two_stage, system), int))
        if tuned.answer != plain.answer:
            raise RuntimeError(f"n_D differs: {tuned!r}, {plain!r}")
        rows.append(
            {
                "system": f"descriptor, seed {seed}",
                "n_D": str(tuned.answer),
                "ours": tuned,
                "plain": plain,
                "speed-up": ratio(plain, tuned),
            }
        )
    for path in sorted(patterns.DATA.glob("bips*.mat")):
        tuned = measure(partial(ours, mcp_ilp.read(path)))
        rows.append({"system": path.name, "n_D": str(tuned.answer), "ours": tuned})
    caption = (
        "Seconds, building the models included. The random systems have n = 10,000 and 3 nonzeros "
        "a row in A; plain is the two-stage model with CBC's default settings (target: 3)."
    )
    return table("MILP", caption, rows)


def exact() -> Table:
    power_grids = sorted(patterns.DATA.glob("bips*.mat"), reverse=True)
    systems = {x.name: mcp_ilp.read(x) for x in [*power_grids, *patterns.DATA.glob("CollegeMsg*")]}
    systems["random, 3 arcs a node"] = mcp_ilp.System(patterns.random_pattern(10_000, 3))
    rows = []
    for name, system in systems.items():
        timing = measure(partial(Timed, partial(mcp_ilp.solve, system, sense="exact"), lambda x: x))
        rows.append(
            {
                "system": name,
                "equations": f"{system.n:,}",
                "with a derivative": f"{np.count_nonzero(np.diff(system.F.indptr)):,}",
                "structural n_D": str(mcp_ilp.solve(system).n_inputs),
                "exact n_D": str(timing.answer.n_inputs),
                "solve": timing,
                "verify": measure_call(mcp_ilp.verify, system, timing.answer),
            }
        )
    caption = (
        "Seconds for one `solve` in the exact sense, with its `B` and its explanation, and for "
        "`verify` (targets: 10 s to solve bips98, 60 s for the random network, and 120 s to verify "
        "bips07)."
    )
    return table("Exact sense", caption, rows)
