"""Names for the array types that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = NDArray[Any]  # real or complex floats
Sparse: TypeAlias = Any  # a SciPy sparse array; SciPy ships no type annotations


def mask_of(positions: Indices, n: int) -> Mask:
    """The Boolean vector of length `n` that is true at `positions`."""
    mask = np.zeros(n, dtype=np.bool_)
    mask[positions] = True
    return mask


def filled_rows(matrix: Sparse) -> Mask:
    """Which rows of a CSR matrix have an entry."""
    return np.asarray(np.diff(matrix.indptr) > 0)


def entry_rows(matrix: Sparse) -> Indices:
    """The row of each stored entry of a CSR matrix."""
    lengths = matrix.indptr[1:] - matrix.indptr[:-1]
    return np.arange(len(lengths), dtype=np.int32).repeat(lengths)
