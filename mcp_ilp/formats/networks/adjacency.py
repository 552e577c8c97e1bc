"""From a network's arcs to `A`."""

from __future__ import annotations

import numpy as np

from combinatorial.jit import kernel, prefetch
from combinatorial.pattern import workspace
from mcp_ilp.formats.matrices.repeats import sum_repeats
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.arrays import Floats, Indices, Sparse
from mcp_ilp.problem.patterns import from_csr, from_entries
from mcp_ilp.words import counted

MANY = 500_000  # arcs; beyond this, SciPy's conversion mostly waits for memory


def adjacency(rows: Indices, columns: Indices, n: int) -> Sparse:
    """The pattern of the entries. A row may be unsorted and hold repeats; `System` mends that."""
    if len(rows) <= MANY:
        return from_entries(rows, columns, (n, n))
    indptr, indices = workspace(n + 2, 0), workspace(len(rows))
    _sort_by_row(rows, columns, indptr, indices)
    return from_csr(indptr[:-1], indices, (n, n))


def weighted(source: Source, rows: Indices, columns: Indices, weights: Floats, n: int) -> Sparse:
    """The matrix of the weights. Those of a repeated arc add up."""
    matrix = sum_repeats(weights, rows, columns, (n, n))
    if repeats := len(weights) - matrix.nnz:
        gone = matrix.nnz - np.count_nonzero(matrix.data)
        cancelled = f"; {gone:,} then have the weight 0 and are left out" if gone else ""
        source.notes.append(f"the weights of {counted(repeats, 'repeated arc')} add up{cancelled}")
    return matrix


@kernel
def _sort_by_row(rows: Indices, columns: Indices, indptr: Indices, indices: Indices) -> None:
    """A counting sort, in which indptr[r + 1] runs from the start of row r to its end."""
    for entry in range(len(rows)):
        prefetch(indptr, rows[min(entry + 32, len(rows) - 1)] + 2)
        indptr[rows[entry] + 2] += 1
    for row in range(2, len(indptr)):
        indptr[row] += indptr[row - 1]
    for entry in range(len(rows)):
        if entry + 32 < len(rows):
            prefetch(indptr, rows[entry + 32] + 1)
            prefetch(indices, indptr[rows[entry + 16] + 1])
        indices[indptr[rows[entry] + 1]] = columns[entry]
        indptr[rows[entry] + 1] += 1
