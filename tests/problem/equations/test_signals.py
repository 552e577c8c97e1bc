"""Definitions, derivatives of outputs and inputs, disturbances, and discrete time."""

import numpy as np
import pytest
import sympy

from mcp_ilp import InputError, System, check, read
from tests.support import entries_of, transfer_at

typed = System.from_equations
SIGNALS = "states: x\ninputs: u\n"


def test_definitions_are_put_in_whatever_their_order():
    tank = typed(
        "states: h\nparameters: A\ninputs: u\nA*h' = u - q\nq = c*sqrt(h)\nc = 6\nat: h = 9"
    )
    assert (tank.equations, entries_of(tank, "A").tolist()) == (["e1"], [[-1]])
    assert tank.notes == ("definitions, which are put in and take no input: q, c",)


def test_a_definition_can_be_differentiated_and_measured():
    system = typed(SIGNALS + "outputs: p\np(t) = 2*x'\nidle = x\np' = -x + u")
    assert (system.states, system.output_names) == (["x", "x'"], ["p"])
    assert transfer_at(system, 2) == pytest.approx(2 * 2 / (2 * 2**2 + 1))
    assert "never used: idle" in system.notes[1]


@pytest.mark.parametrize(
    ("equation", "output", "expected"),
    [
        ("x'' = -x + u", "x''", lambda s: s**2 / (s**2 + 1)),
        ("x' = -x + u", "x'' + x", lambda s: (s**2 + 1) / (s + 1)),
        ("x'' + x' + x = u' + 3*u", "x", lambda s: (s + 3) / (s**2 + s + 1)),
        ("x' + x = 2*u''", "x + u", lambda s: 2 * s**2 / (s + 1) + 1),
        ("x[k+1] = 0.5*x[k] + u[k]", "x[k]", lambda z: 1 / (z - 0.5)),
        ("x(k+2) = -x + u(k+1)", "x(k+1)", lambda z: z**2 / (z**2 + 1)),
        ("x[n] = 0.5*x[n-1] + 2*u[n] + u[n-2]", "x", lambda z: (2 + z**-2) / (1 - 0.5 / z)),
        ("q[t] = 3*x[t]\nq[t+1] = x(t) + u", "q", lambda z: 3 / (3 * z - 1)),
    ],
)
def test_the_transfer_function_is_that_of_the_equation(equation, output, expected):
    system = typed(f"{SIGNALS}outputs: y = {output}\n{equation}")
    assert transfer_at(system, 0.3 + 2j) == pytest.approx(expected(0.3 + 2j))
    assert set(system.allowed) - {"input(u)"} == {"e1"}
    assert system.dt is (None if "'" in equation else True)


@pytest.mark.parametrize(("damping", "works"), [(1, True), (2, False)])
def test_an_inputs_derivative_can_cancel_a_pole(damping, works):
    system = typed(f"{SIGNALS}x'' + {damping}*x' + x = u' + u")
    assert system.states == ["x", "state(u)", "x'"]
    assert system.equations == ["d(x)", "e1", "input(u)"]
    assert bool(check(system, sense="exact")) == works


@pytest.mark.parametrize(
    ("line", "allowed"),
    [
        ("forbidden: e1", ["e2"]),
        ("allowed: e1", ["e1", "input(u)"]),
        ("allowed: input(u)", ["input(u)"]),
        ("allowed: e1\nforbidden: e2", ["e1", "input(u)"]),
    ],
)
def test_the_copy_of_an_input_is_no_way_into_a_forbidden_equation(line, allowed):
    assert typed(f"states: x, y\ninputs: u\nx' = u'\ny' = x\n{line}").allowed == allowed


@pytest.mark.parametrize(("stiffness", "works"), [(1, True), (0, False)])
def test_an_accelerometer_sees_a_mass_only_on_a_spring(stiffness, works):
    system = typed(f"{SIGNALS}outputs: acc = x''\nx'' = -{stiffness}*x + u")
    assert bool(check(system.dual(), sense="exact")) == works
    assert check(system, sense="exact")


def test_sympy_takes_the_derivative_of_an_input_too():
    t = sympy.Symbol("t")
    x, u = sympy.Function("x")(t), sympy.Function("u")(t)
    system = System.from_sympy([x.diff(t) + x - u.diff(t)], [x], inputs=[u], outputs=[x])
    assert transfer_at(system, 2) == pytest.approx(2 / 3)


