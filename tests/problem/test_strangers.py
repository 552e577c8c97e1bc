"""What other libraries hand us."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from mcp_ilp import InputError, System, check, solve
from tests.support import dense

CHAIN = pd.DataFrame(np.eye(3, k=-1))  # 0 acts on 1, and 1 on 2


def test_sympys_zeros_are_zeros():
    import sympy

    A = sympy.Matrix([[sympy.Float(0), sympy.Float("1e-400")], [sympy.Rational(1, 3), 0]])
    assert dense(System(A).A) == [[0, 1], [1, 0]]


@pytest.mark.parametrize("order", [[2, 0, 1], [1, 2, 0], slice(None, None, -1)])
def test_default_labels_in_another_order_still_pair_rows_with_columns(order):
    assert solve(System(CHAIN.iloc[order], allowed=["0"])).inputs == [["0"]]
    assert dense(System(CHAIN.iloc[:, order]).A) == dense(System(CHAIN).A)
    F = pd.DataFrame(np.eye(3))
    for A_order, F_order in ((order, slice(None)), (slice(None), order)):
        system = System(CHAIN.iloc[A_order], F.iloc[F_order], allowed=["0"])
        assert solve(system).inputs == [["0"]]
        assert check(system, pd.DataFrame([1, 0, 0]))


def test_a_frame_without_labels_is_in_the_order_of_a_networks_nodes():
    chain = System.from_networkx(nx.DiGraph([(2, 0), (0, 1)]))
    assert check(chain, pd.DataFrame([1, 0, 0]))
    assert check(chain, pd.Series({0: 0, 2: 1, 1: 0}))


def test_a_graph_in_the_wrong_place():
    import igraph

    ring, grid = igraph.Graph.Ring(3), nx.grid_2d_graph(1, 2)  # NumPy makes a 2 by 2 array of this
    for call in (System, System.from_networkx, solve):
        with pytest.raises(InputError, match=r"an igraph graph; .*graph\.to_networkx\(\)"):
            call(ring)
    assert System.from_networkx(ring.to_networkx()).A.nnz == 6
    with pytest.raises(InputError, match=r"a NetworkX graph; use System\.from_networkx"):
        System(grid)


def test_a_model_without_states():
    import control
    import scipy.signal

    for model in (control.tf([1], [1, 2]), scipy.signal.lti([1], [1, 2])):
        with pytest.raises(InputError, match="a transfer function, which has no states"):
            System(model)
    with pytest.raises(InputError, match="frequency response data"):
        System(control.frd([1, 2], [1, 10]))
    assert System(control.ss(control.tf([1], [1, 2, 3]))).n == 2


class SX:
    """As CasADi's symbols behave, which make no array."""

    __module__ = "casadi.casadi"

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion of symbolic CasADi type")


class Opaque(SX):
    __module__ = "other"


CELLS = np.zeros((2, 1), dtype=object)
CELLS[0, 0] = SX()


@pytest.mark.parametrize("matrix", [SX(), [[SX(), 0], [0, 1]], CELLS])
def test_casadis_symbols_are_refused_with_what_to_pass(matrix):
    with pytest.raises(InputError, match=r"B holds symbols of CasADi.*B\.sparsity\(\)"):
        System([[0, 1], [0, 0]], B=matrix)


def test_any_other_object_that_makes_no_array_is_refused_too():
    with pytest.raises(InputError, match="A cannot be made an array of numbers: Implicit"):
        System(Opaque())
