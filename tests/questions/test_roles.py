from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import structural_rank

from mcp_ilp import InfeasibleError, System, links, rank_test, read, roles, solve
from tests.support import DATA, EXAMPLES, needs_data, random_system, spring


def best_matchings(A, required):
    """By trying all: the largest matchings, as sets of entries, that cover the required rows."""
    found = [frozenset()]
    for row, entries in enumerate(A):
        found = [
            matching | {(row, column)}
            for matching in found
            for column in set(np.flatnonzero(entries).tolist()) - {used for _, used in matching}
        ] + found * (not required[row])
    most = max(map(len, found), default=0)
    return [matching for matching in found if len(matching) == most]


def in_how_many(flags, names):
    return names[0 if all(flags) else 1 if any(flags) else 2]


def undirected_system(seed):
    graph = nx.gnp_random_graph(2 + seed % 6, 0.2 + seed % 4 / 10, seed)
    return System.from_networkx(graph, [node for node in graph if (seed >> node) % 5 == 0])


def sparse_network(seed):
    rng = np.random.default_rng(seed)
    return System(rng.random((8, 8)) < 0.22, forbidden=rng.random(8) < 0.25)


@pytest.mark.usefixtures("either_mode")
@pytest.mark.parametrize("make", [lambda x: random_system(x, 7), undirected_system, sparse_network])
def test_all_classes_match_exhaustive_search(make):
    seen = Counter()
    for seed in range(160):
        system = make(seed)
        A, required = system.A.toarray(), system.forbidden_mask
        if not (best := best_matchings(A, required)):
            for question in (roles, links):
                with pytest.raises(InfeasibleError, match="allow"):
                    question(system)
            continue
        nodes, found = roles(system, deletion=True), links(system)
        for row, name in enumerate(system.equations):
            is_free = [row not in dict(matching) for matching in best]
            assert nodes["role"][name] == in_how_many(is_free, ("always", "sometimes", "never"))
            column = (
                system.states.find(nodes["deleted_with"][name]) if "deleted_with" in nodes else row
            )
            rest = best_matchings(
                np.delete(np.delete(A, row, 0), column, 1), np.delete(required, row)
            )
            change = len(best[0]) - len(rest[0]) - 1 if rest else 1
            assert nodes["deletion"][name] == ("neutral", "indispensable", "dispensable")[change]
            seen["uncovered"] += not rest
        assert list(found.itertuples(index=False)) == [
            (
                system.states[column],
                system.equations[row],
                in_how_many(
                    [(row, column) in x for x in best], ("critical", "ordinary", "redundant")
                ),
            )
            for row, column in np.argwhere(A).tolist()
        ]
        seen.update([*nodes["role"], *nodes["deletion"], *found["role"]])
    assert len(seen) == 10
    assert min(seen.values()) >= 10


@pytest.mark.usefixtures("either_mode")
def test_deletion_matches_a_new_matching_for_each_node_where_questions_fill_several_batches():
    rng, n = np.random.default_rng(0), 400
    A = (np.tril(rng.random((n, n)) < 0.03) | np.eye(n, dtype=bool))[:, rng.permutation(n)]
    sizes = [structural_rank(csr_array(np.delete(np.delete(A, i, 0), i, 1))) for i in range(n)]
    expected = ["neutral" if size == n - 1 else "indispensable" for size in sizes]
    assert roles(System(A), deletion=True)["deletion"].tolist() == expected
    assert min(Counter(expected).values()) > 62


def test_an_equation_is_deleted_with_the_state_that_it_sets():
    def partners(system):
        return roles(system, deletion=True)["deleted_with"].to_dict()

    assert partners(spring()) == {"e1": "x", "e2": "v", "e3": "f"}
    circuit = partners(read(EXAMPLES / "circuit.txt"))
    assert (circuit["cap1"], circuit["cap2"], circuit["buffer"]) == ("v1", "v2", "vb")
    assert len(set(circuit.values())) == 7


def test_a_link_keeps_its_direction_for_sensors():
    fork = System.from_networkx(nx.DiGraph(["ab", "ac"]))
    assert links(fork.dual(["a"])).values.tolist() == [
        ["a", "b", "ordinary"],
        ["a", "c", "ordinary"],
    ]


@needs_data
def test_every_class_of_the_gene_network():
    def listed(suffix):
        lines = (DATA / "classes" / f"her2.{suffix}").read_text().splitlines()
        return [line.split() for line in lines[1:]]

    system = read(DATA / "classes" / "her2.txt")
    assert {(u, v): role for u, v, role in links(system).values} == {
        (u, v): ("critical", "redundant", "ordinary")[int(code)]
        for u, v, code in listed("linktype")
    }
    nodes = roles(system, deletion=True)
    for column, place, names in (
        ("deletion", 4, ("indispensable", "dispensable", "neutral")),
        ("role", 5, ("always", "never", "sometimes")),
    ):
        assert nodes[column].to_dict() == {x[0]: names[int(x[place])] for x in listed("nodetype")}


def test_an_equation_is_essential_if_nothing_works_without_it():
    seen = set()
    for seed in range(300):
        system = random_system(seed)
        if "matching" in (found := solve(system)).reasons or found.status == "singular":
            continue
        column = roles(system)["essential"]
        if found.status != "optimal":
            assert column.isna().all()
            continue
        for name in system.allowed:
            without = system.with_forbidden([*system.forbidden, name])
            assert column[name] == (rank_test(without).status != "optimal"), (seed, name)
            seen.add((roles(system)["role"][name], bool(column[name])))
        assert not column[system.forbidden].any()
    assert {("never", True), ("never", False), ("always", True), ("sometimes", False)} <= seen
