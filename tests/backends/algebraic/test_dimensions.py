"""How much an exact check finds controllable, and whether the rest is stable."""

from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import scipy.linalg
import sympy
from flint import fmpq, fmpq_poly

from mcp_ilp import System, check, read
from mcp_ilp.backends.algebraic import elimination, inputs, stability
from mcp_ilp.backends.clock import Clock, TimeUp, listening
from tests.support import DATA, needs_data, spring, tied_system

a, b = sympy.symbols("a b")
TINY = Fraction(1, 10**40)
# Blocks, each with whether it is stable in continuous time.
BLOCKS = [
    ([[-1]], True),
    ([[0]], False),
    ([[-20]], True),
    ([[0, 1], [-2, -1]], True),
    ([[0, 1], [-1, 0]], False),
    ([[0, 1, 0], [0, 0, 1], [-1, -3, -2]], True),
]


def found(system, B=None, **options):
    result = check(system, B, sense="exact", **options)
    return result.controllable_dimension, result.dimension, result.missed_are_stable


def chain(block, length):
    size = len(block)
    return np.kron(np.eye(length), block) + np.eye(size * length, k=size)


def unimodular(rng, n):
    lower, upper = np.tril(rng.integers(-1, 2, (2, n, n)), -1) + np.eye(n)
    return rng.permutation(lower @ upper.T)


def planted(seed):
    """A hidden Kalman decomposition with a nilpotent part, its B, and the true answer.

    Each reached chain has an input of its own at its end, and the missed ones feed them.
    """
    rng = np.random.default_rng(seed)
    pool = [BLOCKS[k] for k in rng.integers(len(BLOCKS), size=2)]
    reached, missed = ([pool[k] for k in rng.integers(2, size=rng.integers(x, 3))] for x in (1, 0))
    chains = [chain(block, rng.integers(1, 5 - len(block))) for block, _ in reached + missed]
    ends = np.cumsum([len(each) for each in chains])
    c, r, index = ends[len(reached) - 1], ends[-1], 1 + seed % 3
    A = scipy.linalg.block_diag(*chains, np.eye(index + 1))
    F = scipy.linalg.block_diag(np.eye(r), np.eye(index, k=1), 0)
    A[:c, c:r] = rng.integers(-1, 2, (c, r - c))
    B = np.zeros((len(A), len(reached)))
    B[ends[: len(reached)] - 1, range(len(reached))] = 1
    B[r:] = rng.integers(-1, 2, B[r:].shape)
    P, Q = unimodular(rng, len(A)), unimodular(rng, len(A))
    return P @ A @ Q, P @ F @ Q, P @ B, (c, r, all(is_stable for _, is_stable in missed))


def beside_an_input(block, dt=None, F=None):
    """Whether a block is found stable, which the one input does not enter."""
    A = np.array(sympy.diag(-7, sympy.Matrix(block)))
    F = np.eye(len(A)) if F is None else np.array(sympy.diag(1, sympy.Matrix(F)))
    *counts, is_stable = found(System(A, F)._with(dt=dt), ["e1"])
    assert counts == [1, len(A)]
    return is_stable


@pytest.mark.parametrize("is_dense", [False, True])
def test_planted_decompositions_are_found(is_dense, monkeypatch):
    if is_dense:
        monkeypatch.setattr(elimination, "SMALL_STEP", 4)
    seen = Counter()
    for seed in range(30 * is_dense, 30 + 30 * is_dense):
        A, F, B, (c, r, is_stable) = planted(seed)
        assert found(System(A, F), B) == (c, r, is_stable), seed
        assert found(System(A, F), B, method="rank") == (c, r, True if c == r else None), seed
        seen[c == r, is_stable] += 1
    assert len(seen) == 3


def test_a_dual_counts_what_is_observable():
    A, F, B, expected = next(each for each in map(planted, range(30)) if each[3][0] < each[3][1])
    result = check(System(A.T, F.T).dual(), B, sense="exact")
    assert result.certificate.dimensions[:3] == expected
    assert f"{expected[0]} of {expected[1]} dimensions are observable." in str(result)


