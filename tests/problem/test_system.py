from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from mcp_ilp import InputError, LimitError, System, solve
from tests.support import arcs_of, dense, paper_example


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.array,
        sp.csr_matrix,
        sp.csc_array,
        sp.coo_array,
        sp.lil_array,
        sp.dok_array,
        pd.DataFrame,
    ],
)
def test_any_kind_of_matrix(convert):
    assert dense(System(convert([[0, 1e-300], [-np.inf, 0]])).A) == [[0, 1], [1, 0]]


def test_entries_add_up_first_and_the_callers_matrix_is_untouched():
    parts = np.array([1.0, -1, 0, 2]), np.array([1, 1, 1, 0]), np.array([0, 2, 4])
    matrix = sp.csr_array(parts)
    system = System(matrix)
    assert dense(system.A) == [[0, 0], [1, 0]]
    assert (matrix.data.tolist(), matrix.indices.tolist()) == ([1, -1, 0, 2], [1, 1, 1, 0])
    assert not np.shares_memory(system.A.indptr, matrix.indptr)


def test_no_value_is_lost_to_its_type():
    wrapping = sp.coo_array((np.array([128, 128], np.uint8), ([0, 0], [0, 0])))
    for matrix in (wrapping, np.array([[-128]], np.int8), [[1j]], [[Fraction(1, 10**400)]]):
        assert System(matrix).A.nnz == 1


def test_the_tolerance():
    assert dense(System([[1e-9, 1e-3], [-1, 0]], tolerance=1e-3).A) == [[0, 0], [1, 0]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"A": [[0, 1], [np.nan, 0]]}, "A holds NaN at row 2, column 1"),
        ({"F": sp.csr_array([[0, np.nan], [0, 0]])}, "F holds NaN at row 1, column 2"),
        ({"A": np.ones((2, 3))}, "must be square .* 2 by 3"),
        ({"A": np.ones((0, 0))}, "not empty"),
        ({"A": [[1, 2], [3]]}, "differ in length"),
        ({"A": [[1, "x"], [0, 0]]}, "'x' at row 1, column 2"),
        ({"A": "model.mat"}, "two dimensions"),
        ({"F": np.eye(3)}, "F is 3 by 3, but this system needs 2 rows"),
        ({"forbidden": ["e3"]}, "no equation is named 'e3'"),
        ({"forbidden": ["e01"]}, "no equation is named 'e01'"),
        ({"forbidden": [2]}, "positions run from 0 to 1"),
        ({"forbidden": np.array([-1])}, "positions run from 0 to 1"),
        ({"forbidden": [0.0]}, "neither the name nor the position"),
        ({"forbidden": [True]}, "one value for each equation"),
        ({"A": np.eye(3), "forbidden": [1, 0, 1]}, "for a mask use True and False"),
        ({"forbidden": pd.DataFrame(["e2"])}, "one dimension"),
        ({"forbidden": [], "allowed": []}, "not both"),
        ({"equations": ["a", "a"]}, "2 equations are named 'a'"),
        ({"states": ["a"]}, "1 names for 2 states"),
        ({"tolerance": -1}, "tolerance"),
    ],
)
def test_bad_input_names_the_cause_and_the_place(arguments, cause):
    with pytest.raises(InputError, match=cause):
        System(**{"A": np.eye(2), **arguments})


def test_the_size_limit():
    with pytest.raises(LimitError, match="100,000,000"):
        System(sp.coo_array((2 * 10**8, 2 * 10**8)))


@pytest.mark.parametrize(
    "choice",
    [
        {"forbidden": "e2"},
        {"forbidden": {1}},
        {"forbidden": np.array([False, True])},
        {"forbidden": pd.Series({"e2": True, "e1": False})},
        {"allowed": ["e1"]},
    ],
)
def test_ways_to_forbid(choice):
    assert System(np.eye(2), **choice).forbidden == ["e2"]


