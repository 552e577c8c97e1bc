from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import InputError, System, links, place, roles, solve
from tests.support import spring, weights_of


@pytest.mark.parametrize("nodes", [(30, 2, 1), ((0, 1), "a", 2.5)])
def test_results_land_on_the_original_nodes(nodes):
    a, b, c = nodes
    graph = nx.DiGraph([(a, b), (a, c)])
    system = System.from_networkx(graph).with_forbidden([str(b)])
    made = system.to_networkx(roles(system), links(system), solve(system))
    assert list(made) == [a, b, c]
    assert dict(made.nodes("role")) == {a: "always", b: "never", c: "always"}
    assert dict(made.nodes("input")) == {a: 1, b: None, c: 2}
    assert nx.get_edge_attributes(made, "role") == {(a, b): "critical", (a, c): "redundant"}
    graph.update(made)
    assert (len(graph), graph.nodes[b]["forbidden"]) == (3, True)


def test_a_dual_keeps_the_direction_and_takes_results_by_state():
    dual = System([[0, 0], [2.5, 0]]).dual(["x1"])
    graph = dual.to_networkx(place(dual), links(dual), roles(dual)["role"])
    assert list(graph.edges(data=True)) == [
        ("e1", "e2", {"weight": 2.5, "matched": True, "role": "critical"})
    ]
    assert graph.nodes["e1"] == {"state": "x1", "forbidden": True, "chosen": False, "role": "never"}
    assert graph.nodes["e2"]["output"] == 1


def test_a_descriptor_system_has_nodes_for_its_equations_and_its_states():
    graph = spring().to_networkx(links(spring()))
    assert list(graph.nodes("kind"))[2:4] == [("e3", "equation"), ("x", "state")]
    arcs = {(u, v): (x["in_A"], x["in_F"], x.get("role")) for u, v, x in graph.edges(data=True)}
    assert arcs == {
        ("x", "e1"): (False, True, None),
        ("v", "e2"): (False, True, None),
        ("v", "e1"): (True, False, "critical"),
        ("x", "e2"): (True, False, "critical"),
        ("f", "e2"): (True, False, "redundant"),
        ("f", "e3"): (True, False, "critical"),
    }


def test_states_that_are_named_like_equations_stay_apart():
    names = ["a", "a (state)"]
    system = System(np.eye(2), np.diag([1, 0]), equations=names, states=names)
    assert len(system.to_networkx(links(system))) == 4


def test_a_result_that_matches_nothing_is_refused():
    chain, other = (System.from_networkx(nx.DiGraph([arc])) for arc in ((1, 2), (2, 1)))
    for result, message in (
        (roles(spring()), "names 'e1', which is no node"),
        (links(other), "no link from '2' to '1'"),
        ({"1": 5}, "not dict"),
    ):
        with pytest.raises(InputError, match=message):
            chain.to_networkx(result)


def test_a_later_result_replaces_an_earlier_one_whole():
    fork = System.from_networkx(nx.DiGraph([(1, 2), (1, 3)]))
    graph = fork.to_networkx(*(solve(fork.with_forbidden(name)) for name in "23"))
    assert dict(graph.nodes("input")) == {1: 1, 2: 2, 3: None}
    assert nx.get_edge_attributes(graph, "matched") == {(1, 2): False, (1, 3): True}


def test_sensors_land_on_the_states_also_of_the_system_itself():
    system = System([[0, 1], [0, 1]], np.diag([1, 0]), equations=["a", "b"], states=["a", "b"])
    assert nx.get_node_attributes(system.to_networkx(solve(system.dual())), "output") == {
        "a (state)": 1
    }


@pytest.mark.parametrize(("rate", "weights"), [("0.5", [-0.5, 5]), ("k", [None, None])])
def test_typed_numbers_are_weights(rate, weights):
    system = System.from_equations(f"states: a, b\nparameters: k\na' = -{rate}*a\nb' = 5*a")
    assert [weight for *_, weight in system.to_networkx().edges(data="weight")] == weights


def test_a_number_that_could_be_a_node_or_a_position_gets_a_warning():
    with pytest.warns(UserWarning, match="position, so as the node '3'; for the node 2 write '2'"):
        assert System.from_networkx(nx.DiGraph([(1, 2), (1, 3)])).with_forbidden([2]).forbidden == [
            "3"
        ]


def test_weights_are_used_on_request_and_missed_otherwise():
    graph = nx.les_miserables_graph()
    plain, weighted = (
        solve(System.from_networkx(graph, weight=name), sense="exact") for name in (None, "weight")
    )
    assert (plain.n_inputs, weighted.n_inputs) == (16, 13)
    assert 'weights were ignored, for want of weight="weight"' in str(plain)
    assert "ignored" not in str(weighted) + str(solve(plain.system))
    assert "weight" not in str(solve(System.from_networkx(nx.path_graph(3)), sense="exact"))


def test_weights_add_up_as_decimals_and_zero_is_no_arc():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(
        [(0, 1, 0.1), (1, 0, 0.2), (1, 2, 0), (2, 2, Fraction(1, 3)), (0, 3, 1), (0, 3, -1)], "k"
    )
    found = weights_of(System.from_networkx(graph, weight="k"))
    assert found == {("0", "1"): 0.3, ("1", "0"): 0.3, ("2", "2"): 1 / 3}


@pytest.mark.parametrize(
    ("attributes", "weight", "message"),
    [
        ({"flow": 1}, "weight", r"the edge \(1, 2\) has no attribute 'weight'; it has 'flow'"),
        ({"weight": "2"}, "weight", "is '2', not a number"),
        ({"weight": float("nan")}, "weight", "is nan, not a number"),
        ({"weight": 2}, True, "weight names an attribute"),
    ],
)
def test_a_weight_that_is_missing_or_no_number(attributes, weight, message):
    with pytest.raises(InputError, match=message):
        System.from_networkx(nx.DiGraph([(1, 2, attributes)]), weight=weight)
