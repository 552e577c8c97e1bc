"""A system as an equation file."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp_ilp import System, read
from mcp_ilp.problem.equations.lines import KEYWORDS
from tests.support import EXAMPLES, entries_of

a, b = sympy.symbols("a b")
ODD = ["x'", "x", "1", "a b", "p#q", "r % s", "t // u", "k: v", "m=n", "`", "a, b", "c;d", "-e"]
ODD += ["sin", "der", "d", "k", "t", "forbidden", "parameter", "x[k+1]", "\u03b8", "z...", "\\"]
NAMES = st.lists(st.sampled_from([*ODD, *KEYWORDS]), min_size=5, max_size=5, unique=True)
VALUES = st.one_of(
    st.sampled_from([0, 0, 1, -1, Fraction(-1, 3), 2 - 0.5j, 1j, 10**30 + 1, 1e-305]),
    st.sampled_from([-a, a - b, -a / (b + 1), a**2 / 3, sympy.sqrt(2), sympy.pi * sympy.sin(a)]),
    st.floats(-1e20, 1e20, allow_subnormal=False),
)


def matrices(rows, columns):
    return st.lists(
        st.lists(VALUES, min_size=columns, max_size=columns), min_size=rows, max_size=rows
    )


def at_a_point(system):
    return system.with_values(
        {name: 0.7 for name in "ab" if name in system.parameters}
        | {name: 0.7 for name in "a" if "sin(a)" in system.parameters}
    ).to_numpy()


@settings(max_examples=60)
@given(matrices(3, 9), NAMES, NAMES, st.sampled_from([None, True, 0.1]), st.sets(st.integers(0, 2)))
def test_it_reads_back_the_same(rows, names, labels, dt, forbidden):
    cells = np.array(rows, dtype=object)
    system = System(
        cells[:, :3],
        cells[:, 3:6],
        sorted(forbidden)[:2],
        B=cells[:, 6:8],
        C=cells[:, 8:].T,
        dt=dt,
        states=names[:3],
        input_names=names[3:],
        equations=labels[:3],
        output_names=labels[3:4],
    )
    back = System.from_equations(system.to_equations())
    assert back == system
    assert (back.dt, back.input_names, back.output_names) == (dt, names[3:], labels[3:4])
    assert back.parameters == system.parameters
    for ours, theirs in zip(at_a_point(back), at_a_point(system), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-15)


@pytest.mark.parametrize(
    "name", ["drone.txt", "masses.txt", "paper.json", "pond.csv", "pendulums.mat"]
)
def test_the_command_writes_a_file_that_other_commands_take(cli, tmp_path, name):
    status, text, _ = cli("equations", EXAMPLES / name)
    assert cli("equations", EXAMPLES / name, "-o", tmp_path / "model.txt")[0] == status == 0
    assert (tmp_path / "model.txt").read_text("utf-8") == text
    assert json.loads(cli("equations", EXAMPLES / name, "--json")[1])["text"] == text
    assert read(tmp_path / "model.txt") == read(EXAMPLES / name)


@pytest.mark.parametrize(
    ("lines", "shown"),
    [
        ("x''' = y'\ny'' = 2*x''", "e2: y'' = 2*x''"),
        ("x'' = y\ny' = x\nallowed: d(x), e1", "d(x): x' = `x'`"),
        ("x' = y\ny' = x\noutputs: x'", "e1:   0 = y - `x'`"),
    ],
)
def test_higher_derivatives_are_written_as_such_where_that_reads_back(lines, shown):
    system = System.from_equations(f"states: x, y\n{lines}")
    assert shown.split() in [line.split() for line in system.to_equations().splitlines()]
    back = System.from_equations(system.to_equations())
    assert (back, back.to_numpy()[0].tolist()) == (system, system.to_numpy()[0].tolist())


def test_a_generic_point_stays_apart_from_its_state():
    text = System.from_equations("states: x\nx' = sin(x) + x^(1/3)").to_equations()
    assert "the parameter x as x_parameter" in text
    back = System.from_equations(text).with_values(x_parameter=8)
    assert back.to_numpy()[0] == pytest.approx(np.cos(8) + 1 / 12)


def test_namesakes_are_renamed_and_unknown_values_are_free():
    system = System([[np.inf]], B=[np.pi], states=["u"], input_names=["u"])
    back = System.from_equations(system.to_equations())
    assert (back.input_names, entries_of(back, "A")[0, 0].name) == (["u_input"], "nonzero1")


def test_a_name_cannot_start_a_line_of_its_own():
    system = System([[1]], states=["x\ninputs: u"], equations=["e\nforbidden: e"])
    back = System.from_equations(system._noted("a\nstates: y").to_equations())
    assert (back.n, back.B, back.forbidden) == (1, None, [])


def test_the_command_overwrites_no_input_and_takes_no_dual(cli, save):
    path = save("states: x\nx' = -x")
    assert "is an input of this command" in cli("equations", path, "-o", path)[2]
    assert "leave out --observe" in cli("equations", path, "--observe")[2]
