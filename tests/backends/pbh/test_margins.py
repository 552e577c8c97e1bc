"""The numerical `check`, against planted answers and against brute force."""

import json
import math

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag
from scipy.optimize import minimize

from experiments.planted import WAYS
from mcp_ilp import InputError, LimitError, System, check, read, solve, verify
from mcp_ilp.answers.proofs.singular_vectors import SingularVectors
from mcp_ilp.backends.clock import Clock, listening
from mcp_ilp.backends.pbh import schur, spectrum
from mcp_ilp.backends.pbh.singular_values import PbhMatrix, product
from tests.support import DATA, needs_data


def numerically(system, B=None, **keywords):
    verify(system, found := check(system, B, sense="numerical", **keywords))
    return found


def counts(found):
    return found.controllable_dimension, found.dimension, found.missed_are_stable


def rotated(A, B, seed=0, **keywords):
    Q = np.linalg.qr(np.random.default_rng(seed).normal(size=np.shape(A))).Q
    return System(Q @ A @ Q.T, B=Q @ np.array(B, dtype=float), **keywords)


@pytest.mark.parametrize("controllable", [False, True])
@pytest.mark.parametrize("way", WAYS)
def test_a_planted_answer_and_its_dimensions_are_found(way, controllable):
    for n in (6, 9, 14, 45):
        planted = WAYS[way](np.random.default_rng(n), n, controllable)
        found, order = numerically(planted.system), len(planted.plain[0])
        assert (found.controllable, found.margin > 1e-12) == (controllable, controllable)
        assert counts(found)[:2] == (order - planted.missed, order)


@pytest.mark.parametrize("seed", range(6))
def test_the_margin_is_the_least_singular_value(seed):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(5, 5)), rng.normal(size=(5, 1 + seed % 2))
    A = A + A.T + (A - A.T) * 1j * (seed % 3 == 0)  # Hermitian, so it is balanced as it is
    scaled = A / np.linalg.norm(A, 2), B / np.linalg.norm(B, axis=0)

    def least(z):
        return np.linalg.svd(np.c_[scaled[0] - complex(*z) * np.eye(5), scaled[1]])[1][-1]

    starts = [(x, 0.01) for x in np.linspace(-1, 1, 15)]
    expected = min(minimize(least, start, method="Nelder-Mead").fun for start in starts)
    assert numerically(System(A * 1e7, B=B * 1e-9)).margin == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("kind", ["triangular", "dense", "sparse"])
def test_each_decomposition_gives_the_least_value_and_its_slope(kind):
    rng = np.random.default_rng(0)
    A, F, C = np.triu(rng.normal(size=(60, 60))) / 20, np.eye(60), rng.normal(size=(2, 60)) / 8
    A[np.diag_indices(60)] = np.linspace(-1, 1, 60)
    parts = map(sp.csr_array, (A, F, C)) if kind == "sparse" else (A + 0j, F, C + 0j)
    found = PbhMatrix(*parts, Clock(math.inf), kind == "triangular").least(z := 0.3 + 0.01j)

    def least(z):
        return np.linalg.svd(np.r_[A - z * F, C])[1][-1]

    assert found.value == pytest.approx(least(z), rel=0.01)
    changes = [(least(z) - least(z + step)) / 1e-7 for step in (1e-7, 1e-7j)]
    assert found.slope == pytest.approx(changes[0] - 1j * changes[1], rel=0.1)


@pytest.mark.parametrize("spread", [None, 1, 1e6])
@pytest.mark.parametrize("unit", [1, 1j])
def test_the_triangular_form_keeps_every_residual(spread, unit):
    rng = np.random.default_rng(1)
    A, x = rng.normal(size=(8, 8)) * unit, rng.normal(size=8)
    F = np.eye(8) if spread is None else np.diag(np.geomspace(1, 2 * spread, 8))
    T, S, U = schur.triangular(A, F)
    assert not np.tril(T, -1).any() | np.tril(S, -1).any()
    for z in (0, 2 + 1j):
        assert np.linalg.norm((T - z * S) @ x) == pytest.approx(np.linalg.norm((A - z * F) @ U @ x))


