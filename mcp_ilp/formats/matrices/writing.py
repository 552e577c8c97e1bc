"""Save a pattern as a MATLAB or Matrix Market file."""

from __future__ import annotations

import os
from pathlib import Path

from mcp_ilp.errors import InputError
from mcp_ilp.host.files import replacing
from mcp_ilp.problem.arrays import Sparse


def matrix_suffix(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".mtx", ".mat"):
        raise InputError(f"cannot save a matrix as {path}: the name must end in .mtx or .mat")
    return suffix


def write_pattern(name: str, pattern: Sparse, path: str | os.PathLike[str]) -> None:
    """Write the matrix with ones for its nonzeros. In a MATLAB file it is called `name`."""
    import scipy.io

    matrix, suffix = pattern.astype(float), matrix_suffix(path)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if suffix == ".mat":
            scipy.io.savemat(file, {name: matrix.tocsc()})
        else:
            scipy.io.mmwrite(file, matrix, symmetry="general")
