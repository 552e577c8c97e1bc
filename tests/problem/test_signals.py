"""A system keeps the names of its inputs and outputs, and `check` takes them."""

import json

import control
import numpy as np
import pandas as pd
import pytest
import scipy.io
import sympy

from mcp_ilp import InputError, System, check, read

A, B, C = np.diag([-1.0, -1]), np.array([[1.0, 2], [1, 0]]), np.array([[0.0, 1]])


def names(system):
    return list(system.input_names), list(system.output_names)


def test_they_come_from_every_source(tmp_path):
    expected = (["pump", "fan"], ["level"])
    text = "states: a \n inputs: pump, fan \n outputs: level = 2*a \n a' = pump - fan"
    model = control.ss(A, B, C, 0, inputs=expected[0], outputs=expected[1])
    frames = {"B": pd.DataFrame(B, columns=expected[0]), "C": pd.DataFrame(C, index=expected[1])}
    labels = dict(zip(("InputName", "OutputName"), map(np.array, expected), strict=True))
    scipy.io.savemat(tmp_path / "first.mat", {"A": A, "B": B, "C": C, **labels})
    scipy.io.savemat(tmp_path / "second.mat", {"M": A, "K": A, "B": B, "C": C, **labels})
    systems = [System.from_equations(text), System(model), System(A, **frames)]
    systems += [System.from_second_order(A, None, A, **frames), *map(read, tmp_path.iterdir())]
    assert [names(system) for system in systems] == [expected] * 6
    assert names(systems[0].dual()) == expected[::-1]
    assert names(System(model, B=[1, 0])) == (["u1"], ["level"])


def test_an_output_without_a_name():
    text = "states: x \n outputs: x, x', 2*x, y = x, y = -x \n x'' = -x"
    assert names(System.from_equations(text))[1] == ["x", "x'", "y3", "y [4]", "y [5]"]
    x, u = (sympy.Function(name)(sympy.Symbol("t")) for name in "xu")
    system = System.from_sympy([x.diff() - u], [x], inputs=[u], outputs=[x, 2 * x])
    assert names(system) == (["u"], ["x", "y2"])


def test_they_are_saved_and_only_then_is_the_format_a_new_one(tmp_path):
    for given, version in ((None, 2), (["u1", "u2"], 2), (["a", "b"], 3)):
        (system := System(A, B=B, C=C, input_names=given)).dual().save(path := tmp_path / "s.json")
        assert json.loads(path.read_text())["format"] == version
        assert names(read(path).dual()) == names(system)


@pytest.mark.parametrize(
    ("given", "cause"), [(["a"], "1 names for 2"), (["a", "a"], "must differ")]
)
def test_bad_names(given, cause):
    with pytest.raises(InputError, match=cause):
        System(A, B=B, input_names=given)


def test_check_takes_their_columns_with_their_values():
    system = System(A, B=[[1, 2, 1], [1, 2, 0]])
    lists = [["u1", "u2"], ["u1", "u3"], ["u1", "e2"], ["u1"]]
    assert [bool(check(system, x, sense="exact")) for x in lists] == [False, True, True, False]
    with pytest.raises(InputError, match="give all of them as a matrix"):
        check(system, ["u1", ["e1", "e2"]])


def test_a_name_that_an_equation_has_too_stays_that_equation_unless_all_are_inputs():
    system = System([[0, 1], [0, 0]], B=[[0, 1], [1, 0]], input_names=["e1", "fan"])
    with pytest.warns(UserWarning, match="e1: taken as the equation, not the input"):
        assert not check(system, ["e1"])
    assert check(system, ["e1", "fan"])
