"""A bipartite graph as index arrays: rows are equations, columns are states."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Index: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]

HUGE_PAGE = 2**21  # bytes
TINY = 400  # a size at which a dense copy is done with before SciPy has checked its arguments


class Pattern(NamedTuple):
    """Row i holds the columns `indices[indptr[i]:indptr[i + 1]]`, in any order."""

    indptr: Index
    indices: Index
    n_columns: int

    @property
    def n_rows(self) -> int:
        return len(self.indptr) - 1

    @property
    def size(self) -> int:
        """The number of vertices plus the number of edges."""
        return self.n_rows + self.n_columns + len(self.indices)

    @classmethod
    def wrap(cls, matrix: Any) -> Pattern:
        """View a CSR matrix that is known to be valid, with no stored zeros."""
        if max(*matrix.shape, matrix.nnz) >= 2**31 - 2:
            raise ValueError("the pattern is too large for 32-bit indices")
        indptr, indices = (
            np.ascontiguousarray(part, dtype=np.int32) for part in (matrix.indptr, matrix.indices)
        )
        return cls(indptr, indices, int(matrix.shape[1]))

    def to_scipy(self) -> Any:
        """The pattern as a Boolean CSR array on the same index arrays."""
        data = np.ones(len(self.indices), dtype=np.bool_)
        return sp.csr_array((data, self.indices, self.indptr), shape=(self.n_rows, self.n_columns))

    def take_rows(self, rows: NDArray[np.integer[Any]]) -> Pattern:
        """The pattern of the given rows alone."""
        if self.size > TINY:
            return Pattern.wrap(self.to_scipy()[rows])
        return Pattern._of_dense(self._dense()[rows])

    def transposed(self) -> Pattern:
        if self.size > TINY:
            return Pattern.wrap(self.to_scipy().T.tocsr())
        return Pattern._of_dense(self._dense().T)

    def union(self, other: Pattern) -> Pattern:
        """The entries of either of two patterns of one shape."""
        if self.size + other.size > TINY:
            return Pattern.wrap(self.to_scipy() + other.to_scipy())
        return Pattern._of_dense(self._dense() | other._dense())

    def _dense(self) -> Mask:
        dense = np.zeros((self.n_rows, self.n_columns), dtype=np.bool_)
        lengths = self.indptr[1:] - self.indptr[:-1]
        dense[np.arange(self.n_rows).repeat(lengths), self.indices] = True
        return dense

    @classmethod
    def _of_dense(cls, dense: Mask) -> Pattern:
        rows, columns = dense.nonzero()
        indptr = rows.searchsorted(np.arange(len(dense) + 1))
        return cls(indptr.astype(np.int32), columns.astype(np.int32), dense.shape[1])


def as_pattern(matrix: Any) -> Pattern:
    """The nonzeros of a dense or sparse matrix. Repeated entries add up; a stored zero is none."""
    if isinstance(matrix, Pattern):
        return matrix
    if not sp.issparse(matrix):
        matrix = np.asarray(matrix)
        if matrix.dtype.kind not in "biufc":
            raise ValueError(f"a pattern must hold numbers, not {matrix.dtype}")
    if matrix.ndim != 2:
        raise ValueError(f"a pattern has two dimensions, not the shape {matrix.shape}")
    if matrix.dtype != np.bool_:  # so that sums of repeated entries do not wrap around
        matrix = matrix.astype(np.result_type(matrix.dtype, np.float64), copy=False)
    view = sp.csr_array(matrix)
    view.check_format(full_check=True)  # the kernels do not check bounds
    # A repeated True is harmless to the kernels, so a Boolean matrix is spared the search for one.
    if not (view.data.all() and (view.dtype == np.bool_ or view.has_canonical_format)):
        view = view.copy()
        view.sum_duplicates()
        view.eliminate_zeros()
    if view.dtype != np.bool_ and np.isnan(view.data).any():
        raise ValueError("the pattern holds NaN, which is neither zero nor nonzero")
    return Pattern.wrap(view)


def as_mask(rows: Any, n: int) -> Mask:
    """A Boolean vector of length `n`, from itself or from a list of positions."""
    given = np.asarray(rows if isinstance(rows, np.ndarray) else list(rows))
    if given.dtype == np.bool_ and given.shape == (n,):
        return np.ascontiguousarray(given)
    if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= n):
        raise ValueError(f"expected positions from 0 to {n - 1}, or a Boolean vector of length {n}")
    mask = np.zeros(n, dtype=np.bool_)
    mask[given.astype(np.int64)] = True
    return mask


def workspace(n: int, fill: int | None = None) -> Index:
    """An index array. A large one starts on a huge page, which makes random access cheaper."""
    if 4 * n < HUGE_PAGE:
        array = np.empty(n, dtype=np.int32)
    else:
        padded = np.empty(n + HUGE_PAGE // 2, dtype=np.int32)
        start = -padded.ctypes.data % HUGE_PAGE // 4
        array = padded[start : start + n]
    if fill is not None:
        array.fill(fill)
    return array


class Matching(NamedTuple):
    """Each row's column and each column's row, with -1 for the unmatched."""

    column_of: Index
    row_of: Index

    @classmethod
    def empty(cls, pattern: Pattern) -> Matching:
        return cls(workspace(pattern.n_rows, -1), workspace(pattern.n_columns, -1))

    @property
    def free_rows(self) -> Index:
        return np.flatnonzero(self.column_of < 0).astype(np.int32)