def test_dataframes_are_aligned_by_their_labels():
    A = pd.DataFrame([[0, 1], [0, 0]], index=["p", "q"], columns=["x", "y"])
    F = pd.DataFrame([[1, 1], [0, 1]], index=["q", "p"], columns=["y", "x"])
    system = System(A, F, B=pd.Series({"q": 1, "p": 0}))
    assert (dense(system.F), dense(system.B)) == ([[1, 0], [1, 1]], [[0], [1]])
    with pytest.raises(InputError, match="rows of F have the label 'r'"):
        System(A, F.rename(index={"q": "r"}))


def test_the_identity_pairs_equal_labels():
    system = System(pd.DataFrame([[0, 0], [0, 1]], index=["a", "b"], columns=["b", "a"]))
    assert (system.states, arcs_of(system)) == (["a", "b"], {("a", "b")})
    swapped = pd.DataFrame(np.eye(2), index=["a", "b"], columns=["b", "a"])
    named = System(swapped, C=[1, 0], states=["B", "A"])
    assert (named.states, dense(named.C)) == (["A", "B"], [[0, 1]])
    with pytest.raises(InputError, match="'a' labels row 1 of A but another column"):
        System(pd.DataFrame(np.eye(2), index=["a", "b"], columns=["B", "a"]))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph])
def test_graphs(kind):
    graph = kind([(5, 0), (5, 0), (0, 0)])
    graph.add_node((1, 2))
    system = System.from_networkx(graph, forbidden=[0])
    back = set() if graph.is_directed() else {("0", "5")}
    assert arcs_of(system) == {("5", "0"), ("0", "0")} | back
    assert (system.equations, system.forbidden) == (["5", "0", "(1, 2)"], ["0"])
    with pytest.raises(InputError, match="no node 1"):
        System.from_networkx(graph, forbidden=[1])


def test_a_state_space_object():
    model = SimpleNamespace(
        A=np.eye(2), B=np.array([[0], [2]]), C=[[3, 0]], state_labels=["p", "q"]
    )
    system = System(model)
    assert (dense(system.B), dense(system.C), system.states) == ([[0], [1]], [[1, 0]], ["p", "q"])


def test_a_second_order_model():
    system = System.from_second_order(np.diag([1, 0]), None, [[1, 1], [0, 1]], B=[0, 1])
    assert dense(system.A) == [[0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 0, 0], [0, 1, 0, 0]]
    assert system.F.diagonal().tolist() == [1, 1, 1, 0]
    assert (system.forbidden, dense(system.B)) == (["e1", "e2"], [[0], [0], [0], [1]])
    assert System.from_second_order([[1]], [[1]], [[1]], forbidden=[]).forbidden == []
    named = System.from_second_order([[1]], None, pd.DataFrame([[1]], ["force"], ["q"]))
    assert (named.equations, named.states) == (["d(q)", "force"], ["q", "q'"])


def test_a_solution_as_a_frame_and_in_a_notebook():
    frame = solve(paper_example()).to_frame()
    assert frame["input"].dropna().to_dict() == {"e1": 1, "e2": 2}
    assert frame["forbidden"].tolist() == [False, False, True, True, False]
    faults = solve(paper_example(["e2", "e3"])).to_frame()["fault"]
    assert faults["e2"] == "matching, reachability"
    page = solve(System([[0]], equations=["<script>"]))._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


def test_groups_are_taken_wherever_equations_are_listed():
    system = System(np.eye(3), np.diag([1, 1, 0]), ":differential", B=[1, 0, 0], C=[0, 0, 1])
    assert system.forbidden == ["e1", "e2"]
    assert system.with_forbidden(allowed=[":actuated", 2]).forbidden == ["e2"]
    assert system.with_forbidden([":forbidden", "e3"]) == system.with_forbidden(":all")
    assert system.dual(allowed=":measured").forbidden == ["x1", "x2"]
    assert system.dual(":forbidden").forbidden == []
    assert System.from_second_order([[1]], None, [[1]], [":forbidden"]).forbidden == ["e1"]
    assert System.from_networkx(nx.path_graph(2), allowed=[":algebraic", 1]).forbidden == ["0"]
    assert System(np.eye(2), equations=[":all", "b"], forbidden=":all").forbidden == [":all"]
    with pytest.raises(InputError, match="unknown group ':dynamic'; the groups are :differential"):
        system.with_forbidden(":dynamic")
