import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from combinatorial import OVERDETERMINED, UNDERDETERMINED, dm_decomposition
from experiments.benchmark.patterns import deep_order
from tests.combinatorial.test_matching import random_pattern
from tests.support import paper_example


def test_the_papers_example_has_four_blocks_in_a_chain():
    system = paper_example()
    dm = dm_decomposition(system.A, system.F)
    assert [dm.rows(block).tolist() for block in range(dm.n_blocks)] == [[1], [2], [0], [3, 4]]
    assert list(nx.transitive_reduction(dm.order()).edges) == [(0, 1), (1, 2), (2, 3)]
    assert dm.maximal_s_components.tolist() == [0]


def by_definition(pattern):
    """Algorithm 1 word for word, on NetworkX and its matching."""
    m, n = pattern.shape
    undirected = nx.bipartite.from_biadjacency_matrix(pattern)
    mate = nx.bipartite.hopcroft_karp_matching(undirected, range(m))
    graph = nx.empty_graph(m + n, nx.DiGraph)
    graph.add_edges_from([(max(edge), min(edge)) for edge in undirected.edges] + list(mate.items()))
    free = set(graph) - set(mate)
    under = {v for u in free if u >= m for v in {u} | nx.descendants(graph, u)}
    over = {v for u in free if u < m for v in {u} | nx.ancestors(graph, u)}
    dag = nx.condensation(graph.subgraph(set(graph) - under - over))
    members = {block: frozenset(dag.nodes[block]["members"]) for block in dag}
    return under, over, nx.relabel_nodes(dag, members)


@pytest.mark.usefixtures("either_mode")
def test_parts_order_and_maximal_s_components_match_the_definition():
    for seed in range(120):
        pattern = random_pattern(seed).toarray()
        m = len(pattern)
        pattern |= np.eye(*pattern.shape, dtype=bool) & (seed % 3 == 0)
        s_arcs = pattern & (np.random.default_rng(seed + 1).random(pattern.shape) < 0.3)
        dm = dm_decomposition(pattern & ~s_arcs, s_arcs)
        under, over, dag = by_definition(sp.csr_array(pattern))

        parts = {
            block: frozenset([*dm.rows(block), *(m + dm.columns(block))])
            for block in range(OVERDETERMINED, dm.n_blocks)
        }
        assert (parts[UNDERDETERMINED], parts[OVERDETERMINED]) == (under, over)
        assert {parts[block] for block in dm.order()} == set(dag)
        assert {(parts[a], parts[b]) for a, b in dm.order().edges} == set(dag.edges)
        assert all(a < b for a, b in dm.order().edges)
        dynamic = {part for part in dag for i, j in np.argwhere(s_arcs) if {i, m + j} <= part}
        maximal = {part for part in dynamic if not dynamic & nx.ancestors(dag, part)}
        assert {parts[block] for block in dm.maximal_s_components} == maximal


def test_a_deep_order_needs_no_recursion():
    assert dm_decomposition(deep_order(60_000), sp.eye_array(60_000)).n_blocks == 30_000
