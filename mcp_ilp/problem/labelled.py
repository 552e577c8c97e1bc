"""Matrices that bring their own names: DataFrames and state-space objects."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.values import Values

if TYPE_CHECKING:
    import pandas as pd


def is_frame(value: Any) -> TypeGuard[pd.DataFrame]:
    """Whether `value` is a DataFrame, found out without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_state_space(value: Any) -> bool:
    """Whether `value` is a model with attributes `A` and `B`, not a matrix."""
    if is_frame(value) or sp.issparse(value) or isinstance(value, np.ndarray):
        return False
    return hasattr(value, "A") and hasattr(value, "B")


def labels_of(matrix: Any, name: str) -> tuple[Names | None, Names | None]:
    """The row and column labels of a DataFrame. The default index 0, 1, ... is no label."""
    if not is_frame(matrix):
        return None, None
    rows, columns = (
        None
        if isinstance(axis, sys.modules["pandas"].RangeIndex) and axis.start == 0 and axis.step == 1
        else Names.of(axis, f"{what} of {name}")
        for axis, what in ((matrix.index, "rows"), (matrix.columns, "columns"))
    )
    return rows, columns


def signal_labels(model: Any, B: Any, C: Any) -> tuple[Any, Any]:
    """Those of the inputs and of the outputs: a DataFrame's, or where none is given the model's."""

    def of_model(attribute: str, letter: str, side: int) -> Any:
        labels = getattr(model, attribute, None) if is_state_space(model) else None
        shape = getattr(getattr(model, letter, None), "shape", ()) if labels else ()
        return labels if labels and len(shape) == 2 and shape[side] == len(labels) else None

    return (
        of_model("input_labels", "B", 1) if B is None else labels_of(B, "B")[1],
        of_model("output_labels", "C", 0) if C is None else labels_of(C, "C")[0],
    )


def aligned(matrix: Any, name: str, rows: Names | None, columns: Names | None) -> Any:
    """A DataFrame with its labelled axes in the given order. Anything else is returned as it is."""
    own_rows, own_columns = labels_of(matrix, name)
    if is_frame(matrix):
        own_rows = own_rows or _default_labels(rows, matrix.shape[0])
        own_columns = own_columns or _default_labels(columns, matrix.shape[1])
    if own_rows is not None and rows is not None:
        matrix = matrix.iloc[_order(own_rows, rows, f"rows of {name}")]
    if own_columns is not None and columns is not None:
        matrix = matrix.iloc[:, _order(own_columns, columns, f"columns of {name}")]
    return matrix


def without_default_index(matrix: Any) -> Any:
    """A DataFrame or Series whose rows have no labels as an array. Anything else as it is."""
    frame = matrix.to_frame() if hasattr(matrix, "to_frame") else matrix
    return frame.to_numpy() if is_frame(frame) and labels_of(frame, "B")[0] is None else matrix


def identity_order(A: Any) -> Indices | None:
    """The order of A's columns in which F = I pairs equal labels, if it is not their own."""
    rows, columns = labels_of(A, "A")
    if rows or columns:
        n = len(A)
        rows, columns = rows or _default_labels(columns, n), columns or _default_labels(rows, n)
    if rows is None or columns is None:
        return None
    order = [columns.find(name) for name in rows]
    moved = [row for row, column in enumerate(order) if column not in (None, row)]
    if moved and None in order:
        raise InputError(
            f"{rows[moved[0]]!r} labels row {moved[0] + 1} of A but another column, and other "
            "labels differ, so it is unclear which state each equation defines; give F"
        )
    return np.array(order) if moved else None


def _default_labels(other: Names | None, size: int) -> Names | None:
    """The default index 0, 1, ... counts as labels where `other` has these in another order."""
    default = Names(range(size))
    if other is None or len(other) != size or not all(name in default for name in other):
        return None
    return None if other == default else default


def _order(own: Names, wanted: Names, what: str) -> list[int | None]:
    for name in own:
        if name not in wanted:
            raise InputError(f"the {what} have the label {name!r}, which the system does not have")
    order = [own.find(name) for name in wanted]
    if None in order:
        raise InputError(f"the {what} lack the label {wanted[order.index(None)]!r}")
    return order


def aligned_values(
    matrix: Any, name: str, rows: Names | None, columns: Names | None, tolerance: float = 0.0
) -> Values:
    """A matrix whose rows, columns or both must be the given ones.

    Where one side is free, a vector stands for a single column or row.
    """
    if rows is None or columns is None:
        if hasattr(matrix, "to_frame"):  # a Series
            matrix = matrix.to_frame() if columns is None else matrix.to_frame().T
        elif _is_vector(matrix):
            matrix = [[value] for value in matrix] if columns is None else [matrix]
    values = as_values(aligned(matrix, name, rows, columns), name, tolerance)
    for names, size, side in zip((rows, columns), values.shape, ("rows", "columns"), strict=True):
        if names is not None and size != len(names):
            raise InputError(
                f"{name} is {values.shape[0]} by {values.shape[1]}, "
                f"but this system needs {len(names)} {side}"
            )
    return values


def _is_vector(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return (
        isinstance(value, list | tuple)
        and len(value) > 0
        and not any(np.iterable(x) and not np.isscalar(x) for x in value)
    )