def test_the_back_end_and_the_judge_agree():
    seen = Counter()
    for seed in range(100):
        system, rng = tied_system(seed, 9), np.random.default_rng(seed)
        B = rng.choice([0, 0, 0, 1, -1], (system.n, 1 + seed % 2))
        B = [B, B != 0, B * (1 + 2j)][seed % 3]
        *counts, _ = found(system, B)
        assert tuple(counts) == found(system, B, method="rank")[:2], seed
        seen["singular" if None in counts else counts[0] == counts[1]] += 1
    assert min(seen[kind] for kind in ("singular", True, False)) >= 3


@pytest.mark.parametrize("block", [[[0]], [[0, 1], [-2, -1]], [[1j]], [[a]]], ids=str)
def test_an_input_reaches_a_chain_from_where_it_enters(block):
    size = len(block)
    part = sympy.Matrix(np.kron(np.eye(3, dtype=int), block) + np.eye(3 * size, k=size, dtype=int))
    for copies, link in product((1, 2), (1, 2, 3)):
        system = System(np.array(sympy.diag(*[part] * copies)), np.eye(3 * size * copies))
        assert found(system, [f"e{size * link}"])[:2] == (size * link, system.n)


def test_gains_count_unless_b_has_none():
    system = System([[-1, 2], [2, -1]], np.eye(2))  # the sum grows, and the difference decays
    assert found(system, [[1], [1]]) == (1, 2, True)
    assert found(system, [[1], [-1]]) == (1, 2, False)
    assert found(system, [["e1", "e2"]]) == (2, 2, True)
    assert found(System(-0.3 * np.eye(2), np.eye(2) * 0.7), [["e1", "e2"]]) == (1, 2, True)


@pytest.mark.parametrize(
    ("block", "continuous", "discrete"),
    [
        ([[0]], False, True),
        ([[1]], False, False),
        ([[-1]], True, False),
        ([[-TINY]], True, True),
        ([[TINY]], False, True),
        ([[1 - TINY]], False, True),
        ([[-1 - TINY]], True, False),
        ([[0, 1], [-1, 0]], False, False),
        ([[0, 1], [-1, -TINY]], True, False),
        ([[0, 1], [TINY - 1, TINY]], False, True),
        ([[-Fraction(3, 5), Fraction(4, 5)], [-Fraction(4, 5), -Fraction(3, 5)]], True, False),
        ([[-Fraction(1, 3), Fraction(1, 3)], [Fraction(1, 3), -Fraction(1, 3)]], False, True),
        ([[0, 1, 0], [0, 0, 1], [-2, -2, -1]], False, False),  # (z + 1)(z² + 2)
        ([[sympy.I]], False, False),
        ([[(4 * sympy.I - 3) / 5]], True, False),
        ([[sympy.I / 2 - TINY, 1], [TINY**3, sympy.I / 2 - TINY]], True, True),
        ([[1 - sympy.sqrt(2)]], True, True),
        ([[sympy.sqrt(2) - 1]], False, True),
        ([[0, sympy.sqrt(2)], [-sympy.sqrt(2), -1]], True, False),
        ([[0, 1], [-Fraction(3, 4), -sympy.sqrt(2)]], True, True),
        ([[0, 1], [-2, sympy.sqrt(2)]], False, False),
        ([[0, 1], [-(10**400), -1]], True, False),
        ([[-a]], None, None),
        ([[sympy.I * a]], None, None),
        ([[0, 1], [-a, -b]], None, None),
        ([[-a, 0], [1, 0]], False, None),
        ([[-a, 0], [1, -2]], None, False),
        ([[0, a], [-2 / a, -1]], True, False),
        ([[-a, 0, 0], [1, 0, 1], [0, -1, 0]], False, False),
    ],
)
def test_stability_is_strict_and_known_only_where_parameters_do_not_matter(
    block, continuous, discrete
):
    assert beside_an_input(block) is continuous
    assert beside_an_input(block, dt=0.1) is discrete


def test_an_eigenvalue_is_a_ratio_to_f():
    assert beside_an_input([[0.3]], F=[[-0.7]]) is True
    assert beside_an_input([[-a / 2]], F=[[a]]) is True
    assert beside_an_input([[-1]], F=[[a]]) is None


