"""Energies against formulas and against arithmetic of 1,200 bits."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import block_diag, expm

from experiments import energies
from experiments.precise import precise_energies
from mcp_ilp import InputError, LimitError, System, audit, energy, energy_of_each, read
from tests.support import DATA, needs_data

CART = System([[0, 1], [0, 0]], B=[0, 1], states=["x", "v"])


def numbers(found):
    return {key: getattr(found, key) for key in ("worst", "mean", "volume")}


def awkward(rng, n, kind):
    turn = np.linalg.qr(rng.normal(size=(n, n))).Q
    A, units = rng.normal(size=(n, n)) - 3 * np.eye(n), 10 ** rng.uniform(-6, 6, n)
    return [
        np.tril(A, -1) - np.diag(10 ** rng.uniform(-4, 6, n)),  # stiff
        turn @ np.diag(-(10 ** rng.uniform(-4, 6, n))) @ turn.T,
        np.diag(10 ** rng.uniform(-3, 1, n - 1), -1),  # a chain of integrators
        turn @ (np.eye(n, k=1) - np.eye(n)) @ turn.T,
        units[:, None] * A / units,
        np.diag(-1 - 10 ** rng.uniform(-12, 0, n)),  # nearly twins
        A - A.T - 10 ** rng.uniform(-9, 0) * np.eye(n),
        A + 4 * np.eye(n),
    ][kind]


@pytest.mark.parametrize("kind", range(8))
def test_a_number_has_six_digits_and_a_bound_is_true(kind):
    resolved = 0
    for seed in range(16):
        rng = np.random.default_rng([kind, seed])
        n, is_discrete = int(rng.integers(2, 7)), seed % 4 == 0
        A = awkward(rng, n, kind)
        system = System(expm(A / 100), dt=1) if is_discrete else System(A)
        system = system.dual() if seed % 3 == 0 else system
        B, scale = rng.normal(size=(n, rng.integers(1, n + 1))), 10 ** rng.uniform(-3, 3, n)
        targets = np.flatnonzero(rng.random(n) < seed % 2 / 2).tolist()
        found = energy(system, B, [None, 3][seed % 5 == 0], targets or None, scale)
        true = precise_energies(system, B, found.horizon, targets, scale)
        if found.more_than is None:
            assert numbers(found) == pytest.approx(true, rel=5e-7, abs=0)
            resolved += 1
        else:
            assert found.more_than < true["worst"]
    assert resolved >= 5


def test_a_cart_has_the_gramian_of_the_textbook():
    found = energy(CART, horizon=2)
    assert found.gramian == pytest.approx(np.array([[8 / 3, 2], [2, 2]]), rel=1e-14)
    assert (found.mean, found.volume) == pytest.approx((7 / 4, math.log(4 / 3)))


def test_the_least_input_reaches_the_hardest_direction_with_the_worst_energy():
    A, B = np.array([[0.3, 1, 0], [-2, -0.1, 1], [0, 0, -1]]), np.array([0.0, 0, 1])
    found = energy(System(A), B, horizon=3)
    goal = list(found.hardest.values())
    costate = np.linalg.solve(found.gramian, goal)

    def rates(time, state):
        u = B @ expm(A.T * (3 - time)) @ costate
        return [*(A @ state[:3] + B * u), u * u]

    end = solve_ivp(rates, (0, 3), np.zeros(4), "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]
    assert end == pytest.approx([*goal, found.worst], rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_algebraic_equations_and_a_mass_matrix_change_nothing(seed):
    rng, n, dt = np.random.default_rng(seed), 4, [None, None, 0.1][seed % 3]
    A = energies.model(rng, n, ["stable", "unstable", "discrete"][seed % 3]).to_numpy()[0]
    B, C, K = rng.normal(size=(n, 2)), rng.normal(size=(2, n)), rng.normal(size=(2, n))
    plain = System(A, B=B, C=C, dt=dt)
    # With z = K x + u in two further equations, and at a higher index w1 = x1 and w2 = w1'.
    into, index = rng.normal(size=(n, 2)), 1 + seed % 2
    whole = block_diag(np.block([[A - into @ K, into], [K, -np.eye(2)]]), -np.eye(2))
    F = block_diag(np.eye(n), np.zeros((2, 2)), [[0, 0], [1 - index, 0]])
    whole[n + 2, 0] = 1
    mixing = np.linalg.qr(rng.normal(size=(n + 4, n + 4))).Q * rng.uniform(0.1, 10, n + 4)
    inputs = np.vstack([B - into, np.eye(2), np.zeros((2, 2))])
    outputs = np.pad(C, ((0, 0), (0, 4)))
    larger = System(mixing @ whole, mixing @ F, B=mixing @ inputs, C=outputs, dt=dt)
    targets = None if index == 1 else list(range(n))  # as w1 has a derivative, it would count
    for one, other in ((plain, larger), (plain.dual(), larger.dual())):
        expected, found = energy(one), energy(other, targets=targets)
        assert numbers(found) == pytest.approx(numbers(expected), rel=1e-7)
        assert found.horizon == expected.horizon
        assert found.hardest == pytest.approx(expected.hardest, abs=1e-6)
        assert audit(other, found)


def test_states_that_a_constraint_ties_both_count_in_the_length():
    joined = System.from_equations(
        "states: a, b, f\ninputs: u\na' = -a + f + u\nb' = -b - f\n0 = a - b"
    )
    found = energy(joined)  # a' = -a + u / 2, and the length is that of (a, a)
    assert (found.worst, found.gramian) == (pytest.approx(4), pytest.approx(np.full((2, 2), 1 / 8)))
    assert found.hardest == pytest.approx({"a": 0.5**0.5, "b": 0.5**0.5})
    assert "only 1 of 2 can move freely" in str(energy(joined, targets=["a", "b"]))
    assert "What an input does to f at once" in str(energy(joined, targets=["a", "f"]))


def test_a_sensor_must_tell_the_target_from_the_other_states():
    def worst(second_rate, C):
        return energy(System(np.diag([-1, second_rate]), C=[C]).dual(), targets=["x1"]).worst

    assert worst(-1, [1, 0]) == pytest.approx(2)
    assert worst(-1, [1, 1]) == math.inf  # though the block of the Gramian is the same
    assert [worst(-2, [1, gain]) for gain in (1, 1e-17)] == pytest.approx([18, 18])


def test_rounding_is_not_taken_for_control():
    found = energy(System(np.diag([-0.3, -0.1 - 0.2]), B=[1, 1]))
    assert numbers(found) == {"worst": math.inf, "mean": math.inf, "volume": -math.inf}
    assert found.more_than >= 1e26
    assert found.hardest == pytest.approx({"x1": 0.5**0.5, "x2": -(0.5**0.5)})
    assert "more than 1e+2" in str(found)


def test_with_a_few_digits_there_is_a_near_bound():
    system = System(np.diag([-1, -1 - 1e-11]), B=[1, 1])
    found, true = (
        energy(system),
        precise_energies(system, np.ones((2, 1)), math.inf, [], np.ones(2)),
    )
    assert 0.9 * true["worst"] < found.more_than < true["worst"]
    assert "fewer than six digits" in str(found)


def test_an_input_that_reaches_far_gives_a_high_bound():
    chain = System(np.eye(30, k=1) + np.eye(30, k=-1) - 2.1 * np.eye(30))
    assert energy(chain, ["e1"]).more_than >= 1e26


@pytest.mark.parametrize(
    ("A", "dt", "horizon", "why"),
    [
        ([[-1e-3, 0], [0, -1e3]], None, math.inf, "infinite"),
        ([[0, 1], [0, 0]], None, 1, "has no time scale"),
        ([[-0.1, 0.1], [0.1, -0.1]], None, 20, "of its slowest mode"),
        ([[0, 100], [-100, 0]], None, 0.05, "of its slowest mode"),
        ([[10, 0], [0, -0.01]], None, 0.5, "of its fastest growth"),
        ([[0.5, 0], [0, 0]], 1, math.inf, "infinite"),
        ([[1, 0], [0, 0.95]], 1, 100, "of its slowest mode"),
        ([[1, 1], [0, 1]], 1, 2, "a step for each state"),
        (100 * np.eye(5), 1, 2, "more steps would blur it"),
    ],
)
def test_the_horizon_follows_the_time_scales_in_any_basis(A, dt, horizon, why):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=np.shape(A))).Q
    for each in (A, turn @ A @ turn.T):
        found = energy(System(each, dt=dt), np.eye(len(A)))
        assert (found.horizon, why in str(found)) == (horizon, True)


def test_each_actuator_by_itself():
    system = energies.model(np.random.default_rng(3), 6, "algebraic").with_forbidden(["e2"])
    for asked in (system, system.dual(["x2"])):
        table = energy_of_each(asked, 2, scale={"x1": 3})
        for name in asked.allowed:
            alone = energy(asked, [name], 2, scale={"x1": 3})
            expected = {"trace": np.trace(alone.gramian), **numbers(alone)}
            assert dict(table.loc[name, list(expected)]) == pytest.approx(expected, rel=1e-7)
        assert table["trace"].isna().tolist() == asked.forbidden_mask.tolist()


def test_a_large_network_has_only_the_traces():
    ring = (np.roll(np.eye(101), 1, 0) + np.roll(np.eye(101), -1, 0)) / 3
    table = energy_of_each(System(ring, dt=1))
    assert list(table) == ["trace", "forbidden"]
    assert table["trace"].tolist() == pytest.approx([(1 - 4 / 9) ** -0.5] * 101)


@needs_data
def test_the_ammonia_reactor():
    system = read(DATA / "plants" / "ammonia.mat")
    for row in (1, 7):
        true = precise_energies(system, B := np.eye(9)[:, [row]], math.inf, [], np.ones(9))
        assert numbers(energy(system, B)) == pytest.approx(true, rel=1e-8)


@pytest.mark.parametrize(
    ("system", "terms", "cause"),
    [
        (CART, {"horizon": math.inf}, "not stable, so its horizon must be finite"),
        (CART, {"horizon": 0}, "horizon must be a positive number"),
        (CART, {"horizon": math.nan}, "horizon must be a positive number"),
        (CART, {"scale": {"y": 1}}, "'y'"),
        (CART, {"scale": {"x": -1}}, "the scale of 'x' must be a positive"),
        (CART, {"scale": {"x": 1, 0: 2}}, "'x' is given two scales"),
        (CART, {"scale": [1]}, "1 scales for 2 states"),
        (CART, {"scale": 2}, "a mapping or a list"),
        (System([[0.5]], B=[1], dt=1), {"horizon": 2.5}, "a number of steps"),
        (System([[1j]], B=[1]), {}, "only real numbers"),
        (System([[-1]], B=[1j]), {}, "only real numbers"),
        (System([[1]], [[0]], B=[1]), {}, "algebraic equations fix all states"),
        (System(np.ones((2, 2)), np.ones((2, 2)), B=[1, 0]), {}, "is singular"),
        (System([[-1]]), {}, "no B of its own"),
    ],
)
def test_what_is_refused(system, terms, cause):
    with pytest.raises(InputError, match=cause):
        energy(system, **terms)


def test_limits():
    with pytest.raises(LimitError, match="give a shorter one"):
        energy(System([[1]], B=[1]), horizon=1e4)
    with pytest.raises(LimitError, match="no answer within"):
        energy(CART, time_limit=1e-9)
