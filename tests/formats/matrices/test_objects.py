"""State-space objects in MATLAB files, and Dymola's packed matrices.

Only linsys.mat was saved by MATLAB. The others are written by mat-io, with the same layout.
"""

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp

from mcp_ilp import InputError, check, read
from tests.support import DATA

with pd.option_context("future.infer_string", pd.get_option("future.infer_string")):
    matio = pytest.importorskip("matio")  # which sets that option for the whole process
A, B, C = np.array([[0, 1.0], [-2, -3]]), np.array([[0], [4.0]]), np.array([[1.0, 0]])
NONE = np.zeros((0, 0))


def strings(*texts):
    return np.array(texts, dtype=np.dtypes.StringDType()).reshape(-1, 1)


def cells(*texts):
    return np.array(texts, dtype=object).reshape(-1, 1)


def model(kind="ss", labels=strings, delay=0.0, internal=NONE, **changes):
    opaque = matio.utils.MatlabOpaque
    delays = {"Input": np.array([[delay]]), "Output": np.zeros((1, 1)), "Internal": internal}
    inner = {"a": A, "b": B, "c": C, "d": np.zeros((1, 1)), "e": NONE, "Ts": np.zeros((1, 1))}
    inner |= {"StateName": labels("x", "v"), "Delay": delays, **changes}
    data = opaque(inner, "ltipack.ssdata" if kind == "ss" else "ltipack.spssdata")
    return opaque({"Data_": data, "InputName_": labels("f"), "OutputName_": labels("")}, kind)


@pytest.fixture
def saved(tmp_path):
    def write(version="v7", **variables):
        matio.save_to_mat(tmp_path / "model.mat", variables, version=version)
        return tmp_path / "model.mat"

    return write


@pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
def test_a_model_that_matlab_saved():
    system = read(DATA / "plants" / "linsys.mat")
    assert system.states == [f"{x}Integrator({k})" for x in ("vel", "acc") for k in (1, 2, 3)]
    assert system.input_names[2] == "SpacecraftRelativeMotion Translational/1(3)"
    assert (system.dt, bool(check(system, sense="numerical"))) == (None, True)


@pytest.mark.processes
def test_a_descriptor_model_with_its_step_and_its_names_in_cells(saved):
    plant = model(labels=cells, e=np.diag([1.0, 0]), Ts=np.array([[0.1]]), delay=2.0)
    system = read(saved(data={"plant": plant}, a=np.array([[3.0]])))
    assert [M.tolist() for M in system.to_numpy()] == [
        x.tolist() for x in (A, np.diag([1, 0]), B, C)
    ]
    assert (system.dt, system.states, system.input_names) == (0.1, ["x", "v"], ["f"])
    assert "the delays at the inputs and outputs of data.plant are left out" in system.notes


def test_a_sparse_model_in_version_7_3(saved):
    sparse = {key: sp.csc_array(M) for key, M in zip("abce", (A, B, C, 2 * np.eye(2)), strict=True)}
    system = read(saved("v7.3", sys=model("sparss", Ts=np.array([[-1.0]]), **sparse)))
    assert [M.tolist() for M in system.to_numpy()[:2]] == [A.tolist(), [[2, 0], [0, 2]]]
    assert (system.dt, system.output_names) == (True, ["y1"])


def test_a_plain_A_comes_first_and_the_report_says_how_to_get_the_object(saved):
    path = saved(A=A.T, sys=model())
    assert read(path).notes[-1] == "not read: sys (ss object); for its model pass --var A=sys.A"
    assert read(path, variables={"A": "sys.A"}).to_numpy()[0].tolist() == A.tolist()


def test_several_models_and_internal_delays_are_refused(saved):
    with pytest.raises(InputError, match=r"one\.A, two\.A could each be A"):
        read(saved(one=model(), two=model()))
    with pytest.raises(InputError, match=r"sys \(ss object with internal delays"):
        read(saved(sys=model(internal=np.ones((1, 1)))))


def test_without_the_library_the_message_names_it(saved, monkeypatch):
    monkeypatch.setattr("mcp_ilp.formats.matrices.matlab.find_spec", lambda _: None)
    with pytest.raises(InputError, match="pip install mat-io"):
        read(saved(sys=model()))


def test_dymolas_linearisation(tmp_path):
    names = np.array(["mass.s", "mass.v", "force", "y"])
    packed = {"Aclass": np.array(["AlinearSystem"]), "ABCD": np.block([[A, B], [C, 0]])}
    scipy.io.savemat(tmp_path / "dslin.mat", {**packed, "nx": 2, "xuyName": names}, format="4")
    system = read(tmp_path / "dslin.mat")
    assert [M.tolist() for M in system.to_numpy()[::2]] == [A.tolist(), B.tolist()]
    assert [*system.states, *system.input_names, *system.output_names] == names.tolist()
    np.savez(tmp_path / "free.npz", ABCD=A, nx=2)
    assert read(tmp_path / "free.npz").B is None
    np.savez(tmp_path / "wrong.npz", ABCD=A, nx=3)
    with pytest.raises(InputError, match="nx is 3, which is no number of states"):
        read(tmp_path / "wrong.npz")


def test_the_step_of_octaves_model(tmp_path):
    scipy.io.savemat(tmp_path / "ss.mat", {"sys": {"a": A, "b": B, "lti": {"tsam": 0.1}}})
    assert read(tmp_path / "ss.mat").dt == 0.1
