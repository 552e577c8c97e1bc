"""The checker's linear searches, on SciPy's graph routines."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from mcp_ilp.problem.arrays import Indices, Mask, Sparse, entry_rows, mask_of

SMALL = 200  # up to this many rows, a search in Python is done before SciPy's is even imported
CHUNK = 2**16  # entries looked up at once; NumPy widens each index to 64 bits


def owners(column_of: Indices, unmatched: int) -> Indices:
    """Each column's row, or `unmatched`."""
    rows = np.flatnonzero(column_of >= 0)
    owner = np.full(len(column_of), unmatched, dtype=np.int32)
    owner[column_of[rows]] = rows
    return owner


def has_augmenting_path(A: Sparse, column_of: Indices) -> bool:
    """Whether an alternating path leads from an unmatched row to an unmatched column."""
    n = len(column_of)
    return bool(_reachable(A, owners(column_of, n), np.flatnonzero(column_of < 0))[n])


def reached_rows(pencil: Sparse, column_of: Indices, sources: Indices) -> Mask:
    """The rows that the `sources` feed, directly or not, under a perfect matching."""
    return _reachable(pencil.T.tocsr(), column_of, column_of[sources])[column_of]


def dynamic_row_among(pencil: Sparse, F: Sparse, column_of: Indices, rows: Indices) -> int | None:
    """One of `rows` that lies in an s-component, if any. Nothing outside `rows` may feed them."""
    if len(rows) == 0:
        return None
    s_arcs = F[rows][:, column_of[rows]]
    if s_arcs.nnz == 0:
        return None
    from scipy.sparse.csgraph import connected_components

    _, block = connected_components(pencil[rows][:, column_of[rows]], connection="strong")
    tails = entry_rows(s_arcs)
    inner = tails[block[tails] == block[s_arcs.indices]]
    return int(rows[inner[0]]) if len(inner) else None


def _reachable(pattern: Sparse, vertex_of: Indices, sources: Indices) -> Mask:
    """Search the graph in which row i has an arc to `vertex_of[j]` for each of its columns j.

    Vertex n has no arcs, and vertex n + 1 is the start, with an arc to each source.
    """
    n, nnz = pattern.shape[0], pattern.nnz
    heads = np.empty(nnz + len(sources), dtype=np.int32)
    vertex_of = vertex_of.astype(np.int32, copy=False)
    for start in range(0, nnz, CHUNK):
        part = slice(start, min(start + CHUNK, nnz))
        np.take(vertex_of, pattern.indices[part], out=heads[part], mode="clip")
    heads[nnz:] = sources
    indptr = np.append(pattern.indptr, [nnz, len(heads)]).astype(np.int32)
    if n <= SMALL:
        seen, frontier = {n + 1}, {n + 1}
        while frontier:
            onward = {head for v in frontier for head in heads[indptr[v] : indptr[v + 1]].tolist()}
            frontier = onward - seen
            seen |= frontier
        return mask_of(np.array(list(seen)), n + 2)

    from scipy.sparse.csgraph import breadth_first_order

    weights = np.broadcast_to(1.0, heads.shape)  # SciPy wants floats, but never reads them
    graph = sp.csr_array((weights, heads, indptr), shape=(n + 2, n + 2))
    return mask_of(breadth_first_order(graph, n + 1, return_predecessors=False), n + 2)
