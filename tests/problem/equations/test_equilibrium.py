"""Omitted inputs, the test of the operating point, and what a yes is worth without one."""

import re

import pytest
import sympy

from mcp_ilp import System, check, read, solve
from tests.support import entries_of

QUATERNION = """
states: a, b, c, d
inputs: p, q, r
a' = -(b*p + c*q + d*r)/2
b' = (a*p + c*r - d*q)/2
c' = (a*q + d*p - b*r)/2
d' = (a*r + b*q - c*p)/2
"""
# In a frame that turns with a circular orbit. Thrust along the radius keeps the angular momentum.
SATELLITE = """
states: x, y
inputs: u
x'' = 2*y' + x - x/sqrt(x^2 + y^2)^3 + u*x/sqrt(x^2 + y^2)
y'' = -2*x' + y - y/sqrt(x^2 + y^2)^3 + u*y/sqrt(x^2 + y^2)
"""
PENDULUM = "states: a, w\ninputs: u\na' = w\nw' = -sin(a) + u*cos(a) - w*abs(w)\n"
WARNING = "this yes proves nothing about the nonlinear model"
m, g, k = sympy.symbols("m g k")


@pytest.mark.parametrize(
    "text",
    [
        QUATERNION + "at: a = 1, b = c = d = 0",
        QUATERNION + "at: a = b = c = d = 1/2",
        SATELLITE + "at: x = 1, y = 0",
        SATELLITE + "at: x = 3, y = 4",
    ],
)
def test_what_keeps_an_invariant_is_not_controllable(text):
    system = System.from_equations(text)
    assert system.assumptions[-1].startswith("the point is an equilibrium")
    assert not check(system, sense="exact")
    assert not check(system, method="rank", sense="exact")


@pytest.mark.parametrize(
    ("equations", "values", "B"),
    [
        ("x' = x*u - g\ny' = y*v", "u = g/2, v = 0", [[2, 0], [0, 3]]),
        ("x' = u*sin(v)\ny' = u*cos(v) - m*g", "u = g*m, v = 0", [[0, g * m], [1, 0]]),
        ("x' = u^2 + v^2 - 5\ny' = u^2 - v^2 - 3", "u = 2, v = 1", [[4, 2], [4, -2]]),
        ("x' = u^3 + 8\ny' = sqrt(v) - y", "u = -2, v = 9", [[12, 0], [0, sympy.S(1) / 6]]),
        ("x' = x*(u + v) - 6\ny' = y - 3", "u = 3, v = 0", [[2, 2], [0, 0]]),
        ("x' = u*v - 8\ny' = v - x", "u = 4, v = 2", [[2, 4], [0, 1]]),
    ],
)
def test_omitted_inputs_keep_the_point_at_rest(equations, values, B):
    text = f"states: x, y\nparameters: m, g\ninputs: u, v\n{equations}\nat: x = 2, y = 3"
    system = System.from_equations(text)
    wanted = f"the point is an equilibrium; for the inputs that at: omits, {values}"
    assert (system.assumptions[-1], entries_of(system, "B").tolist()) == (wanted, B)


def test_an_omitted_state_that_no_slope_depends_on_may_take_any_value():
    text = "states: a, w, i\ninputs: V\na' = w\nw' = i - sin(a)\ni' = V - 2*i\nat: a = pi/2"
    system = System.from_equations(text)
    assert system.assumptions[-1].endswith("an equilibrium; for the inputs that at: omits, V = 2")
    assert WARNING not in str(check(system, sense="exact"))


