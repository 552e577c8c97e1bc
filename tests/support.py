"""What several test files need."""

import time
from pathlib import Path

import numpy as np
import pytest

from mcp_ilp import System
from mcp_ilp.judges import exhaustive
from mcp_ilp.problem.problem import Problem
from mcp_ilp.senses import SENSES

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def paper_example(forbidden=("e3", "e4")):
    F = [[0, 1, 0, 0, 1], [1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 0]]
    A = [[1, 0, 0, 0, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 0, 1, 0, 1], [0, 0, 1, 1, 0]]
    return System(A, F, forbidden)


def spring(forbidden=("e1", "e2")):
    A = [[0, 1, 0], [1, 0, 1], [0, 0, 1]]
    return System(A, np.diag([1, 1, 0]), forbidden, states=["x", "v", "f"])


def random_system(seed, largest=9):
    """A small system. Over the seeds, every status and both reasons are common."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, largest + 1))
    A = rng.random((n, n)) < rng.uniform(0.3, 2.0) / n
    F = rng.random((n, n)) < rng.uniform(0.0, 0.6) / n
    algebraic = rng.random(n) < rng.uniform(0.1, 0.7)
    if rng.random() < 0.4:  # algebraic equations upstream of dynamic ones
        A[algebraic] = F[algebraic] = False
        A[np.ix_(~algebraic, algebraic)] |= rng.random((n - algebraic.sum(), algebraic.sum())) < 0.5
    if rng.random() < 0.92:
        A[algebraic, algebraic] = True
        F[~algebraic, ~algebraic] = True
    columns = rng.permutation(n)
    return System(A[:, columns], F[:, columns], rng.random(n) < rng.uniform(0.0, 0.7))


def arcs_of(system):
    """The nonzeros of A as (state, equation) names."""
    rows = zip(system.equations, system.states.by_row(system.A), strict=True)
    return {(state, equation) for equation, states in rows for state in states}


def weights_of(system):
    """The values of A by (state, equation) names."""
    return {(system.states[j], system.equations[i]): float(x) for i, j, x in system.values.A}


def dense(pattern):
    return pattern.toarray().astype(int).tolist()


def wait_until(condition, seconds=120):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def set_cover(sets, n_actuators):
    """Forbidden dynamic equations, each fed by the algebraic equations in its set."""
    n = n_actuators + len(sets)
    A = np.eye(n)
    for row, members in enumerate(sets, n_actuators):
        A[row, list(members)] = 1
    dynamic = np.arange(n) >= n_actuators
    return System(A, np.diag(dynamic), forbidden=dynamic)


def tied_system(seed, largest=7):
    """A small model with few distinct values, and often with twin parts, so that much cancels."""
    import sympy

    rng = np.random.default_rng(seed)
    a, b = sympy.symbols("a b")
    pool = [[1], [1, -1], [1, -1, 2, 0.1], [1, -1, a, -a], [a, b, a * b, 1 / a, a + b]][seed % 5]
    copies = int(rng.choice([1, 1, 2, 3]))
    k = int(rng.integers(1, largest // copies + 1))
    n = min(k * copies + int(rng.integers(2)), largest)

    def drawn(size, density):
        values = np.array(pool, dtype=object)[rng.integers(len(pool), size=(size, size))]
        return np.where(rng.random((size, size)) < density / size, values, 0)

    A, F = drawn(n, rng.choice([0, 0.5])), drawn(n, rng.choice([0, 0, 0.3]))
    part, is_dynamic = drawn(k, rng.uniform(1, 2.5)), rng.random(k) < rng.choice([0.6, 1])
    for start in range(0, k * copies, k):
        A[start : start + k, start : start + k] += part + np.diag(~is_dynamic * 1)
        F[start : start + k, start : start + k] += np.diag(is_dynamic * 1)
    A[k * copies :] += drawn(n, n / 2)[k * copies :]
    A[k * copies :, k * copies :] += 1
    columns = rng.permutation(n)
    return System(A[:, columns], F[:, columns], rng.random(n) < rng.choice([0, 0.2, 0.5]))


def entries_of(system, letter):
    """One of a system's matrices in SymPy, with exact fractions for its floats."""
    import sympy

    values = getattr(system.values, letter)
    exact = {
        (i, j): sympy.Rational(str(x)) if isinstance(x, float | np.floating) else x
        for i, j, x in values
    }
    return sympy.Matrix(*values.shape, lambda i, j: exact.get((i, j), 0))


# A coil in series with a resistor whose other end is open, so that no current can flow.
DANGLING = """
states: v1, v2, i
parameters: R, L
0 = (v2 - v1)/R
0 = (v1 - v2)/R - i
L*i' = v2
allowed:
"""


def strong_system(seed, largest=6):
    """Often with entries of both A and F, with twins, or with an undirected graph as its A."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, largest + 1))
    A, F = rng.random((2, n, n)) < [[[rng.uniform(0.1, 0.7)]], [[rng.choice([0, 0.1, 0.3, 0.5])]]]
    A |= A.T & (rng.random() < 0.3)
    F |= np.diag(rng.random(n) < rng.choice([0, 0.7, 1, 1]))
    A |= F & (rng.random() < 0.25)
    A[0] = A[int(rng.random() < 0.3)]
    return System(A, F, rng.random(n) < rng.choice([0, 0, 0.2, 0.4]))


def looped(graph):
    """The network whose strong n_D is the graph's zero forcing number."""
    return System.from_networkx(graph).with_self_loops()


def cheapest_cost(system, costs=None, sense="structural", survive=0):
    """By exhaustive search."""
    return next((cost for cost, _ in minimal_sets(system, costs, sense, survive)), None)


def minimal_sets(system, costs=None, sense="structural", survive=0):
    works = SENSES[sense].set_test_by_definition(system)
    return exhaustive.minimal_sets(Problem(system, costs, survive), works)


def transfer_at(system, s):
    """C (sF - A)^-1 B, as a number if there is one input and one output."""
    A, F, B, C = system.to_numpy()
    return np.squeeze(C @ np.linalg.solve(s * F - A, B))[()]