def test_the_precision_decides():
    system = System(np.diag([-1, -1 - 1e-7]), B=[1, 1])
    assert numerically(system).margin == pytest.approx(5e-8, rel=0.05)
    assert not check(system, precision=1e-6)  # which chooses the sense
    with pytest.raises(InputError, match="structural sense has no precision"):
        check(system, sense="structural", precision=1e-6)


@pytest.mark.parametrize("precision", [0, 1, -1e-9, math.nan, "1e-9", True])
def test_a_bad_precision_is_refused(precision):
    with pytest.raises(InputError, match="between 0 and 1"):
        check(System([[1]], B=[1]), precision=precision)


def test_each_of_the_two_units_saves_a_model():
    assert numerically(System([[0, 1e7], [-1e-7, 0]], B=[1, 0])).margin > 0.1
    assert numerically(System([[0, 1, 0], [1e-30, 0, 0], [0, 0, -1]], B=[0, 1, 1])).margin > 0.1


@pytest.mark.parametrize(
    ("missed", "dt", "is_stable"),
    [
        ([[-0.5]], None, True),
        ([[-1e-6]], None, True),
        ([[0]], None, False),
        ([[0, 1], [0, 0]], None, False),
        ([[0, 1], [-1, 0]], None, False),
        ([[-0.1, 1], [-1, -0.1]], None, True),
        ([[0]], 0.1, True),
        ([[0.5]], True, True),
        ([[-1.5]], 0.1, False),
        ([[1]], 0.1, False),
        ([[0.6, 0.8], [-0.8, 0.6]], 0.1, False),
    ],
)
def test_a_mode_on_the_border_is_not_stable(missed, dt, is_stable):
    n = 2 + len(missed)
    for seed in range(5):
        system = rotated(block_diag([[3, 1], [1, 4]], missed), np.eye(n)[0], seed, dt=dt)
        assert counts(numerically(system)) == (2, n, is_stable)


def test_a_jordan_block_is_reported_once_at_its_eigenvalue():
    found = numerically(rotated(block_diag([[2]], np.eye(4, k=1) - 0.5 * np.eye(4)), np.eye(5)[0]))
    assert [(x.eigenvalues, x.multiplicity) for x in found.modes] == [(pytest.approx((-0.5,)), 1)]
    assert counts(found) == (1, 5, True)
    assert found.weakest_mode.eigenvalues == found.modes[0].eigenvalues


def test_a_multiple_eigenvalue_is_seen_beside_a_jordan_block():
    for seed in range(5):
        A = block_diag(np.eye(3, k=1), np.eye(2, k=1), [[0]], [[1]]) + np.pi * np.eye(7)
        system = rotated(A, np.eye(7)[-1], seed)
        assert numerically(system).missing_inputs == solve(system, sense="numerical").n_inputs == 3


@pytest.mark.parametrize("n", [4, 6, 8])
def test_a_rotated_chain_is_counted(n):
    for seed in range(5):
        assert counts(numerically(rotated(np.eye(n, k=1), np.eye(n)[1], seed))) == (2, n, False)


def test_a_nearly_missed_dimension_puts_the_count_in_doubt():
    for coupling, is_unclear in ((1e-10, True), (1, False)):
        A = [[1, 0, 0], [coupling, 0, 1], [0, 0, 0]]
        found = numerically(system := rotated(A, [1, 0, 0]))
        assert (found.controllable_dimension, "perhaps fewer" in str(found)) == (2, is_unclear)
        stored = SingularVectors.from_json(json.loads(json.dumps(found.to_dict())), system)
        assert stored.dimensions == found.certificate.dimensions


@pytest.mark.parametrize("gap", [0, 1e-11, 1e-9, 1e-6])
def test_close_eigenvalues_are_counted_once_each(gap):
    A = block_diag([[1, 1], [-1, 0]], np.diag(0.3 + gap * np.arange(3)))
    A[:2, 2:] = [[1, 2, 3], [-1, 1, 2]]
    assert counts(numerically(rotated(A, np.eye(5)[0]))) == (2, 5, False)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(("left", "right"), [(1, 1), (1, 1 + 2j), (1 + 2j, 1), (1j, 2 - 1j)])