def test_a_disturbance_is_no_input_and_rests_at_zero():
    text = SIGNALS + "disturbances: w\nx' = -(2 + w)*x + u + w' + w\nat: x = 0"
    system = typed(text)
    assert (system.input_names, entries_of(system, "A").tolist()) == (["u"], [[-2]])
    assert "w = 0" in system.assumptions[0]
    assert entries_of(typed(text + ", w = 1"), "A").tolist() == [[-3]]


def test_the_past_of_what_is_left_out_brings_no_mode():
    text = "disturbances: w\noutputs: y = x + u[k-1]\nx[k+1] = u + w[k-1]"
    system = typed(SIGNALS + text)
    assert system.states == ["x"]
    assert check(system, sense="exact")
    assert check(system.dual(), sense="exact")


def test_the_new_keywords_may_still_label_equations():
    system = typed("states: w, x\ndisturbances: w' = -w\ndt: x' = w")
    assert system.equations == ["disturbances", "dt"]


@pytest.mark.parametrize(
    ("point", "slope", "verdict"),
    [("x = 2/3", -1, "is an equilibrium"), ("x = 1/2", 0, "is no equilibrium")],
)
def test_in_discrete_time_an_equilibrium_is_a_fixed_point(point, slope, verdict):
    system = typed(f"states: x\nx[k+1] = 3*x[k]*(1 - x[k])\nat: {point}")
    assert entries_of(system, "A").tolist() == [[slope]]
    assert verdict in system.assumptions[-1]


def test_an_omitted_input_keeps_a_discrete_model_at_rest():
    system = typed(SIGNALS + "x[k+1]^2 = x/3 + u^3\nat: x = 3")
    A, F, B, _ = system.to_numpy()
    assert np.allclose([A, F, B], [[[1 / 3]], [[6]], [[12]]])
    assert "u = 2" in system.assumptions[-1]


def test_the_step_comes_from_the_file_or_the_option(save):
    path = save("states: x[k]\nparameters: T = 1/50\ndt: T\nx[k+1] = x + T*x")
    assert (read(path).dt, read(path, dt=2).dt) == (0.02, 2)
    with pytest.raises(InputError, match="in discrete time, and dt does not convert"):
        read(path, dt=0)


def test_formulas_may_use_the_step():
    assert typed("states: x\ndt: 0.5\nx[k+1] = x + dt*x").to_numpy()[0] == 1.5


def test_discrete_equations_without_declarations_get_the_lines_to_add(save):
    with pytest.raises(InputError, match=r"states: x\n  parameters: a\n  inputs: u"):
        read(save("x[k+1] = a*x[k] + u[k]"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = x[k-1]", "line 3: the model has both derivatives and steps"),
        ("x' = -x(t-1)", "line 3: .* neither delays"),
        ("x' = q\nq = r\nr = q + x", "depends on itself; add it to states:"),
        ("x' = q\nq = x\nq = u", "line 5: q is defined on line 4 too"),
        ("x' = q\nq = x allowed", "line 4: no input can enter a definition"),
        ("y = -x", "1 state and 0 equations.*only defines it: y"),
        ("x' = q(2)\nq = x", "line 3: q.* is not read"),
        ("x' = u\ndt: 0.1", "line 4: dt: does not convert"),
        ("x[k+1] = u\ndt: -1", "line 4: dt: takes a positive number"),
        ("x[k+1] = u\ndt: 0,5", "line 4: dt: takes"),
        ("parameters: T\nx[k+1] = u\ndt: T", "line 5: dt: takes a positive number"),
        ("x[k+1] = (x + u)[k]", "line 3: an index such as"),
        ("x[i+1] = u", r"line 3: .*x\[k\+1\]"),
        ("x[k+1001] = u", "line 3: x is shifted by more than 1,000"),
        ("parameters: a\nx[k+1] = a[k]*x", "line 4: a is constant"),
        ("x[k+1] = x^2\nat: x[k+1] = 0", "line 4: at: gives one value for all steps"),
        ("disturbance: w\nx' = w", "did you mean 'disturbances:'"),
    ],
)
def test_a_mistake_is_reported_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        typed(SIGNALS + text)
