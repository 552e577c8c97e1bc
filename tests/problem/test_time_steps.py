"""Discrete time: where a step comes from, what keeps it, and what the reports make of it."""

import copy
import json
import pickle
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.signal
import sympy

from mcp_ilp import InputError, System, check, read, solve
from mcp_ilp.harness.code.fingerprint import Fingerprint

A, B, C, D = [[0.9, 0.2], [0, 0]], [[1], [0]], [[1, 0]], [[0]]


@pytest.mark.parametrize(
    ("given", "kept"),
    [(None, None), (0, None), (False, None), (1, 1.0), (True, True), (np.True_, True)]
    + [(tenth, 0.1) for tenth in (0.1, np.float32(0.1), Fraction(1, 10), np.array(0.1))],
    ids=repr,
)
def test_a_step_is_none_a_float_or_true(given, kept):
    assert repr(System(A, dt=given).dt) == repr(kept)


@pytest.mark.parametrize(
    "dt", [-1, np.nan, np.inf, 10**400, 1j, "0.1", [0.1], np.ones(2)], ids=type
)
def test_anything_else_is_refused(dt):
    with pytest.raises(InputError, match="dt must be a positive time step, 0 for continuous"):
        System(A, dt=dt)


@pytest.mark.parametrize(("dt", "kept"), [(0, None), (None, None), (True, True), (0.5, 0.5)])
def test_python_control_gives_its_step(dt, kept):
    control = pytest.importorskip("control")
    assert repr(System(control.ss(A, B, C, D, dt)).dt) == repr(kept)


def test_so_does_scipy_unless_it_is_overruled():
    sampled = scipy.signal.StateSpace(A, B, C, D, dt=0.5)
    assert [System(sampled, dt=dt).dt for dt in (None, 0, 2)] == [0.5, None, 2]
    assert System(scipy.signal.dlti(A, B, C, D)).dt is True
    assert System(scipy.signal.StateSpace(A, B, C, D)).dt is None


def test_a_model_whose_dt_is_something_else_is_still_taken():
    system = System(SimpleNamespace(A=A, B=B, dt="adaptive"))
    assert (system.dt, "no time step" in system.notes[0]) == (None, True)


@pytest.mark.parametrize("dt", [0.1, 1.0, True], ids=repr)
def test_every_copy_keeps_it(dt, tmp_path):
    system = System(sympy.Matrix([[sympy.Symbol("k")]]), dt=dt)
    system.dual().save(tmp_path / "saved.json")
    copies = [system.dual(), system.with_forbidden([0]), system.with_self_loops()]
    copies += [system.with_values(k=2), copy.deepcopy(system), pickle.loads(pickle.dumps(system))]
    assert {repr(each.dt) for each in (*copies, read(tmp_path / "saved.json"))} == {repr(dt)}


def test_only_a_file_with_a_step_has_format_3(tmp_path):
    def saved(system):
        system.save(path := tmp_path / "saved.json")
        document = json.loads(path.read_text())
        return document["format"], "dt" in document

    systems = [System([[True]]), System(A), System([[True]], dt=1)]
    assert list(map(saved, systems)) == [(1, False), (2, False), (3, True)]


def test_equality_ignores_the_step_and_a_fingerprint_does_not():
    systems = [System(A, dt=dt) for dt in (None, True, 1, 2)]
    assert all(each == systems[0] for each in systems)
    assert len({Fingerprint(each).digest for each in systems}) == 4


@pytest.mark.parametrize(
    ("z", "dt", "law"),
    [
        (0, None, "x2 is conserved"),
        (1, None, "q = x2 obeys q' = q"),
        (0, 0.1, "x2 vanishes after one step"),
        (1, True, "x2 is conserved"),
        (-1, 0.1, "q = x2 obeys q[k+1] = -q[k]"),
        (0.5, 0.1, "q = x2 obeys q[k+1] = 0.5*q[k]"),
        (1 - 2**-40, 0.1, "q = x2 obeys q[k+1] = 0.9999999999990905*q[k]"),
        (sympy.Symbol("k"), 0.1, "q = x2 obeys q[t+1] = k*q[t]"),
        (sum(sympy.symbols("k t n q")), 1, "q1 = x2 obeys q1[k1+1] = (k + n + q + t)*q1[k1]"),
    ],
    ids=str,
)
def test_the_law_of_a_mode(z, dt, law):
    system = System(np.array([[3, 0], [0, z]], dtype=object), dt=dt)
    assert f"says that {law}.\n" in str(check(system, B, sense="exact"))


def test_a_mode_that_needs_several_inputs_is_in_discrete_time_too():
    assert "is conserved" in str(solve(System(np.eye(2), dt=1), sense="exact"))
