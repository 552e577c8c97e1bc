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
MOST_WORK = 10_000_000  # entries times sweeps, of the geometric scaling
SPARSE = 10  # nonzeros in a row, on average
BETTER = 100  # the factor by which other units must lift the least entry to be taken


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
    """Give |A| + rate |F| like sums in all rows and columns.

    Many units do that for a sparse model, and those next to the given ones can leave a circuit's
    couplings tiny. So those of a geometric scaling are tried as a start too.
    """
    A, F, ones = abs(A), abs(F), np.ones(A.shape[0])
    units = _balanced_from(A, F, ones)
    least = _least_entry(A, F, units)
    if least > 1 / BETTER or A.nnz + F.nnz > SPARSE * len(ones) or not F.nnz:
        return units
    other = _balanced_from(A, F, *_geometric_scaling(A, F))
    return other if _least_entry(A, F, other) > BETTER * least else units


def _balanced_from(A: Sparse, F: Sparse, start: Floats, rate: float | None = None) -> Units:
    """From these units of the columns. The rate is that of a middle row.

    At a higher index no rate may suit that row, so it is changed only for as long as that helps.
    """
    rate, best, least = rate or _middle_rate(A, F, start), None, np.inf
    while least > 2:
        factors = _sinkhorn(A + rate * F, start)
        rows, columns = np.exp2(np.log2(factors).round())  # so nothing is rounded
        units = Units(rows, columns, rate)
        rate = _middle_rate(A, F, units.columns)
        misfit = max(rate / units.rate, units.rate / rate)
        if best is not None and not misfit < least / 2:
            break
        best, least = units, misfit
    assert best is not None
    return best


def _geometric_scaling(A: Sparse, F: Sparse) -> tuple[Floats, float]:
    """Units of the columns, and a rate, that narrow the range of the entries.

    As for a linear program, each row and column in turn is divided by the geometric mean of its
    largest and its least entry. So is all of F.
    """
    n, sizes = A.shape[0], np.log2(np.concatenate([A.data, F.data]))
    rows, columns = np.append(entry_rows(A), entry_rows(F)), np.append(A.indices, F.indices)
    sides = rows, columns, np.repeat([0, 1], [A.nnz, F.nnz])
    shifts = np.zeros((3, n + 1))
    for _ in range(min(MOST_SWEEPS, MOST_WORK // len(sizes))):
        before = sizes
        for side, shift in zip(sides, shifts, strict=True):
            low, high = np.full(n + 1, 1e4), np.full(n + 1, -1e4)
            np.minimum.at(low, side, sizes)
            np.maximum.at(high, side, sizes)
            shift -= (low + high) / 2
            sizes = sizes - (low + high)[side] / 2
        if abs(sizes - before).max() < 0.01:
            break
    factors = np.exp2(shifts.clip(-300, 300))
    return factors[1, :n], float(factors[2, 1] / factors[2, 0])


def _least_entry(A: Sparse, F: Sparse, units: Units) -> float:
    scaled = (
        x * units.rows[entry_rows(M)] * M.data * units.columns[M.indices]
        for x, M in ((1, A), (units.rate, F))
    )
    return float(min(each.min(initial=1) for each in scaled))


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


def _sinkhorn(sizes: Sparse, start: Floats) -> tuple[Floats, Floats]:
    """It stops within a factor of 2, since going on would shrink every one-way coupling to zero."""
    rows, columns, by_column = np.ones(sizes.shape[0]), start.copy(), sizes.T.tocsr()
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
