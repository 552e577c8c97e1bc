import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from mcp_ilp import InputError, System, check, solve
from tests.support import paper_example, random_system, spring


def test_both_methods_agree_on_random_inputs():
    verdicts = Counter()
    for seed in range(300):
        system, rng = random_system(seed), np.random.default_rng(seed)
        B = rng.random((system.n, rng.integers(4))) < 0.5
        graph, rank = check(system, B), check(system, B, "rank")
        for field in ("controllable", "singular", "missing_inputs", "forbidden_entered"):
            assert getattr(graph, field) == getattr(rank, field)
        verdicts[tuple(graph.at_fault)] += 1
    assert len(verdicts) == 5


def test_it_says_what_is_missing():
    result = check(paper_example(), [1, 0, 0, 0, 0])
    assert result.at_fault == {"matching": ["e2", "e3"], "reachability": ["e2", "e3"]}
    assert "It needs 1 more input, among the equations e2, e3" in str(result)
    assert "No input is connected to the dynamics of e2, e3" in str(result)
    assert check(paper_example(), [1, 0, 0, 0, 0], "rank").uncontrollable_modes == 2


def test_a_forbidden_entry_is_reported_beside_the_verdict():
    result = check(spring(), [0, 1, 0])
    assert (result.controllable, result.forbidden_entered) == (True, ["e2"])
    assert "Not admissible" in str(result)


def test_the_systems_own_matrix():
    system = System([[0, 1], [0, 0]], B=[0, 1], C=[0, 1])
    assert check(system).controllable
    assert not check(system.dual()).controllable
    with pytest.raises(InputError, match="no B of its own"):
        check(spring())
    with pytest.raises(InputError, match="B is 2 by 1, but this system needs 3 rows"):
        check(spring(), [[1], [0]])


def test_a_solutions_inputs_can_be_checked_and_none_can_be_spared():
    tried = 0
    for seed in range(60):
        system = random_system(seed)
        for sense in ("structural", "strong"):
            if (inputs := solve(system, sense=sense).inputs) and inputs[0]:
                assert check(system, inputs, sense=sense)
                assert not check(system, inputs[1:], sense=sense)
                tried += 1
    assert tried > 20


@pytest.mark.parametrize(
    ("given", "missing"),
    [
        (["e1", "e2"], 0),
        ({"e1", "e2"}, 0),
        (np.array(["e1", "e2"]), 0),
        (pd.Index(["e1", "e2"]), 0),
        (pd.Series(["e1", "e2"]), 0),
        (["e1", "e2", "e3", "e4", "e5"], 0),
        ([["e1", "e2"]], 1),
        ([["e1", "e5"], "e2"], 0),
        ("e1", 1),
        (":differential", 0),
        ([[":differential"]], 1),
        ([], 2),
        ([[]], 2),
    ],
)
def test_each_item_of_a_list_is_one_input(given, missing):
    assert check(paper_example(), given).missing_inputs == missing


def test_numbers_are_nodes_in_a_network_unless_they_make_a_matrix():
    fork = System.from_networkx(nx.DiGraph([(3, 2), (3, 1)]))
    assert [bool(check(fork, x)) for x in ([3, 1], [2, 1], [[3], [2, 1]], [1, 1, 0])] == [
        True, False, True, False
    ]  # fmt: skip
    with pytest.warns(UserWarning, match="taken as B"):
        assert check(fork, [1, 2, 3]).missing_inputs == 1
    with warnings.catch_warnings(action="error"):
        assert check(System.from_networkx(nx.empty_graph(2)), [[1, 0], [0, 1]])
    grid = System.from_networkx(nx.DiGraph([((0, 0), (0, 1)), ((0, 1), (1, 1))]))
    assert check(grid, [(0, 0)])
    assert check(fork, {1, 2, 3})
    assert check(grid, [(0, 0), (0, 1), (1, 1)], sense="strong").B.shape == (3, 3)
    with pytest.raises(InputError, match="there is no node 7"):
        check(fork, [1, 7])


@pytest.mark.parametrize(
    ("given", "message"),
    [(["e9"], "no equation is named 'e9'"), ([2], "needs 3 rows, not 1; list equations by")],
)
def test_a_wrong_list(given, message):
    with pytest.raises(InputError, match=message):
        check(spring(), given)


@pytest.mark.parametrize("command", ["check", "solve"])
def test_a_model_of_zeros_and_ones_is_tried_with_its_values(cli, save, tmp_path, command):
    np.savez(model := tmp_path / "model.npz", A=np.eye(2), B=np.ones((2, 1)))
    typed = save("states: a, b\ninputs: u\na' = a + u\nb' = b + u")
    for path in (model, typed):
        assert "with the model's own values this B fails" in cli(command, path)[1]
    np.save(pattern := tmp_path / "pattern.npy", np.eye(2))
    assert "Warning" not in cli("solve", pattern)[1]
    assert "Warning" in cli("check", pattern, "--B", save("1\n1\n", "B.csv"))[1]


def test_the_values_of_B_are_not_called_ones():
    system = System(np.diag([1, 0]))
    assert "the value 1 in every nonzero" in str(check(system, [[1], [1]], sense="exact"))
    report = str(check(system, [[3], [4]], sense="exact"))
    assert "exact for the numbers of this B, with 1 in every nonzero of A and F" in report
