"""Other libraries' maximum matchings.

Each peer prepares its own data structure and returns the call to be timed, which gives the
matching in that library's form, with a function that counts it.
"""

from __future__ import annotations

import ctypes
import ctypes.util
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mcp_ilp.arrays import Sparse, entry_rows


class Matcher(NamedTuple):
    call: Callable[[], Any]
    size: Callable[[Any], int]


def count_matched(columns: Any) -> int:
    return int(np.count_nonzero(np.asarray(columns) >= 0))


def bipartite_igraph(pattern: Sparse) -> tuple[Any, list[bool]]:
    """The graph with a vertex for each row and then each column, and each vertex's side."""
    import igraph

    m, n = pattern.shape
    edges = np.column_stack([entry_rows(pattern), pattern.indices + m])
    return igraph.Graph(n=m + n, edges=edges), [False] * m + [True] * n


def igraph_matcher(pattern: Sparse) -> Matcher:
    import igraph

    graph, sides = bipartite_igraph(pattern)
    # The C routine, without the checks that igraph's Matching class adds in Python.
    return Matcher(
        lambda: igraph.GraphBase._maximum_bipartite_matching(graph, sides, None, -1),
        lambda mates: count_matched(mates) // 2,
    )


def scipy_matcher(pattern: Sparse) -> Matcher:
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return Matcher(lambda: maximum_bipartite_matching(pattern, "column"), count_matched)


def networkx_matcher(pattern: Sparse) -> Matcher:
    import networkx as nx

    graph = nx.bipartite.from_biadjacency_matrix(pattern)
    rows = range(pattern.shape[0])
    return Matcher(
        lambda: nx.bipartite.hopcroft_karp_matching(graph, rows), lambda mates: len(mates) // 2
    )


class _CompressedColumns(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("nzmax", "m", "n")),
        *((name, ctypes.c_void_p) for name in ("p", "i", "x")),
        ("nz", ctypes.c_int),
    )


def cxsparse_matcher(pattern: Sparse) -> Matcher:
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

    return Matcher(call, lambda mates: count_matched(np.ctypeslib.as_array(mates, (m,))))


PEERS: dict[str, Callable[[Sparse], Matcher]] = {
    "igraph": igraph_matcher,
    "SciPy": scipy_matcher,
    "CXSparse": cxsparse_matcher,
    "NetworkX": networkx_matcher,
}
