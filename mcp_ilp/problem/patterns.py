"""From a user's matrix to its zero pattern."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.limits import require_size
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.strangers import refuse_stranger


def as_pattern(matrix: Any, name: str, tolerance: float = 0.0) -> Sparse:
    """The zero pattern of a dense or sparse matrix, as a new Boolean CSR array.

    Repeated entries add up first. An entry then counts if its magnitude exceeds `tolerance`. The
    result has sorted 32-bit indices without repeats, and no stored zero. `name` is for messages.

    >>> as_pattern([[0, 1e-300], [2, 0]], "A").toarray().tolist()
    [[False, True], [True, False]]
    """
    require_tolerance(tolerance)
    values = _from_sparse(matrix, name) if sp.issparse(matrix) else _from_dense(matrix, name)
    if values.dtype != np.bool_:
        _refuse_nan(values, name)
        values.data = np.abs(values.data) > tolerance
    elif tolerance >= 1:
        values.data[:] = False
    values.eliminate_zeros()
    return from_csr(values.indptr, values.indices, values.shape)


def require_tolerance(tolerance: object) -> None:
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InputError(f"the tolerance must be a finite number, 0 or more, not {tolerance!r}")


def from_csr(indptr: Indices, indices: Indices, shape: tuple[int, int]) -> Sparse:
    """A pattern on index arrays that are already sorted and free of repeats."""
    indices = indices.astype(np.int32, copy=False)
    data = np.ones(len(indices), dtype=np.bool_)
    return sp.csr_array((data, indices, indptr.astype(np.int32, copy=False)), shape=shape)


def from_entries(rows: Indices, columns: Indices, shape: tuple[int, int]) -> Sparse:
    """The pattern with a nonzero at each (row, column). A repeated pair is one nonzero."""
    matrix = sp.csr_array((np.ones(len(rows), dtype=np.bool_), (rows, columns)), shape=shape)
    return from_csr(matrix.indptr, matrix.indices, shape)


def from_parts(n: int, *parts: tuple[Indices, Indices]) -> Sparse:
    """The n by n pattern with the entries of all parts, each a pair of rows and columns."""
    rows, columns = (np.concatenate(side) for side in zip(*parts, strict=True))
    return from_entries(rows, columns, (n, n))


def identity(n: int) -> Sparse:
    """The pattern of the n by n identity."""
    return from_csr(np.arange(n + 1, dtype=np.int32), np.arange(n, dtype=np.int32), (n, n))


def same_pattern(left: Sparse | None, right: Sparse | None) -> bool:
    """Whether two patterns, either of which may be absent, are equal."""
    if left is None or right is None:
        return left is right
    return bool(
        left.shape == right.shape
        and np.array_equal(left.indptr, right.indptr)
        and np.array_equal(left.indices, right.indices)
    )


def _from_sparse(matrix: Sparse, name: str) -> Sparse:
    _require_matrix(matrix.shape, name)
    require_size(name, matrix.shape[0], matrix.shape[1], matrix.nnz)
    try:
        source = matrix.copy() if matrix.format in ("csr", "csc") else matrix.tocoo(copy=True)
        if source.format == "coo":
            source = sp.coo_array((source.data, source.coords), shape=source.shape)  # checks them
        else:
            source.check_format(full_check=True)
    except ValueError as error:
        raise InputError(f"{name} is not a valid sparse matrix: {error}") from None
    source.data = _widened(source.data)
    converted = source.tocsr()
    # A new object, because SciPy's flags for "sorted" and "no repeats" may be stale.
    values = sp.csr_array((converted.data, converted.indices, converted.indptr), shape=matrix.shape)
    values.sum_duplicates()
    return values


def _from_dense(matrix: Any, name: str) -> Sparse:
    refuse_stranger(matrix, name)
    if np.ma.isMaskedArray(matrix) and np.ma.count_masked(matrix):  # type: ignore[no-untyped-call,unused-ignore]
        raise InputError(f"{name} has masked entries; fill them with zero or with a value")
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    _require_matrix(array.shape, name)
    require_size(name, array.shape[0], array.shape[1])
    if array.dtype.kind not in "biufc":
        array = _numbers_of(np.asarray(matrix, dtype=object), name)
    rows, columns = np.nonzero(array)
    return sp.csr_array((_widened(array[rows, columns]), (rows, columns)), shape=array.shape)


def _numbers_of(cells: Any, name: str) -> Any:
    numbers = np.zeros(cells.shape, dtype=np.complex128)
    for (row, column), cell in np.ndenumerate(cells):
        try:
            if isinstance(cell, str | bytes):
                raise TypeError
            numbers[row, column] = complex(cell)
        except OverflowError:
            numbers[row, column] = math.inf
        except (TypeError, ValueError):
            raise InputError(
                f"{name} holds {cell!r} at row {row + 1}, column {column + 1}; it is not a number"
            ) from None
        if numbers[row, column] == 0 and cell:  # a fraction below the range of a float
            numbers[row, column] = math.ulp(0.0)
    return numbers


def _widened(data: Any) -> Any:
    """Values in a type in which neither a sum nor a magnitude wraps around."""
    if data.dtype == np.bool_:
        return data
    return data.astype(np.result_type(data.dtype, np.float64), copy=False)


def _require_matrix(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2:
        raise InputError(f"{name} must be a matrix with two dimensions, but its shape is {shape}")


def _refuse_nan(values: Sparse, name: str) -> None:
    bad = np.flatnonzero(np.isnan(values.data))
    if len(bad):
        row = int(np.searchsorted(values.indptr, bad[0], side="right"))
        raise InputError(
            f"{name} holds NaN at row {row}, column {values.indices[bad[0]] + 1} (counted from 1); "
            "replace it with zero or with a nonzero value"
        )
