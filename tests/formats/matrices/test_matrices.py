"""Matrix Market, MATLAB, NumPy and our JSON."""

import io
import tarfile

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from mcp_ilp import InputError, System, read
from mcp_ilp.formats.matrices import matlab_parser
from tests.support import DATA, dense, needs_data, spring

A = np.array([[0, 1, 0], [0, 0, 2], [3, 0, 0]])
E = np.diag([1, 1, 0])
MM = "%%MatrixMarket matrix "
CORNERS = [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (MM + "coordinate real general\n2 2 4\n1 1 0\n1 2 1\n2 2 5\n2 2 -5\n", [[0, 1], [0, 0]]),
        (MM + "coordinate real general\n2 2 2\n1 2 0.1D-400\n2 1 1.5-100\n", CORNERS),
        (MM + "coordinate real general\n2 2 2\n1 2 1e-999\n2 1 1\n", CORNERS),
        (MM + "coordinate pattern symmetric\n% c\n\n2 2 1\n2 1\n", CORNERS),
        ("%MatrixMarket Matrix Coordinate Pattern Symmetric\r\n2 2 1\r\n2 1 7\r\n", CORNERS),
        (MM + "coordinate integer skew-symmetric\n2 2 1\n2 1 4\n", CORNERS),
        (MM + "coordinate complex hermitian\n2 2 1\n2 1 0 1\n", CORNERS),
        (MM + "coordinate real\n2 2 0\n", [[0, 0], [0, 0]]),
        (MM + "array real general\n2 2\n0\n1\n0\n0\n", [[0, 0], [1, 0]]),
        (MM + "array real symmetric\n2 2\n0 1\n0\n", CORNERS),
        (MM + "array real skew-symmetric\n2 2\n1\n", CORNERS),
        (MM + "array complex general\n2 2\n0 0\n0 1\n1 0\n0 0\n", CORNERS),
    ],
)
def test_matrix_market(save, content, expected):
    assert dense(read(save(content, "odd.A")).A) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MM + "coordinate real general\n2 2 3\n1 1 1\n", "line 2: .*promises 3 entries"),
        (MM + "coordinate real general\n2 2 1\n0 1 1\n", "line 3: the row 0 is not from 1 to 2"),
        (MM + "coordinate real general\n2 2 1\n1 2 NaN\n", "line 3: .*row 1, column 2 .NaN"),
        (MM + "coordinate real general\n2 2 1\n1 2\n", "line 3: expected 3 numbers"),
        (MM + "coordinate real general\n9999999999 9999999999 1\n", "line 2: .*the limit"),
        (MM + "array real general\n30000 30000\n1\n", "line 2: .*promises 900,000,000"),
        (MM + "coordinate quaternion general\n", "line 1: the header"),
        ('{"format": 4, "A": [[1]]}', "format 4.*upgrade"),
        ('{"format": 1,\n"A": [[1]],\n"forbiden": []}', "line 3: unknown key 'forbiden'"),
        ('{"format": 1, "A": [[1]], "A": [[0]]}', "given twice"),
        ('{"format": 1, "A": [[NaN]]}', "NaN at row 1, column 1"),
        ('{"format": 1, "A": [[1]], "forbidden": [0]}', "not a name in quotes"),
        ('{"format": 1, "equations": ["a"], "A": {"a": ["y"]}}', "no state is named 'y'"),
        ('{"format": 1,\n"A": [[1]', "line 2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[-40:],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content))


def test_the_tolerance(save):
    path = save(MM + "coordinate real general\n2 2 2\n1 2 1e-9\n2 1 -1D-3\n")
    assert dense(read(path, tolerance=1e-6).A) == [[0, 0], [1, 0]]
    with pytest.raises(InputError, match="tolerance does not apply"):
        read(save("a b\n"), tolerance=1)


def test_dense_json(save):
    text = '{"format": 1, "states": ["x", "v", "f"], "forbidden": ["e1", "e2"], '
    text += '"A": [[0, 1, 0], [1e-999, 0, 1], [0, 0, 1]], "F": [[1, 0, 0], [0, 1, 0], [0, 0, 0]]}'
    assert read(save(text)) == spring()


def test_a_suitesparse_archive(tmp_path):
    with tarfile.open(path := tmp_path / "model.tar.gz", "w:gz") as archive:
        for name, matrix in (("model", A), ("model_E", E)):
            scipy.io.mmwrite(tmp_path / f"{name}.mtx", sp.coo_array(matrix))
            archive.add(tmp_path / f"{name}.mtx", f"model/{name}.mtx")
    assert read(path) == System(A, E)


@pytest.fixture
def npz(tmp_path):
    """The rules for choosing variables are those of MATLAB files, and these are faster to read."""

    def write(**variables):
        np.savez(tmp_path / "model.npz", **variables)
        return tmp_path / "model.npz"

    return write


@pytest.mark.parametrize(
    ("variables", "options", "expected"),
    [
        ({"a": A, "e": E}, {}, System(A, E)),
        ({"A": A, "a": E, "f": np.arange(7), "E": np.zeros((0, 0))}, {}, System(A)),
        ({"A": A, "E": E, "F": np.ones((1, 3))}, {}, System(A, E)),
        ({"Problem.A": A, "Problem.aux.E": E, "other.E": A}, {}, System(A, E)),
        ({"jacobian": A}, {}, System(A)),
        ({"J": A, "mass": E}, {"variables": {"A": "J", "F": "mass"}}, System(A, E)),
        ({"A": A, "M": E}, {"variables": {"F": ""}}, System(A)),
        ({"M": E, "K": A, "a": [[0.1]], "A": [[2]]}, {}, System.from_second_order(E, None, A)),
        ({"M": E, "K": A}, {}, System.from_second_order(E, None, A)),
        (
            {"A": A, "names": ["p ", "q", "q"]},
            {},
            System(A, equations=(n := ["p", "q [2]", "q [3]"]), states=n),
        ),
    ],
)
def test_which_variables_are_the_system(npz, variables, options, expected):
    assert read(npz(**variables), **options) == expected


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"A": A, "E": E, "F": E}, "E, F could each be F; choose with --var F=NAME"),
        ({"one.A": A, "two.A": A}, "choose with --var A=NAME"),
        ({"A": A, "M": E}, "--var F=M"),
        ({"M": E, "K": A, "C": A}, "--var D=C"),
        ({"M": E, "K": A, "D": np.eye(2)}, "D is 2 by 2"),
        ({"A": A, "E": np.eye(2)}, "E is 2 by 2, which does not fit 3 equations"),
        ({"P": A, "Q": A}, "it has P, Q; name it with --var A=NAME"),
        ({"K": A}, "no mass matrix"),
        ({"A": np.array([[None]])}, "no matrix A"),
    ],
)
def test_unclear_variables_are_refused(npz, variables, message):
    with pytest.raises(InputError, match=message):
        read(npz(**variables))