def test_the_product_is_numpys(order, left, right):
    rng = np.random.default_rng(0)
    matrix, X = np.asarray(rng.normal(size=(50, 60)) * left, order=order), rng.normal(size=(60, 2))
    assert product(matrix, X * right) == pytest.approx(matrix @ X * right)


def test_a_long_chain_is_counted():
    assert counts(numerically(System(np.eye(120, k=1)), ["e50"])) == (50, 120, False)


@pytest.mark.parametrize("index", [1, 2, 5, 20])
def test_any_index_adds_no_dimension(index):
    A, F = block_diag(np.diag([-1.0, -2]), np.eye(index)), block_diag(np.eye(2), np.eye(index, k=1))
    A[0, 2] = 1
    assert counts(numerically(System(A, F), ["e1", "e2"])) == (2, 2, True)
    assert counts(numerically(System(A, F), [f"e{2 + index}"])) == (1, 2, True)


def test_a_large_model_of_index_1_is_eliminated_sparsely():
    A = sp.diags_array([1, -2.0, 1], offsets=[-1, 0, 1], shape=(2_501, 2_501))
    F = sp.diags_array((np.arange(2_501) % 250 == 125) * 1e-12)
    assert counts(numerically(System(A, F), ["e1251"])) == (5, 10, True)  # the middle of a rod


def test_a_model_without_modes_and_a_singular_one():
    assert numerically(System([[2]], [[0]]), [[0]]).margin == math.inf
    found = numerically(System([[0.1, 0.2], [0.1 + 0.2, 0.6]], np.zeros((2, 2)), B=[1, 0]))
    assert (found.singular, found.at_fault) == (True, {"singular": ["e1", "e2"]})


def test_a_yes_warns_if_the_order_is_unclear():
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=(18, 18))).Q
    F = Q @ np.diag(10.0 ** -np.arange(18)) @ Q.T
    assert "cannot be told from algebraic" in str(
        check(System(np.eye(18), F, B=Q), sense="numerical")
    )


def test_complex_values_tell_conjugates_apart():
    system = System(np.diag([1j, -1j]))
    assert numerically(system, [1, 1])
    assert [mode.eigenvalues for mode in numerically(system, [1j, 0]).modes] == [(-1j,)]


def test_a_pattern_gets_gains():
    found = numerically(System([[-2, 1], [1, -2]]), [["e1", "e2"]])  # gains of 1 would fail
    assert (found.controllable, found.uses_values) == (True, False)
    assert not numerically(found.system, [1, 1])


def test_a_large_model_is_refused_at_once():
    with pytest.raises(LimitError, match="at most 2,000 equations with a derivative"):
        check(System(sp.eye_array(2_001)), ["e1"], sense="numerical")
    F = sp.diags_array([(np.arange(2_500) == 0) * 1.0], offsets=[1], shape=(2_501, 2_501))
    with pytest.raises(LimitError, match="at most 2,000 equations, not 2,501"):
        check(System(sp.eye_array(2_501), F), ["e1"], sense="numerical")


def test_a_long_run_shows_progress_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(spectrum, "QUICK", 0)  # so the Schur form is made in another process
    system, stages = System([[0, 1], [-2, 0]], B=[0, 1]), []
    with listening(stages.append):
        assert check(system, sense="numerical")
    assert stages[0] == "finding 2 eigenvalues"
    with pytest.raises(LimitError, match="no answer within"):
        check(system, sense="numerical", time_limit=0.02)
    assert solve(system, sense="numerical", time_limit=1e-9).status == "unknown"


@needs_data
@pytest.mark.parametrize(
    ("name", "reached", "order"),
    [("l1011", 4, 4), ("distillation8", 8, 8), ("ammonia", 9, 9), ("b767", 48, 55)],
)
def test_the_plants(name, reached, order):
    assert counts(numerically(read(DATA / "plants" / f"{name}.mat"))) == (reached, order, True)
