"""Other libraries' maximum matchings.

Each peer prepares its own data structure and returns the call to be timed, which gives the
matching in that library's form, with a function that counts it.
"""

from __future__ import annotations

import ctypes
import ctypes.util
from collections.abc import Callable
from typing import Any

import numpy as np

from experiments.benchmark.timing import Timed
from mcp_ilp.problem.arrays import Sparse, entry_rows
from mcp_ilp.problem.system import System


def count_matched(columns: Any) -> int:
    return int(np.count_nonzero(np.asarray(columns) >= 0))


def igraph_matcher(pattern: Sparse) -> Timed:
    """On the graph with a vertex for each row and then each column."""
    import igraph

    m, n = pattern.shape
    graph = igraph.Graph(n=m + n, edges=np.column_stack([entry_rows(pattern), pattern.indices + m]))
    sides = [False] * m + [True] * n
    # The C routine, without the checks that igraph's Matching class adds in Python.
    return Timed(
        lambda: igraph.GraphBase._maximum_bipartite_matching(graph, sides, None, -1),
        lambda mates: count_matched(mates) // 2,
    )


def scipy_matcher(pattern: Sparse) -> Timed:
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return Timed(lambda: maximum_bipartite_matching(pattern, "column"), count_matched)


def networkx_matcher(pattern: Sparse) -> Timed:
    import networkx as nx

    graph = nx.bipartite.from_biadjacency_matrix(pattern)
    rows = range(pattern.shape[0])
    return Timed(
        lambda: nx.bipartite.hopcroft_karp_matching(graph, rows), lambda mates: len(mates) // 2
    )


class _CompressedColumns(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("nzmax", "m", "n")),
        *((name, ctypes.c_void_p) for name in ("p", "i", "x")),
        ("nz", ctypes.c_int),
    )


def cxsparse_matcher(pattern: Sparse) -> Timed:
    path = ctypes.util.find_library("cxsparse")
    if path is None:
        raise ImportError("CXSparse is not installed")
    library = ctypes.CDLL(path)
    library.cs_di_maxtrans.restype = ctypes.POINTER(ctypes.c_int)
    m, n = pattern.shape
    columns = pattern.tocsc()

    def call() -> Any:
        pointers = columns.indptr.ctypes.data, columns.indices.ctypes.data
        matrix = _CompressedColumns(columns.nnz, m, n, *pointers, None, -1)
        return library.cs_di_maxtrans(ctypes.byref(matrix), 0)

    return Timed(call, lambda mates: count_matched(np.ctypeslib.as_array(mates, (m,))))


def same_steps(system: System) -> Timed:
    """The three matchings of a solve by igraph, its blocks and its search by SciPy, for n_D.

    Building the graphs is not timed, and no B is built, both of which favour the peers.
    """
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    pencil, n = system.A + system.F, system.n
    forbidden_rows = system.A[np.flatnonzero(system.forbidden_mask)]
    matchers = [igraph_matcher(pattern) for pattern in (pencil, forbidden_rows, system.A)]

    def call() -> int:
        perfect, _, mates = (matcher.call() for matcher in matchers)
        feeds = pencil[:, np.asarray(perfect[:n]) - n].T.tocsr()
        connected_components(feeds, connection="strong")
        breadth_first_order(feeds, int(system.forbidden_mask.argmin()))
        return max(n - count_matched(mates) // 2, 1)

    return Timed(call, int)


PEERS: dict[str, Callable[[Sparse], Timed]] = {
    "igraph": igraph_matcher,
    "SciPy": scipy_matcher,
    "CXSparse": cxsparse_matcher,
    "NetworkX": networkx_matcher,
}
