import networkx as nx

import mcp_ilp


def tree(rng, n, chords):
    """A family: each node is driven by an earlier one, and some arcs are added."""
    graph = nx.DiGraph([(rng.integers(node), node) for node in range(1, n)])
    graph.add_edges_from(rng.integers(n, size=(chords, 2)))
    return mcp_ilp.System.from_networkx(graph)


def leaves(system):
    """A solver, and a wrong one: an input for each node that drives no other."""
    return max(int((system.A.sum(axis=0) == 0).sum()), 1)


def arcs(system, solution):
    """A metric."""
    return system.A.nnz
