"""A model's values in floating point."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values


def as_floats(matrix: Values) -> Sparse:
    """Real, unless a value is not. `require_numbers` says whether this can be done."""
    rows, columns, data = matrix.entries()
    numbers = np.array(list(map(complex, data)) if data.dtype == object else data, dtype=complex)
    numbers = numbers if numbers.imag.any() else numbers.real
    return sp.csr_array((numbers, (rows, columns)), shape=matrix.shape)


def require_numbers(system: System, B: Values | None = None) -> None:
    """Refuse a model unless `A`, `F` and this `B` have a float for each nonzero."""
    matrices = [system.values.A, system.values.F, *([] if B is None else [B])]
    if free := sorted({name for matrix in matrices for name in matrix.parameters}):
        raise InputError(f"the parameters {', '.join(free)} have no values")
