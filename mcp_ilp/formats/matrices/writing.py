"""Save a pattern as a MATLAB or Matrix Market file."""

from __future__ import annotations

import os

from mcp_ilp.host.files import replacing, require_suffix
from mcp_ilp.problem.arrays import Sparse

MATRICES = (".mtx", ".mat")


def write_pattern(name: str, pattern: Sparse, path: str | os.PathLike[str]) -> None:
    """Write the matrix with ones for its nonzeros. In a MATLAB file it is called `name`."""
    import scipy.io

    matrix, suffix = pattern.astype(float), require_suffix(path, MATRICES)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if suffix == ".mat":
            scipy.io.savemat(file, {name: matrix.tocsc()})
        else:
            scipy.io.mmwrite(file, matrix, symmetry="general")
