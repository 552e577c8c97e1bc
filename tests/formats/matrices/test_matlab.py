"""Objects, large neighbours and plain HDF5."""

import io
import struct
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from mcp_ilp import InputError, LimitError, System, read
from mcp_ilp.formats.matrices import matlab_parser

pytestmark = pytest.mark.processes
A = np.eye(3, k=-1)


def saved(variables, **options):
    scipy.io.savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


def an_object(name, kind):
    """A class instance as MATLAB stores it: three strings and a reference to data elsewhere."""

    def element(code, data):
        return struct.pack("<2I", code, len(data)) + data + bytes(-len(data) % 8)

    strings = b"".join(element(1, text.encode()) for text in (name, "MCOS", kind))
    reference = element(6, struct.pack("<2I", 13, 0)) + element(5, struct.pack("<2i", 1, 1))
    reference += element(1, b"") + element(6, struct.pack("<I", 1))
    return element(14, element(6, struct.pack("<2I", 17, 0)) + strings + element(14, reference))


def test_objects_beside_A_are_no_damage_and_are_reported(save, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere")])  # as scripts often leave it
    system = read(save(saved({"A": A}) + an_object("plant", "ss") + an_object("loop", "tf")))
    assert system == System(A)
    assert system.notes[-1].startswith("not read: plant (ss object), loop (tf object)")


def test_a_lone_matrix_is_not_A_beside_what_may_be_the_model(save):
    with pytest.raises(
        InputError, match=r"plant \(ss object that .*\) may be the model"
    ) as refusal:
        read(save(saved({"Q": A}) + an_object("plant", "ss")))
    assert "--var" not in str(refusal.value)
    assert read(save(saved({"Q": A}) + an_object("remark", "string"))) == System(A)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"ABCD": np.ones((4, 4))}, "looks like .A B; C D."),
        ({"plant": np.ones((4, 4)), "nx": [[3]]}, "looks like .A B; C D."),
        ({"Q": A, "model": np.array([None])}, "may be the model"),
        ({"t": np.ones((1, 9)), "y": np.ones((2, 9))}, "none of them could be A"),
    ],
)
def test_no_variable_is_advised_that_cannot_be_A(tmp_path, variables, message):
    np.savez(tmp_path / "model.npz", **variables)
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path / "model.npz")
    assert "--var" not in str(refusal.value)


def test_a_D_of_zeros_does_not_settle_what_C_is(tmp_path):
    np.savez(tmp_path / "model.npz", M=np.eye(3), K=A, C=A.T, D=np.zeros((3, 3)))
    with pytest.raises(InputError, match="C may or may not be D"):
        read(tmp_path / "model.npz")


@pytest.mark.parametrize("compressed", [False, True])
def test_large_variables_are_loaded_only_when_needed(compressed):
    large = np.ones((3, 100_000))
    data = saved({"A": A, "B": large, "log": {"x": large}}, do_compression=compressed)
    values = matlab_parser.parse(data, ["A"])[1]
    assert (values["B"], values["log"]) == ((3, 100_000), "large struct")
    assert matlab_parser.parse(data, ["B"])[1]["B"].sum() == 300_000


def test_in_hdf5_too(tmp_path):
    with h5py.File(path := tmp_path / "model.h5", "w") as file:
        file.update(A=A, B=np.ones((3, 100_000)), states=np.array([b"p", b"q", b"r"]))
        file.create_dataset("results", (10**6, 10**6), "f8", chunks=(8, 8))  # 8 TB if loaded
    system = read(path)
    assert system == System(A, B=np.ones((3, 100_000)), equations=[*"pqr"], states=[*"pqr"])
    assert "plain HDF5" in system.notes[0]


def test_a_huge_size_in_a_tiny_file_is_refused(save):
    huge = sp.coo_array(([1.0], ([0], [1])), shape=(99_999_999, 99_999_999))
    with pytest.raises(LimitError, match="declares 99,999,999 equations"):
        read(save(saved({"A": huge}, format="4"), "huge.mat"))
