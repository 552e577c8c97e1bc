"""Control energy, and the sets that are chosen by it."""

from __future__ import annotations

import resource
from functools import partial

import networkx as nx
import numpy as np
from scipy.linalg import solve_continuous_lyapunov

import mcp_ilp
from experiments.benchmark import patterns
from experiments.benchmark.timing import Timed, measure, measure_call, ratio, table
from mcp_ilp.answers.energy import rounded_down
from mcp_ilp.harness.reporting.layout import Table
from mcp_ilp.problem.arrays import Floats

SECONDS = 60


def _dense(n: int, is_oscillating: bool = False) -> Floats:
    A = np.random.default_rng(0).normal(size=(n, n)) / np.sqrt(n)
    return np.asarray(A - A.T - 0.05 * np.eye(n) if is_oscillating else A - 1.1 * np.eye(n))


def one_gramian() -> Table:
    rows, system = [], mcp_ilp.System(A := _dense(1_000))
    for count in (1, 100, 1_000):
        B = np.random.default_rng(1).normal(size=(1_000, count))
        ours = measure(partial(Timed, partial(mcp_ilp.energy, system, B), _worst))
        theirs = measure_call(solve_continuous_lyapunov, A, -B @ B.T)
        times = {"energy": ours, "Lyapunov": theirs, "ratio": ratio(ours, theirs)}
        rows.append({"inputs": f"{count:,}", "worst": ours.answer, **times})
    caption = (
        "Seconds for `energy` on a stable dense model of 1,000 states, beside "
        "`scipy.linalg.solve_continuous_lyapunov`, which gives only the Gramian (target: a ratio "
        "of 2)."
    )
    return table("Energy", caption, rows)


def best_ten() -> Table:
    rows = []
    for name, is_oscillating in (("damped", False), ("oscillating", True)):
        place = partial(mcp_ilp.place, mcp_ilp.System(_dense(300, is_oscillating)), count=10)
        timing = measure(partial(Timed, place, _against_greedy))
        rows.append({"model": name, **timing.answer, "seconds": timing})
    caption = (
        "`place --count 10` on dense models of 300 states, without a proof. The peak is the whole "
        "process's (targets: 60 s and 2 GB). No ten actuators that were tried give the first an "
        "energy that can be resolved."
    )
    return table("The best 10 of 300", caption, rows)


def budgets() -> Table | None:
    rows = []
    for name in ("ieee30", "ieee118"):
        if not (path := patterns.DATA / "forcing" / f"{name}.txt").exists():
            return None
        L = nx.laplacian_matrix(nx.read_edgelist(path)).toarray()
        system = mcp_ilp.System(-L - 0.1 * np.eye(len(L)))
        least = mcp_ilp.energy(system, system.allowed).worst
        for factor in (1e2, 1e4, 1e6):
            place = partial(mcp_ilp.place, system, max_energy=factor * least, time_limit=SECONDS)
            timing = measure(partial(Timed, place, _sizes))
            terms = {"grid": name, "budget": f"{factor:,.0f}"}
            rows.append({**terms, **timing.answer, "seconds": timing})
    caption = (
        "`place --max-energy` for x' = -(L + 0.1 I) x with the Laplacian L of two IEEE test grids, "
        f"stopped after {SECONDS} s. A budget is so many times the worst-case energy with every "
        "node actuated. The columns count the actuators of the set, its lower bound, and the "
        "greedy choice by log det (target: ieee30 proved)."
    )
    return table("Budgets of energy", caption, rows)


def _worst(found: mcp_ilp.Energy | None) -> str:
    assert found is not None
    return f"over {found.more_than:g}" if found.more_than else f"{found.worst:.3g}"


def _against_greedy(found: mcp_ilp.Placement) -> dict[str, str]:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    greedy = mcp_ilp.energy(found.solution.system, found.greedy)
    energies = {"worst": _worst(found.energy), "greedy": _worst(greedy)}
    return {
        **energies,
        "bound": f"{rounded_down(found.lower_bound or 0):g}",
        "peak (GB)": f"{peak:.2f}",
    }


def _sizes(found: mcp_ilp.Placement) -> dict[str, object]:
    return {"set": found.cost, "bound": found.lower_bound, "greedy": len(found.greedy or ())}
