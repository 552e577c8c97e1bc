"""The time step in files, and the option that overrules it."""

import h5py
import numpy as np
import pytest
import scipy.io

from mcp_ilp import InputError, System, harness, read
from tests.support import EXAMPLES

A, B = np.array([[0.9, 0.2], [0, 0]]), np.array([[1.0], [0]])


@pytest.fixture
def mat(tmp_path):
    def write(**variables):
        scipy.io.savemat(path := tmp_path / "model.mat", variables)
        return path

    return write


@pytest.fixture
def npz(tmp_path):
    def write(**variables):
        np.savez(path := tmp_path / "model.npz", **variables)
        return path

    return write


@pytest.mark.parametrize(
    ("variables", "dt", "note"),
    [
        ({"Ts": 0.1}, 0.1, "Ts is taken to mean discrete time with the step 0.1; if the"),
        ({"dt": np.float32(0.1)}, 0.1, "if the model is in continuous time, pass --dt 0"),
        ({"Ts": -1}, True, "discrete time with an unknown step"),
        ({"dt": True}, True, "discrete time with an unknown step"),
        ({"Ts": 0.1, "dt": 0.01}, 0.1, "dt would mean discrete time with the step 0.01, but Ts"),
        ({"Ts": 0, "dt": 0.01}, None, "but Ts counts; --dt overrules both"),
        ({"Ts": [0.1, 0.2]}, None, "Ts is not one number that can be a time step"),
        ({"Ts": "fast", "dt": 2}, 2.0, "Ts is not one number"),
        *(({"dt": x}, None, "dt is not one number") for x in (-2, np.nan, 1j, [], None)),
        ({"dT": 20}, None, "dT is not taken as the model's time step"),
    ],
    ids=str,
)
def test_what_a_variable_means_is_said(npz, variables, dt, note):
    system = read(npz(A=A, **variables))
    assert (repr(system.dt), note in "\n".join(system.notes)) == (repr(dt), True)


@pytest.mark.parametrize(
    ("variables", "notes"), [({"Ts": 0}, 1), ({"Ts": 2, "dt": 2}, 2), ({"ts": [0, 1]}, 1)]
)
def test_what_leaves_no_doubt_gets_no_further_note(npz, variables, notes):
    assert len(read(npz(A=A, **variables)).notes) == notes


def test_only_the_models_own_struct_counts(mat):
    path = mat(sampled={"A": A, "Ts": 0.5}, plant={"A": A}, dt=0.01)
    assert read(path, variables={"A": "sampled.A"}).dt == 0.5
    plant = read(path, variables={"A": "plant.A"})
    assert (plant.dt, plant.notes[-1].startswith("dt is not taken")) == (None, True)


def test_hdf5(tmp_path):
    with h5py.File(path := tmp_path / "model.h5", "w") as file:
        file["A"], file["dt"] = A, 0.25
    assert read(path).dt == 0.25


@pytest.mark.parametrize(("dt", "kept"), [(0, None), (2, 2.0), (True, True), ("unknown", True)])
def test_the_option_overrules_any_file(npz, save, tmp_path, dt, kept):
    System(A, dt=0.1).save(tmp_path / "saved.json")
    for path in (npz(A=A, Ts=0.1), tmp_path / "saved.json", save("a b\nb c\n")):
        system = read(path, dt=dt)
        assert (repr(system.dt), "taken to mean" in str(system.notes)) == (repr(kept), False)


def test_derivatives_stay_derivatives(npz, tmp_path):
    text = "states: x \n x' = sin(x)"
    System.from_equations(text).save(tmp_path / "linearised.json")
    second_order = npz(M=np.eye(2), K=np.eye(2), dt=0.01)
    for path in (EXAMPLES / "motor.txt", second_order, tmp_path / "linearised.json"):
        assert read(path).dt is read(path, dt=0).dt is None
        with pytest.raises(InputError, match="dt does not convert it"):
            read(path, dt=0.1)
    assert "dt is not used, since a second-order" in str(read(second_order).notes)


def test_a_wrong_step_in_a_system_file(save):
    with pytest.raises(InputError, match=r"line 2.*dt must be"):
        read(save('{"format": 3, "A": [[1]],\n"dt": "fast"}'))


def test_the_command(cli, mat):
    status, output, _ = cli("check", mat(A=A, B=B, Ts=0.1), "--sense", "exact")
    assert output.partition("\n")[0].endswith("0 forbidden, in discrete time with the step 0.1")
    assert (status, "conserved" in output) == (1, False)
    output = cli("solve", EXAMPLES / "spring.json", "--dt", "unknown", "--observe")[1]
    assert "in discrete time with an unknown step\n" in output


@pytest.mark.parametrize("text", ["-1", "fast", "", "nan", "1/0", "1e-999", "1e999", "0,1"])
def test_a_wrong_option(cli, text):
    status, _, errors = cli("solve", EXAMPLES / "spring.json", f"--dt={text}")
    assert (status, "or 'unknown' for discrete time" in errors) == (2, True)


def test_a_study_passes_it_on(npz, tmp_path):
    family = {"name": "file", "path": str(npz(A=A, Ts=0.1)), "dt": [0, 1, 0.5, True]}
    study = harness.Study(family=family)
    assert [repr(case.build()[0].dt) for case in study.cases()] == ["None", "1.0", "0.5", "True"]
    summary = harness.run(study, tmp_path / "results", jobs=1).summary
    assert summary["agree"].tolist() == [1, 1, 1, 1, 4]  # the last row pools them
    with pytest.raises(InputError, match="dt must be"):
        harness.Study(family=family | {"dt": -1})
