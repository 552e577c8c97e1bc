"""The combinatorial back end: against its peers, on awkward patterns, and at scale."""

from __future__ import annotations

import time
from functools import cache, partial
from statistics import geometric_mean
from typing import Any

import numpy as np

import mcp_ilp
from combinatorial import maximum_matching
from experiments.benchmark import patterns, peers
from experiments.benchmark.timing import CAP, Timed, Timing, measure, ratio, table
from mcp_ilp.harness.families import generators
from mcp_ilp.harness.reporting.layout import Table
from mcp_ilp.problem.arrays import Sparse

N = 10**6
NAMES = [name for name in patterns.STANDARD if patterns.WEB.exists() or "web" not in name]


@cache
def pattern(name: str) -> Sparse:
    """A name with ", shuffled" after it is that pattern with its nodes renumbered at random."""
    plain = {**patterns.STANDARD, **patterns.AWKWARD}
    if name in plain:
        return plain[name](N)
    return patterns.shuffled(plain[name.removesuffix(", shuffled")](N), alike=True)


def with_a_fifth_forbidden(system: mcp_ilp.System) -> mcp_ilp.System:
    """Forbid a random fifth, or all that can be, of the rows that one solution does not use."""
    solution = mcp_ilp.solve(system)
    assert solution.B is not None
    unused = np.flatnonzero(np.diff(solution.B.indptr) == 0)
    return system.with_forbidden(np.random.default_rng(3).permutation(unused)[: system.n // 5])


@cache
def problem(name: str) -> mcp_ilp.System:
    return with_a_fifth_forbidden(mcp_ilp.System(pattern(name)))


@cache
def peer_time(name: str, peer: str) -> Timing:
    return measure(partial(peers.PEERS[peer], pattern(name)), CAP)


def solve_time(system: mcp_ilp.System) -> Timing:
    mcp_ilp.verify(system, mcp_ilp.solve(system))  # also loads the kernels before the fork
    return measure(lambda: Timed(lambda: mcp_ilp.solve(system), lambda found: found.n_inputs))


def matching() -> Table:
    rows: list[dict[str, Any]] = []
    speedups = []
    for name in NAMES:
        maximum_matching(graph := pattern(name))
        ours = measure(partial(Timed, partial(maximum_matching, graph), peers.count_matched))
        others = {peer: peer_time(name, peer) for peer in peers.PEERS if peer != "NetworkX"}
        if graph.nnz <= 2 * N:  # beyond this NetworkX needs minutes just to build its graph
            others["NetworkX"] = peer_time(name, "NetworkX")
        if any(not other.failure and other.answer != ours.answer for other in others.values()):
            raise RuntimeError(f"{name}: the sizes differ: {ours!r}, {others!r}")
        fastest = min(others.values(), key=lambda timing: timing.seconds)
        speedups.append(fastest.seconds / ours.seconds)
        rows.append({"pattern": name, "ours": ours, **others, "speed-up": ratio(fastest, ours)})
    rows.append({"pattern": "geometric mean", "speed-up": f"{geometric_mean(speedups):.2f}"})
    caption = (
        "Seconds for one maximum matching; all that finish agree on its size. The speed-up is over "
        "the fastest peer (target: 2 in the mean, and never below 1). NetworkX is tried up to two "
        "million nonzeros."
    )
    return table("Matching", caption, rows)


def solving() -> Table:
    timings = {name: (solve_time(problem(name)), peer_time(name, "igraph")) for name in NAMES}
    for algebraic in (0.3, 0.7):
        drawn = generators.descriptor(np.random.default_rng(1), N, 3, algebraic, 0.2)
        system = with_a_fifth_forbidden(drawn)
        ours, theirs = solve_time(system), measure(partial(peers.same_steps, system), 4 * CAP)
        if not theirs.failure and theirs.answer != ours.answer:
            raise RuntimeError(f"n_D differs: {ours!r}, {theirs!r}")
        timings[f"descriptor, {algebraic:.0%} algebraic"] = ours, theirs
    rows = [
        {"system": name, "solve": ours, "peers": theirs, "speed-up": ratio(theirs, ours)}
        for name, (ours, theirs) in timings.items()
    ]
    caption = (
        "Seconds for a feasible `solve` with a fifth of the equations forbidden. With F = I the "
        "peer is igraph's matching of A alone (target: above 1). With singular F and 3 nonzeros a "
        "row in A it is the same steps done with igraph and SciPy."
    )
    return table("Whole solve", caption, rows)


def awkward_patterns() -> Table:
    costs = {}
    shuffled = [f"{name}, shuffled" for name in patterns.AWKWARD if name != "separate blocks"]
    for name in (*NAMES, *patterns.AWKWARD, *shuffled):
        system = problem(name)
        verify = partial(mcp_ilp.verify, system, mcp_ilp.solve(system))
        verifying = measure(partial(Timed, verify), repeats=3)
        seconds = np.array([solve_time(system).seconds, verifying.seconds])
        costs[name] = 1e9 * seconds / system.A.nnz
    worst = np.max([costs[name] for name in NAMES], axis=0)
    rows = [
        {
            "pattern": name,
            "solve": f"{cost[0]:.0f}",
            "verify": f"{cost[1]:.0f}",
            "solve / worst": f"{cost[0] / worst[0]:.2f}",
            "verify / worst": f"{cost[1] / worst[1]:.2f}",
        }
        for name, cost in costs.items()
    ]
    caption = (
        "Nanoseconds for each nonzero of A, and as a multiple of the worst of the six standard "
        "patterns (target: at most 3)."
    )
    return table("Awkward patterns", caption, rows)


def solve_at_scale(n: int, has_values: bool = False) -> None:
    """Print the seconds for solve and verify, and the peak gigabytes. Run it in a new process."""
    small = with_a_fifth_forbidden(mcp_ilp.System(patterns.random_pattern(10**5, 5)))
    mcp_ilp.verify(small, mcp_ilp.solve(small))
    A = patterns.random_pattern(n, 5)
    if has_values:
        A.data = np.random.default_rng(2).uniform(1, 2, A.nnz)
    system = mcp_ilp.System(A)
    del A
    system = with_a_fifth_forbidden(system)
    start = time.perf_counter()
    solution = mcp_ilp.solve(system)
    solved = time.perf_counter()
    mcp_ilp.verify(system, solution)
    with open("/proc/self/status") as status:  # getrusage would count the parent's peak
        peak = int(status.read().split("VmHWM:")[1].split()[0]) * 1024
    print(solved - start, time.perf_counter() - solved, peak / 1e9)
