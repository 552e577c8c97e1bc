"""A model's values in floating point."""

from __future__ import annotations

import keyword
import math
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_DENSE_ENTRIES
from mcp_ilp.problem.arrays import Numbers, Sparse
from mcp_ilp.problem.usable import Model, require_usable
from mcp_ilp.problem.values import Data, Value, Values, is_formula
from mcp_ilp.words import listed, printable, shown_of

_MOST_NAMES = 40  # in the line that a refusal offers


def as_floats(matrix: Values) -> Sparse:
    """A new array, real unless a value is not. `require_numbers` says whether this can be done.

    >>> from fractions import Fraction
    >>> as_floats(Values.of([0], [1], [Fraction(1, 4)], (1, 2)).T).toarray().tolist()
    [[0.0], [0.25]]
    """
    pattern = matrix.pattern
    parts = _numbers(matrix), pattern.indices.copy(), pattern.indptr.copy()
    floats = sp.csr_array(parts, shape=pattern.shape)
    floats.eliminate_zeros()  # such as sin(1)^2 + cos(1)^2 - 1
    return floats.T.tocsr() if matrix.is_flipped else floats


def require_numbers(system: Model, B: Values | None = None) -> None:
    """Refuse a model unless `A`, `F` and this `B` have a float for each nonzero."""
    _require_floats(system, {"A": system.values.A, "F": system.values.F, "B": B})


def coarsest_rounding(*matrices: Values | None) -> float:
    """The machine epsilon of the narrowest float type in any of them, or else of a double."""
    kinds: set[type] = {np.float64}
    for matrix in matrices:
        if matrix is not None and (data := matrix.data) is not None and len(data):
            kinds |= set(map(type, data)) if data.dtype == object else {data.dtype.type}
    floats: list[Any] = [kind for kind in kinds if issubclass(kind, np.inexact)]
    return max(float(np.finfo(kind).eps) for kind in floats)


def dense_matrices(system: Model) -> tuple[Numbers, Numbers, Numbers | None, Numbers | None]:
    A, F, B, C = system.values
    entries = sum(math.prod(matrix.shape) for matrix in system.values if matrix is not None)
    if entries > MAX_DENSE_ENTRIES:
        raise LimitError(
            f"as dense arrays, this system of {A.shape[0]:,} equations has {entries:,} entries "
            f"({8e-9 * entries:,.0f} GB); the limit is {MAX_DENSE_ENTRIES:,}"
        )
    _require_floats(system, system.values._asdict())
    return (
        as_floats(A).toarray(),
        as_floats(F).toarray(),
        None if B is None else as_floats(B).toarray(),
        None if C is None else as_floats(C).toarray(),
    )


def _require_floats(system: Model, matrices: Mapping[str, Values | None]) -> None:
    given = {field: matrix for field, matrix in matrices.items() if matrix is not None}
    _refuse_parameters(*given.values())
    rounded = {field: replace(matrix, data=_numbers(matrix)) for field, matrix in given.items()}
    require_usable(system, rounded, "floating point")


def _refuse_parameters(*matrices: Values) -> None:
    if not any(matrix.parameters for matrix in matrices):
        return
    from mcp_ilp.problem.equations.terms_in_values import TermsInValues  # SymPy is loaded already

    formulas = [formula for matrix in matrices for formula in matrix.formulas]
    if free := sorted(TermsInValues(matrices).lacking_values(formulas)):
        raise InputError(printable(_advice(free)))


def _advice(free: list[str]) -> str:
    """With the line to add."""
    shown = free[: shown_of(len(free), _MOST_NAMES)]
    flags = " ".join(f"--value {shlex.quote(f'{name}=NUMBER')}" for name in shown)
    if all(name.isidentifier() and not keyword.iskeyword(name) for name in shown):
        arguments = ", ".join(f"{name}=..." for name in shown)
    else:
        arguments = "{" + ", ".join(f"{name!r}: ..." for name in shown) + "}"
    subject = f"parameter {free[0]} has" if len(free) == 1 else f"parameters {listed(free)} have"
    more = f", and likewise for {len(free) - len(shown):,} more" if free != shown else ""
    return (
        f"floating point needs numbers, and the {subject} no value; add `{flags}`, or in Python "
        f"`system.with_values({arguments})`{more}"
    )


def _numbers(matrix: Values) -> Data:
    """A new array of doubles. Too large a number is infinite, and too small a one the smallest."""
    if (data := matrix.data) is None:
        return np.ones(matrix.pattern.nnz)
    is_zero = np.zeros(len(data), dtype=np.bool_)
    with np.errstate(over="ignore", under="ignore"):
        if data.dtype != object:
            numbers = data.astype(complex if data.dtype.kind == "c" else float)
        elif any(hasattr(kind, "free_symbols") for kind in set(map(type, data))):
            data = _evaluated(matrix, data)
            numbers, is_zero = _from_objects(data), data == 0
        else:
            numbers = _from_objects(data)
    numbers[(numbers == 0) & ~is_zero] = math.ulp(0.0)
    return numbers if numbers.imag.any() else np.ascontiguousarray(numbers.real)


def _evaluated(matrix: Values, data: Data) -> Data:
    """The data with a number in the place of each formula."""
    from mcp_ilp.problem.equations.constants import nearest_floats  # SymPy is loaded already
    from mcp_ilp.problem.equations.terms_in_values import TermsInValues

    _refuse_parameters(matrix)
    numbers = nearest_floats(matrix.formulas, TermsInValues([matrix]).terms.terms)
    return np.array([numbers[x] if is_formula(x) else x for x in data], dtype=object)


def _from_objects(data: Data) -> Data:
    with suppress(OverflowError):
        return data.astype(complex)
    return np.array(list(map(_complex, data)))


def _complex(number: Value) -> complex:
    try:
        return complex(number)
    except OverflowError:
        return complex(math.inf if number > 0 else -math.inf)
