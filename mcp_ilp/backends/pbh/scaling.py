"""A model in the units as given, and in balanced ones."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import get_lapack_funcs

from mcp_ilp.answers.margin import Units
from mcp_ilp.problem.arrays import Floats, Numbers, Sparse, entry_rows, filled_rows

SMALL = 100  # equations, up to which a matrix is dense and its norm is exact
MOST_SWEEPS = 3_000


class Scaled:
    """`A` and `F` in some units, transposed, and each of norm 1. So its z is one of `rate`s."""

    def __init__(self, A: Sparse, F: Sparse, units: Units) -> None:
        self.units, n = units, A.shape[0]
        left, right = sp.diags_array(units.rows), sp.diags_array(units.columns)
        is_dense = n <= SMALL or A.nnz + F.nnz > n * n / 20
        A, F = ((left @ M @ right).T.tocsr() for M in (A, F))
        A, F = (M.toarray() if is_dense else M for M in (A, F))
        size_A, size_F = _norm(A), _norm(F)
        size_A, size_F = size_A or size_F or 1.0, size_F or size_A or 1.0
        self.A, self.F, self.rate = A / size_A, F / size_F, size_A / size_F

    def inputs(self, B: Sparse) -> Any:
        """A row of length 1 for each column of `B` that is not zero."""
        if isinstance(self.A, np.ndarray):
            return unit_columns(self.units.rows[:, None] * unit_columns(B.toarray())).T
        C = sp.csr_array(B.T * 1.0)
        C = C[filled_rows(C)]
        for factors in (1, self.units.rows[C.indices]):  # twice, so that nothing overflows
            C.data = C.data * factors
            C.data /= np.maximum.reduceat(abs(C.data), C.indptr[:-1])[entry_rows(C)]
        C.data /= np.sqrt(np.bincount(entry_rows(C), abs(C.data) ** 2))[entry_rows(C)]
        return C


def unit_columns(matrix: Numbers) -> Numbers:
    """Without those that are zero."""
    largest = np.abs(matrix).max(axis=0, initial=0)
    matrix = matrix[:, largest > 0] / largest[largest > 0]  # so that no square overflows
    return np.asarray(matrix / np.linalg.norm(matrix, axis=0))


def by_similarity(A: Sparse) -> Units:
    """For F = I: LAPACK's balancing, which gives each state a row and a column of like length."""
    dense = A.toarray()
    scales = get_lapack_funcs("gebal", (dense,))(dense, scale=1, permute=0)[3]
    return Units(1 / scales, scales, 1.0)


def by_rows_and_columns(A: Sparse, F: Sparse) -> Units:
    """Give |A| + rate |F| like sums in all rows and columns. The rate is that of a middle row.

    At a higher index no rate may suit that row, so it is changed only for as long as that helps.
    """
    A, F = abs(A), abs(F)
    rate, best, least = _middle_rate(A, F, np.ones(A.shape[0])), None, np.inf
    while least > 2:
        rows, columns = np.exp2(np.log2(_sinkhorn(A + rate * F)).round())  # so nothing is rounded
        units = Units(rows, columns, rate)
        rate = _middle_rate(A, F, units.columns)
        misfit = max(rate / units.rate, units.rate / rate)
        if best is not None and not misfit < least / 2:
            break
        best, least = units, misfit
    assert best is not None
    return best


def with_inputs(units: Units, A: Sparse) -> Units:
    """Those of a model, for the `A` in which each of its inputs is a further state and equation."""
    n = len(units.rows)
    top = sp.diags_array(units.rows) @ abs(A[:n])
    size = (top[:, :n] @ sp.diags_array(units.columns)).max() or 1.0
    largest = top[:, n:].max(axis=0).toarray().ravel()
    columns = size / np.where(largest > 0, largest, size)
    rows = size / (columns * abs(A.diagonal()[n:]))
    return Units(np.append(units.rows, rows), np.append(units.columns, columns), units.rate)


def _middle_rate(A: Sparse, F: Sparse, columns: Floats) -> float:
    change, inertia = A @ columns, F @ columns
    both = (change > 0) & (inertia > 0)
    rates = np.sort(change[both] / inertia[both])
    return float(rates[len(rates) // 2]) if len(rates) else 1.0


def _sinkhorn(sizes: Sparse) -> tuple[Floats, Floats]:
    """It stops within a factor of 2, since going on would shrink every one-way coupling to zero."""
    rows, columns, by_column = np.ones(sizes.shape[0]), np.ones(sizes.shape[0]), sizes.T.tocsr()
    for sweep in range(MOST_SWEEPS):
        sums = rows * (sizes @ columns)
        sums[sums == 0] = 1
        is_adrift = np.ptp(np.log10([rows, columns]), axis=1).max() > 250  # so it is singular
        if (sweep and 0.5 <= sums.min() <= sums.max() <= 2) or is_adrift:
            break
        rows /= sums
        sums = columns * (by_column @ rows)
        columns /= np.where(sums == 0, 1, sums)
    return rows, columns


def _norm(matrix: Any) -> float:
    """The largest singular value; that of a large matrix to about one part in a hundred."""
    if not (largest := float(abs(matrix).max())):
        return 0.0
    matrix = matrix / largest
    if matrix.shape[0] <= SMALL:
        return largest * float(np.linalg.norm(matrix, 2))
    adjoint, vectors = matrix.conj().T, np.random.default_rng(0).normal(size=(matrix.shape[0], 4))
    for _ in range(20):
        vectors = np.linalg.qr(adjoint @ (matrix @ vectors)).Q
    return largest * float(np.linalg.norm(matrix @ vectors, 2))
