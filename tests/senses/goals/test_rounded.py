"""Stabilisability and impulses that are known by construction, and then blurred by rounding."""

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

from mcp_ilp import LimitError, System, check, place, read, solve, verify
from mcp_ilp.backends.clock import ENDLESS
from mcp_ilp.senses import SENSES
from tests.support import DATA, needs_data

# The block that no input reaches, and whether it dies away.
MISSED = {
    "stable": ([[-0.3, 1], [-1, -0.3]], True),
    "slow": ([[-1e-5]], True),
    "stable chain": (np.eye(4, k=1) - np.eye(4) / 2, True),
    "unstable": ([[0.05]], False),
    "oscillating": ([[0, 1], [-1, 0]], False),
    "integrators": (np.eye(4, k=1), False),
}


def mixed(rng, A, B, F, blocks):
    """With nilpotent blocks of these sizes, and all equations and states mixed."""
    n = len(A) + sum(blocks)
    P, Q = rng.normal(size=(2, n, n))
    F = block_diag(F, *(np.eye(size, k=1) for size in blocks))
    return System(P @ block_diag(A, np.eye(sum(blocks))) @ Q, P @ F @ Q, B=P @ B)


@pytest.mark.parametrize("way", ["units", "sampled", "descriptor"])
@pytest.mark.parametrize("kind", MISSED)
def test_stabilisability(kind, way):
    (block, expected), rng = MISSED[kind], np.random.default_rng(len(kind + way))
    A, B, k = rng.normal(size=(9, 9)) / 3, rng.normal(size=(9, 2)), len(block)
    A[-k:], B[-k:] = 0, 0
    A[-k:, -k:] = block
    Q, units = np.linalg.qr(rng.normal(size=(9, 9))).Q, 10 ** rng.uniform(-4, 4, (9, 1))
    A, B = Q @ A @ Q.T, Q @ B
    held = expm(np.block([[A, B], [np.zeros((2, 11))]]) * 0.3)
    system = {
        "units": System(1e3 * units * A / units.T, B=units * B * [1e-14, 1e9]),
        "sampled": System(held[:9, :9], B=held[:9, 9:], dt=0.3),
        "descriptor": mixed(rng, A, np.vstack([B, np.ones((2, 2))]), np.eye(9), [2]),
    }[way]
    verify(system, found := check(system, goal="stabilize"))
    assert (bool(found), found.goal, found.sense) == (expected, "stabilise", "numerical")
    assert bool(check(system, method="rank", goal="stabilise")) == expected
    assert check(system, sense="numerical").missed_are_stable == expected
    assert place(system, among="inputs", goal="stabilise").cost == (1 if expected else None)


@pytest.mark.parametrize(("dt", "stable"), [(None, [-1.5, -1, -0.5]), (1, [-0.5, 0, 0.5])])
def test_the_border_depends_on_the_kind_of_time(dt, stable):
    rates = np.arange(-1.5, 2, 0.5)
    assert [z for z in rates if check(System([[z]], dt=dt), [[0]], goal="stabilise")] == stable


@pytest.mark.parametrize(("rate", "expected"), [(-1e-14, False), (-1e-10, True)])
def test_a_mode_within_the_precision_of_the_border_counts(rate, expected):
    assert bool(check(System(np.diag([-1, rate]), B=[1, 0]), goal="stabilise")) == expected


@pytest.mark.parametrize("ends", [[1, 1], [1, 0], [0, 0]])
def test_impulses(ends):
    rng = np.random.default_rng(sum(ends))
    B = rng.normal(size=(10, 2))
    B[[5, 8]] *= np.array(ends)[:, None]
    system = mixed(rng, rng.normal(size=(4, 4)), B, np.eye(4), [2, 3, 1])
    for method in ("graph", "rank"):
        found = check(system, method=method, goal="impulse", sense="numerical")
        assert (bool(found), found.index) == (all(ends), 3)
        assert found.uncontrolled_impulses == ends.count(0)
    assert solve(system, goal="impulse", sense="numerical").n_inputs == 2
    exact = check(system, goal="impulse", sense="exact")  # for which rounding has made F invertible
    assert (bool(exact), "may rest on rounding" in str(exact)) == (True, not all(ends))


@pytest.mark.parametrize(("rate", "is_warned"), [(-0.1 - 0.2, True), (-0.4, False)])
def test_targets_that_only_rounding_tells_apart(rate, is_warned):
    system = System(np.diag([-0.3, rate, -1]), B=[1, 1, 0])
    found = check(system, targets=["x1", "x2"], sense="exact")
    assert (bool(found), "may rest on rounding" in str(found)) == (True, is_warned)


@needs_data
def test_no_index_is_made_up_where_the_ranks_are_not_clear():
    circuit = read(DATA / "MNA_1.mat")
    assert check(circuit).index == 2
    with pytest.raises(LimitError, match="use the exact sense"):
        SENSES["numerical"].impulse_space(circuit, ENDLESS)
