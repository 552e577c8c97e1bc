"""Save the pattern of the inputs, or of the outputs."""

from __future__ import annotations

import os
from pathlib import Path

from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.files import replacing


def matrix_suffix(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".mtx", ".mat"):
        raise InputError(f"cannot save a matrix as {path}: the name must end in .mtx or .mat")
    return suffix


def write_inputs(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write `B`, or for a dual system `C`, with ones for its nonzeros."""
    import scipy.io

    assert solution.B is not None
    matrix = (solution.B.T if solution.system.is_dual else solution.B).astype(float)
    suffix = matrix_suffix(path)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if suffix == ".mat":
            scipy.io.savemat(file, {solution.system.words.matrix: matrix.tocsc()})
        else:
            scipy.io.mmwrite(file, matrix, symmetry="general")
