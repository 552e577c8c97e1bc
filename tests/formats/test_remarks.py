"""What the report says of a file that may have been meant otherwise, and advice that leads on."""

import igraph
import numpy as np
import pytest
import scipy.io

from mcp_ilp import InputError, read
from tests.support import arcs_of

LABELLED = "11,12,13\n-1,2.5,-1\n2.5,-1,-1\n-1,4,-1\n"


def notes_on(path, **options):
    return "\n".join(read(path, **options).notes)


@pytest.mark.parametrize("placeholder", [-1, -999, np.inf])
def test_a_matrix_that_is_mostly_a_placeholder(tmp_path, placeholder):
    np.save(path := tmp_path / "A.npy", np.where(np.eye(4, k=1), 2.5, placeholder))
    assert f"13 of the 16 entries of A are {placeholder:g}," in notes_on(path)


@pytest.mark.parametrize("A", [-np.eye(3), np.ones((4, 4)), -np.arange(1.0, 17).reshape(4, 4)])
def test_other_matrices_get_no_such_remark(tmp_path, A):
    np.save(path := tmp_path / "A.npy", A)
    assert "entries of A are" not in notes_on(path)


def test_names_that_differ_only_in_case_anywhere_in_any_network(save, tmp_path):
    chain = "".join(f"N{k},N{k + 1}\n" for k in range(2_500))
    assert "'N7' and 'n7' are different nodes" in notes_on(save(f"from,to\n{chain}N0,n7\n"))
    igraph.Graph.TupleList([("AVFL", "avfl")]).write_graphml(str(path := tmp_path / "net"))
    assert "'AVFL' and 'avfl' are different nodes" in notes_on(path)


@pytest.mark.parametrize("text", ["0,1,0\n0,0,1\n0,0,0\n", ",a,b\na,0,1\nb,0,0\n"])
def test_a_square_table_says_which_way_its_arcs_run(save, text):
    assert "from its column to its row; --transpose reverses that" in notes_on(save(text))
    assert "from its row to its column" in notes_on(save(text), transpose=True)


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}])
def test_a_matrix_under_a_row_of_numeric_labels(save, options):
    with pytest.raises(InputError, match=r"4 by 3; if its first row holds the labels.*--header"):
        read(save(LABELLED), **options)
    assert read(save(LABELLED), header=True, **options).states == ["11", "12", "13"]


@pytest.mark.parametrize(
    ("shape", "advice"), [((3, 3, 5), r"W\[:, :, 0\]"), ((5, 3, 3), r"W\[0, :, :\]")]
)
def test_an_array_of_several_matrices(tmp_path, shape, advice):
    np.savez(tmp_path / "W.npz", W=np.ones(shape), times=np.ones(5))
    with pytest.raises(InputError, match=advice):
        read(tmp_path / "W.npz")
    scipy.io.savemat(tmp_path / "A.mat", {"A": np.ones(shape)})
    with pytest.raises(InputError, match=advice.replace("W", "A")):
        read(tmp_path / "A.mat")


@pytest.mark.parametrize("separator", ",\t; ")
def test_names_with_an_equals_sign_under_a_header_and_in_our_own_export(cli, save, separator):
    arcs = {("C=O", "CO"), ("CC=O", "CCO"), ("C=C", "CC"), ("CC=O", "CC")}
    path = save("".join(f"{u}{separator}{v}\n" for u, v in [("source", "target"), *arcs]))
    assert cli("links", path, "-o", exported := path.with_name("links.csv"))[0] == 0
    assert arcs_of(read(path)) == arcs_of(read(exported)) == arcs


@pytest.mark.parametrize("header", ["Target;Origin;Kind", "dst_name;origin_name;mode"])
def test_an_origin_is_a_source(save, header):
    assert arcs_of(read(save(f"{header}\nb;a;x\nc;a;y\nd;c;x\n"))) == set(
        map(tuple, ["ab", "ac", "cd"])
    )