def test_sympy_solves_for_them_too():
    t = sympy.Symbol("t")
    x, u = (sympy.Function(name)(t) for name in "xu")
    system = System.from_sympy(sympy.Eq(x.diff(t), x * u - k), [x], inputs=[u], at={x: 2})
    assert entries_of(system, "A")[0] == k / 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PENDULUM, "no operating point is given"),
        (PENDULUM + "at: a = 0, w = 1", "no equilibrium, since it is not at rest in e1"),
        (PENDULUM + "at: a = 3.14159, w = 0, u = 0", "no equilibrium, since .* in e2"),
        (PENDULUM + "at: a = 0, w = 1, a' = 1", "no equilibrium, since it moves in a'"),
        (PENDULUM + "at: a = 0", "not shown to be an equilibrium in e1"),
        ("states: x\ninputs: u\nx' = exp(u) - x\nat: x = 2", "not shown to be an equilibrium"),
        ("states: x\ninputs: u\nx' = u^2 + x\nat: x = 2", "not shown to be an equilibrium"),
        ("states: x\ninputs: u\nx' = sqrt(u) - x\nat: x = 0", "not shown to be an equilibrium"),
    ],
)
def test_a_yes_elsewhere_comes_with_a_warning_that_is_saved_too(tmp_path, text, cause):
    System.from_equations(text).save(tmp_path / "saved.json")
    system = read(tmp_path / "saved.json")
    assert re.search(cause, system.assumptions[-1])
    assert WARNING in str(check(system, sense="exact")).splitlines()[1]


@pytest.mark.parametrize("sense", ["structural", "exact", "strong"])
@pytest.mark.parametrize("command", ["solve", "check", "place", "place --all", "repair"])
def test_every_command_warns_but_not_at_an_equilibrium(cli, save, command, sense):
    name, *options = command.split()
    for point, is_doubtful in (("at: a = pi, w = 0", False), ("at: a = pi, w = 1", True)):
        status, output, _ = cli(name, save(PENDULUM + point), *options, "--sense", sense)
        assert (status, WARNING in output) == (0, is_doubtful)


def test_so_does_verify(cli, save):
    result = save(cli("solve", path := save(PENDULUM), "--json")[1], "result.json")
    assert WARNING in cli("verify", path, result)[1]


def test_no_warning_stands_beside_a_no_or_a_linear_model():
    assert WARNING not in str(solve(System.from_equations(PENDULUM + "allowed:")))
    assert WARNING not in str(solve(System.from_equations("states: x\nx' = 1 - x\nat: x = 7")))
    measured = System.from_equations("states: x\nx' = -x\noutputs: y = x^2")
    assert [WARNING in str(solve(each)) for each in (measured, measured.dual())] == [False, True]


def test_a_saved_system_whose_point_was_never_tested_gets_the_warning(save):
    text = """{"format": 2, "A": [[1]], "assumptions": ["nonlinear in e1; linearised at x = 1"]}"""
    assert WARNING in str(solve(read(save(text))))


def last_assumption(states, inputs, *lines):
    text = [f"states: {states}", "parameters: g, k", f"inputs: {inputs}", *lines]
    return System.from_equations("\n".join(text)).assumptions[-1]


def test_a_spare_rotor_that_stands_still_is_named():
    lines = ["z'' = (a^2 + b^2 + c^2)*cos(p) - g", "p'' = b^2 - c^2", "at: p = 0"]
    assert last_assumption("z, p", "a, b, c", *lines).endswith(
        "a = sqrt(g), b = 0, c = 0, for parameters that make this real; there b, c cannot act, so "
        "give other values if those are meant"
    )


@pytest.mark.parametrize(("weight", "speed"), [("g", "sqrt(g)"), ("9", "3")])
def test_the_input_that_has_a_real_value_takes_the_root(weight, speed):
    found = last_assumption("v", "a, b", f"v' = -v - a^2 + b^2 - {weight}", "at: v = 0")
    assert found.startswith("the point is an equilibrium")
    assert f"a = 0, b = {speed}" in found


def test_an_imaginary_input_makes_no_equilibrium():
    found = last_assumption("x", "u", "x' = k^2*x + u^2", "at: x = 1")
    assert found.startswith("the point is not shown to be an equilibrium")


@pytest.mark.parametrize(
    ("equation", "point", "says"),
    [
        ("x' = u - sin(x)", "x = asin(0.3), u = 0.3", "the point is an equilibrium"),
        ("x' = u - exp(x)", "x = log(k), u = k", "the point is an equilibrium"),
        ("x' = u*cos(x) - g*sin(x)", "x = atan(k/g), u = k", "a relation among terms"),
    ],
)
def test_a_point_that_is_given_whole_is_not_asked_for(equation, point, says):
    assert says in last_assumption("x", "u", equation, f"at: {point}")
