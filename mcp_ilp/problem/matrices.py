"""From a user's matrix to its zero pattern and its values."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.limits import MAX_DIGITS, require_size
from mcp_ilp.problem.arrays import Sparse, entry_rows
from mcp_ilp.problem.other_libraries import refuse_graph_or_model, refuse_symbolic
from mcp_ilp.problem.patterns import from_csr
from mcp_ilp.problem.values import Value, Values, is_formula

WHOLE = 2**53  # up to here a float holds every whole number


def as_values(matrix: Any, name: str, tolerance: float = 0.0) -> Values:
    """A copy of a dense, sparse or SymPy matrix. A Boolean one is a pattern without values.

    Repeated entries add up first. A number then counts if its magnitude exceeds `tolerance`.
    `name` is for messages.

    >>> [(row, column, float(x)) for row, column, x in as_values([[0, 1e-300], [2, 0]], "A")]
    [(0, 1, 1e-300), (1, 0, 2.0)]
    """
    require_tolerance(tolerance)
    if isinstance(matrix, Values):
        return _beyond(matrix, tolerance).upright()
    if (sympy := sys.modules.get("sympy")) and isinstance(matrix, sympy.MatrixBase):
        return from_cells(matrix.todok().items(), matrix.shape, name, tolerance)
    if not sp.issparse(matrix):
        matrix = _as_array(matrix, name)
        if matrix.dtype == object:
            return from_cells(np.ndenumerate(matrix), matrix.shape, name, tolerance)
    values = _from_sparse(matrix, name) if sp.issparse(matrix) else _from_dense(matrix)
    if matrix.dtype.kind in "iu" and np.abs(values.data).max(initial=0) >= WHOLE:
        given = sp.coo_array(matrix)
        cells = zip(zip(*given.coords, strict=True), given.data.tolist(), strict=True)
        return from_cells(cells, matrix.shape, name, tolerance)

    if values.dtype != np.bool_ and len(bad := np.flatnonzero(np.isnan(values.data))):
        raise _nan(name, entry_rows(values)[bad[0]], values.indices[bad[0]])
    if tolerance:
        values.data[np.abs(values.data) <= tolerance] = 0
    values.eliminate_zeros()
    pattern = from_csr(values.indptr, values.indices, values.shape)
    return Values(pattern, None if values.dtype == np.bool_ else _narrowed(values.data, matrix))


def _beyond(matrix: Values, tolerance: float) -> Values:
    if not tolerance or matrix.data is None:
        return matrix
    kept = [is_formula(x) or not is_within(x, tolerance) for x in matrix.data]
    return matrix.only(np.flatnonzero(kept))


def require_tolerance(tolerance: object) -> None:
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InputError(f"the tolerance must be a finite number, 0 or more, not {tolerance!r}")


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


def _as_array(matrix: Any, name: str) -> Any:
    """An array of numbers, or else of the cells as they are."""
    refuse_graph_or_model(matrix, name)
    if np.ma.isMaskedArray(matrix) and np.ma.count_masked(matrix):  # type: ignore[no-untyped-call,unused-ignore]
        raise InputError(f"{name} has masked entries; fill them with zero or with a value")
    try:
        array = np.asarray(matrix)
    except (ValueError, TypeError, RuntimeError) as error:
        refuse_symbolic(matrix, name)
        if isinstance(error, ValueError):
            raise InputError(f"the rows of {name} differ in length") from None
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{name} cannot be made an array of numbers: {cause}") from None
    if array.dtype == object:
        refuse_symbolic(array.tolist(), name)
    _require_matrix(array.shape, name)
    require_size(name, array.shape[0], array.shape[1])
    if array.dtype.kind not in "biufc":
        return np.asarray(matrix, dtype=object)
    if isinstance(matrix, list | tuple) and array.dtype.kind == "f":  # big integers among floats
        large = np.abs(array) >= WHOLE
        cells = np.asarray(matrix, dtype=object) if large.any() else array
        if any(isinstance(cell, int) for cell in cells[large]):
            return cells
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _from_dense(array: Any) -> Sparse:
    rows, columns = np.nonzero(array)
    return sp.csr_array((_widened(array[rows, columns]), (rows, columns)), shape=array.shape)


def from_cells(
    cells: Iterable[tuple[Any, Any]], shape: tuple[int, int], name: str, tolerance: float = 0.0
) -> Values:
    """From Python's numbers and SymPy's formulas, none of which is rounded."""
    require_size(name, *shape)
    found: dict[tuple[int, int], Value] = {}
    terms = None
    for (row, column), cell in cells:
        where = f"at row {row + 1}, column {column + 1}"
        if is_formula(cell):
            from mcp_ilp.problem.equations import formulas  # SymPy is loaded already

            terms = terms or formulas.Terms()
            try:
                value = terms.finished(terms.from_sympy(cell))
            except InputError as error:
                if cell.free_symbols or (value := as_number(cell)) is None:
                    raise type(error)(f"{name} {where}: {error}") from None
                value = value or (0.0 if cell.is_zero else math.ulp(0.0))
            if tolerance and cell.is_number and is_within(cell, tolerance):
                continue
        elif (value := as_number(cell)) is None:
            raise InputError(f"{name} holds {cell!r} {where}; it is not a number")
        if value != value:
            raise _nan(name, row, column)
        found[row, column] = found[row, column] + value if (row, column) in found else value
    kept = {place: x for place, x in found.items() if is_formula(x) or not is_within(x, tolerance)}
    rows, columns = np.array(list(kept), dtype=np.int32).reshape(-1, 2).T
    values = Values.of(rows, columns, list(kept.values()), shape)
    if terms is None:
        return values
    return replace(values, origins=frozenset(terms.origins), terms=terms.definitions())


def is_within(number: Value, tolerance: float) -> bool:
    """As floats compare, so that the tolerance 0.3 covers three tenths."""
    return bool(
        number == 0 or (tolerance and abs(number) < 1e308 and abs(complex(number)) <= tolerance)
    )


def as_number(cell: Any) -> Value | None:
    if isinstance(cell, str | bytes):
        return None
    if isinstance(cell, Decimal) and cell.is_finite():
        is_modest = abs(cell.adjusted()) <= MAX_DIGITS or not cell
        return Fraction(cell) if is_modest else math.inf if cell.adjusted() > 0 else math.ulp(0.0)
    if isinstance(cell, Rational):
        return Fraction(int(cell.numerator), int(cell.denominator))
    if isinstance(cell, np.inexact):
        return cell
    try:
        number = complex(cell)
    except (TypeError, ValueError):
        return None
    return number if number.imag else number.real


def _widened(data: Any) -> Any:
    """Values in a type in which neither a sum nor a magnitude wraps around."""
    if data.dtype == np.bool_:
        return data
    return data.astype(np.result_type(data.dtype, np.float64), copy=False)


def _narrowed(data: Any, given: Any) -> Any:
    """Short floats as they came, because they print as shorter decimals."""
    if given.dtype.kind not in "fc" or given.dtype == data.dtype:
        return data
    with np.errstate(over="ignore"):
        short = data.astype(given.dtype)
    return short if np.isfinite(short).all() and short.all() else data


def _require_matrix(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2:
        cause = f"{name} must be a matrix with two dimensions, but its shape is {shape}"
        raise InputError(f"{cause}; {on_stack(name, shape)}" if len(shape) > 2 else cause)


def on_stack(name: str, shape: tuple[int, ...]) -> str:
    """How to get one matrix out of an array of more dimensions."""
    is_last = shape[-1] == shape[-2] and (shape[0] != shape[1] or shape[0] == 1)
    pattern = ["{0}"] * (len(shape) - 2)
    places = ", ".join([*pattern, ":", ":"] if is_last else [":", ":", *pattern])
    return (
        f"it holds several matrices, so save one of them, such as {name}[{places.format(0)}] in "
        f"NumPy or squeeze({name}({places.format(1)})) in MATLAB"
    )


def _nan(name: str, row: int, column: int) -> InputError:
    return InputError(
        f"{name} holds NaN at row {row + 1}, column {column + 1} (counted from 1); "
        "replace it with zero or with a nonzero value"
    )