def test_the_tests_of_routh_and_schur_agree_with_known_roots():
    rng, clock, seen = np.random.default_rng(0), Clock(1e9), Counter()
    for _ in range(400):
        roots = rng.choice([-6, -5, -4, -3, -1, 0, 3], (rng.integers(1, 4), 2)).tolist()
        polynomial = fmpq_poly([int(rng.choice([-2, 1]))])
        for x, y in roots:  # in fifths
            polynomial *= fmpq_poly([x * x + y * y, -10 * x, 25] if y else [fmpq(-x, 5), 1])
        expected = all(x < 0 for x, _ in roots), all(x * x + y * y < 25 for x, y in roots)
        assert stability.is_hurwitz(polynomial, clock) == expected[0], roots
        assert stability.is_schur(polynomial, clock) == expected[1], roots
        seen[expected] += 1
    assert len(seen) == 4


@pytest.mark.parametrize("shift", [-0.01, 0.01])
def test_discs_decide_where_the_polynomial_is_too_long(shift, monkeypatch):
    monkeypatch.setattr(stability, "MOST_PRIMES", 1)
    block = np.random.default_rng(0).normal(size=(8, 8))
    roots = np.linalg.eigvals(block)
    assert beside_an_input(block - (roots.real.max() - shift) * np.eye(8)) is (shift < 0)
    assert beside_an_input(block * (1 + shift) / abs(roots).max(), dt=0.1) is (shift < 0)


def test_an_unstable_mode_that_is_reached_does_not_count(monkeypatch):
    def twins(coupling):  # their difference has the block alone
        block = np.array([[0, 1], [-2, -1]])
        A = np.kron(np.eye(2), block) + np.kron(np.ones((2, 2)), coupling * np.eye(2))
        return found(System(A, np.eye(4)), [[0], [1], [0], [1]])

    assert twins(5) == (2, 4, True)
    monkeypatch.setattr(stability, "MOST_PRIMES", 0)
    assert (twins(5), twins(-5)) == ((2, 4, None), (2, 4, True))


def test_stability_is_left_open_beyond_its_work(monkeypatch):
    assert beside_an_input([[0, 1], [-2, -1]]) is True
    monkeypatch.setattr(stability, "WORK", 0)
    assert beside_an_input([[0, 1], [-2, -1]]) is None


def test_the_verdict_outlasts_the_count_and_the_count_the_stability(monkeypatch):
    def give_up(*_):
        raise TimeUp

    system = System(-np.eye(2), np.eye(2))
    with listening(lambda stage: stage.startswith("counting") and give_up()):
        result = check(system, ["e1"], sense="exact")
    assert (result.controllable, result.missing_inputs, result.dimension) == (False, 1, None)
    assert result.modes
    monkeypatch.setattr(inputs, "are_stable", give_up)
    assert found(system, ["e1"]) == (1, 2, None)


def test_the_report_and_the_json_have_the_dimensions():
    result = check(System(-np.eye(3), np.eye(3)), ["e1", "e2"], sense="exact")
    assert "2 of 3 dimensions are controllable. The others are stable" in str(result)
    keys = "controllable_dimension", "dimension", "missed_are_stable"
    assert [result.to_dict()[key] for key in keys] == [2, 3, True]


@pytest.mark.parametrize("method", ["graph", "rank"])
def test_without_values_regularity_or_eigenvalues(method):
    assert check(spring(), ["e3"], method).dimension is None
    assert found(System(np.ones((2, 2)), np.ones((2, 2))), ["e1"], method=method) == (None,) * 3
    assert found(System(np.eye(2), np.eye(2, k=1)), ["e1"], method=method) == (0, 0, True)
    assert found(System(np.eye(2), np.eye(2)), np.zeros((2, 1)), method=method)[:2] == (0, 2)


@needs_data
@pytest.mark.parametrize(
    ("name", "controllable", "total"),
    [("b767", 48, 55), ("ammonia", 9, 9), ("distillation8", 8, 8), ("l1011", 4, 4)],
)
def test_the_plants(name, controllable, total):
    system = read(DATA / "plants" / f"{name}.mat")
    assert found(system) == (controllable, total, True)
    assert found(system, method="rank")[:2] == (controllable, total)
