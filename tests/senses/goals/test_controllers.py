"""What `to_control` gives is the model, and a set that is called stabilising takes a controller."""

import sys

import control
import numpy as np
import pytest
from scipy.linalg import eigvals

from mcp_ilp import InputError, System, check, place, placements, read
from mcp_ilp.questions import state_space
from tests.senses.goals.definitions import determinant, model
from tests.support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore:a StateSpace leaves out")


def closed_loop(found):
    """Its eigenvalues, with a feedback or an observer that LQR has designed."""
    system, plant = found.solution.system, found.to_control()
    J, G = (plant.A.T, plant.C.T) if system.is_dual else (plant.A, plant.B)
    if plant.nstates and found.chosen:
        design = control.dlqr if system.dt else control.lqr
        J = J - G @ design(J, G, np.eye(len(J)), np.eye(G.shape[1]))[0]
    return eigvals(J)


def is_stable(eigenvalues, dt):
    return bool(((abs(eigenvalues) - 1 if dt else eigenvalues.real) < -1e-9).all())


@pytest.mark.parametrize("among", ["equations", "own"])
@pytest.mark.parametrize("seed", range(500, 524))
def test_each_stabilising_set_takes_a_stabilising_feedback(seed, among):
    system = model(seed // 2)[seed % 2]
    among = f"{system.words.input}s" if among == "own" else among
    own = np.array([float(x) for x in determinant(*system.to_numpy()[:2]).coeffs()[::-1]])
    for found in placements(system, goal="stabilise", among=among):
        assert np.allclose(np.poly(eigvals(found.to_control().A)), own / own[0])  # no mode is lost
        assert is_stable(closed_loop(found), system.dt)


@pytest.mark.parametrize("seed", range(600, 660))
def test_the_finite_part_has_the_models_transfer_function_but_for_derivatives(seed):
    system = model(seed // 2)[seed % 2].with_forbidden()
    found = place(system, goal="impulse", sense="exact")
    A, F, B, C = (system.dual() if system.is_dual else system).to_numpy()
    chosen = np.eye(system.n)[found.positions]
    B, C = (B, chosen) if system.is_dual else (chosen.T, C)
    plant, index = found.to_control(), check(system, sense="exact").index

    def difference(z):
        own = plant.C @ np.linalg.solve(z * np.eye(plant.nstates) - plant.A, plant.B) + plant.D
        return (C @ np.linalg.solve(z * F - A, B) - own).ravel()

    points = np.array([0.3 + 1j, 0.7 - 2j, -0.4 + 0.6j, 1.1j, 2.2 + 1j, 0.9 - 0.1j, 0.35])
    powers, values = points[:, None] ** np.arange(1, index), np.array(list(map(difference, points)))
    rest = values - powers @ np.linalg.pinv(powers) @ values if index > 1 else values
    assert abs(rest).max(initial=0) < 1e-8
    assert (plant.nstates, plant.dt) == (check(system, sense="exact").dimension, system.dt or 0)


def test_a_mass_with_a_force_of_its_own_keeps_its_states_and_their_names():
    spring = System.from_equations("states: x, f \n mass: 2*x'' = -8*x + f \n force: 0 = -f")
    plant = place(spring.with_forbidden(allowed=["force"])).to_control()
    assert (plant.state_labels, plant.input_labels) == (["x", "x'"], ["force"])
    assert plant.output_labels == ["x", "f", "x'"]
    expected = [[0, 1, 0], [-4, 0, 0.5], [1, 0, 0], [0, 0, 1], [0, 1, 0]]
    assert np.allclose(np.block([[plant.A, plant.B], [plant.C, plant.D]]), expected)


def test_a_state_that_jumps_and_an_output_with_a_derivative_are_named():
    text = "states: a, b, i \n left: a' = i \n right: b' = -i - b \n source: 0 = a - b"
    found = place(System.from_equations(text).with_forbidden(allowed=["source"]))
    with pytest.warns(UserWarning, match="derivatives of the inputs in i$"):
        assert found.to_control().state_labels in (["a (slow part)"], ["b (slow part)"])


def test_picofarads_and_names_with_a_point():
    F, A = np.diag([1e-12, 3e-12, 0]), np.array([[-2, 1, 1], [1, -1, 0], [1, 0, -2]]) * 1e-3
    system = System(A, F, allowed=[2], equations=["n.1", "n.2", "n.3"], states=["v.1", "v.2", "v"])
    plant = place(system, sense="numerical").to_control()
    assert (plant.state_labels, plant.input_labels) == (["v_1", "v_2"], ["n_3"])
    assert np.allclose(plant.A, [[-1.5e9, 1e9], [1e9 / 3, -1e9 / 3]])


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        (System([[0]], forbidden=[0]), "is infeasible"),
        (System([[1j]]), "only real numbers"),
        (System.from_equations("states: x \n parameters: k \n x' = k*x"), "with_values"),
        (System([[1, 1], [1, 1]], [[1, 1], [1, 1]]), "own values A - sF is singular"),
    ],
)
def test_what_python_control_cannot_take_is_refused(system, cause):
    with pytest.raises(InputError, match=cause):
        place(system).to_control()


def test_a_finite_part_that_is_not_the_models_is_refused(monkeypatch):
    found = place(System([[-1, 1], [0, -1]], np.diag([1, 0]), allowed=[1]))
    monkeypatch.setattr(state_space, "_instant_parts", lambda A, F, B, *_: [0 * B])
    with pytest.raises(InputError, match="rounding blurs the finite part"):
        found.to_control()


def test_python_control_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(InputError, match="pip install control"):
        place(System([[1]])).to_control()


@needs_data
def test_the_b767_is_stabilisable_and_not_controllable():
    plane = read(DATA / "plants/b767.mat")
    found = check(plane, goal="stabilise")
    assert (bool(found), found.controllable_dimension, found.dimension) == (True, 48, 55)
    assert not check(plane, sense="numerical")
    assert not check(plane, sense="exact")
    assert not is_stable(eigvals(plane.to_numpy()[0]), None)
    sets = list(placements(plane, goal="stabilise", among="inputs"))
    assert [is_stable(closed_loop(each), None) for each in sets] == [True, True]