def test_matlab_v5(tmp_path):
    labels = np.array(["p", "q", "r"], dtype=object)
    model = {"A": sp.csc_array(A * 1j), "e": E.astype(bool), "B": np.int8([[0], [0], [1]])}
    variables = {"sys": {**model, "StateName": labels}, "remark": "text"}
    scipy.io.savemat(path := tmp_path / "no-suffix", variables, False, do_compression=True)
    assert read(path) == System(A, E, B=[0, 0, 1], equations=labels, states=labels)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(path)


@pytest.mark.processes
def test_a_file_that_crashes_scipys_reader_is_refused(save):
    scipy.io.savemat(buffer := io.BytesIO(), {"A": A * 1.0})
    damaged = bytearray(buffer.getvalue())
    damaged[176] = 0  # the type of the array's data
    with pytest.raises(InputError, match="damaged"):
        read(save(bytes(damaged), "model.mat"))


def test_matlab_v73(tmp_path):
    with h5py.File(path := tmp_path / "model.mat", "w", userblock_size=512) as file:
        file["sys/A"] = A.T
        sparse, columns = file.create_group("sys/E"), sp.csc_array(E)
        sparse.attrs["MATLAB_sparse"] = 3
        sparse.update(data=columns.data, ir=columns.indices, jc=columns.indptr)
        file["sys/labels"] = np.array([[ord(letter) for letter in "pqr"]], np.uint16)
        file["sys/labels"].attrs["MATLAB_class"] = np.bytes_("char")
    path.write_bytes(b"MATLAB 7.3 MAT-file" + path.read_bytes()[19:])
    assert read(path) == System(A, E, equations=list("pqr"), states=list("pqr"))


@needs_data
def test_sparse_storage_as_matlab_writes_it():
    _, values = matlab_parser.parse((DATA / "sparse_v73.mat").read_bytes())
    assert dense(values["sparse_eye"]) == np.eye(20).tolist()
    counts = [values[f"sparse_{name}"].nnz for name in ("complex", "logical", "random", "zeros")]
    assert counts == [4, 5, 4, 0]
