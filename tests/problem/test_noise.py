"""What rounding has left of zeros steers nothing, but a small number that is meant does."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag, companion, qz

from mcp_ilp import System, check, verify
from mcp_ilp.problem.noise import without_noise

ONE = np.eye(2)


def by_both_methods(system, B=None):
    verify(system, found := check(system, B, sense="numerical"))
    assert check(system, B, "rank", sense="numerical").controllable == found.controllable
    return found


@pytest.mark.parametrize(
    ("A", "F", "dropped"),
    [
        ([[1e-17, 1], [2e-17, 0]], ONE, (2, 0)),
        ([[1e-17, 1], [1e-11, 0]], ONE, (0, 0)),  # there is no gap
        ([[0, 1], [1e20, 1e10]], ONE, (0, 0)),  # a 1 is meant
        (ONE, [[1, 1e-17], [0, 1e-18]], (0, 2)),
        (ONE, [[1, 0], [0, 1e-18]], (0, 0)),  # it has a row and a column of its own
        (0 * ONE, 0 * ONE, (0, 0)),
    ],
)
def test_which_entries_are_noise(A, F, dropped):
    A, F = sp.csr_array(A), sp.csr_array(F)
    quiet = without_noise(A, F)
    assert (A.nnz - quiet.A.nnz, F.nnz - quiet.F.nnz) == dropped
    assert quiet.has_noise == any(dropped)


@pytest.mark.parametrize("n", [2, 4, 6])
def test_noise_does_not_close_a_chain_of_integrators(n):
    for seed in range(5):
        system = System(np.eye(n, k=1) + 1e-17 * np.random.default_rng(seed).normal(size=(n, n)))
        found = by_both_methods(system, [f"e{n - 1}"])
        assert (found.controllable_dimension, found.missed_are_stable) == (n - 1, False)
        assert "taken for rounding noise" in str(found)
        assert "rest on rounding" in str(check(system, [f"e{n - 1}"], sense="exact"))
        for sense in ("exact", "numerical"):
            assert "Warning" not in str(check(system, [f"e{n}"], sense=sense))


def test_noise_in_B():
    A = [[-1, 1], [1e-17, -2]]
    assert not by_both_methods(System(A, B=[1, 1e-17]))
    for sense in ("exact", "numerical"):  # an input of its own might just have a small unit
        assert "--tolerance" in str(check(System(A, B=[[1, 0], [0, 1e-17]]), sense=sense))


@pytest.mark.parametrize("seed", range(5))
def test_noise_in_F_adds_no_dimension(seed):
    rng = np.random.default_rng(seed)
    A = block_diag([[-1, 1], [0, -2]], np.eye(2))
    F = np.diag([1, 1, 0, 0]) + 1e-17 * rng.normal(size=(4, 4))
    P, Q = np.linalg.qr(rng.normal(size=(2, 4, 4))).Q
    *triangles, left, _ = qz(P @ A @ Q, P @ F @ Q)
    for B, reached in (([1, 0, 1, 1], 1), ([0, 1, 0, 0], 2)):
        for system in (System(A, F, B=B), System(*triangles, B=left.T @ P @ B)):
            found = by_both_methods(system)
            assert (found.controllable_dimension, found.dimension) == (reached, 2)


def test_small_numbers_that_are_meant():
    filter_ = System(companion(np.poly(-1e4 * np.arange(1, 6))), B=np.eye(5)[0])
    femtofarad = System([[-2, 1], [1, -1]], np.diag([1, 1e-15]), B=[0, 1])
    for system in (filter_, femtofarad):
        found = check(system, sense="numerical")
        assert (found.controllable_dimension, "noise" in str(found)) == (system.n, False)
