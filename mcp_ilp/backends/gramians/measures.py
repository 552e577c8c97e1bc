"""Energies from an upper triangular factor R of a Gramian.

The first `hidden` coordinates are eliminated: the rest of R is a factor of the Schur complement.
Small eigenvalues are taken from the inverse of R, where unlike units cost no digits.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import lapack

from mcp_ilp.backends.pbh.singular_values import product
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.transfer import MEAN, VOLUME


def energy_by(measure: str, R: Floats, hidden: int) -> float:
    """For the volume, the geometric mean over the principal directions."""
    if measure == VOLUME:
        return math.exp(-2 * log_det(R, hidden) / (len(R) - hidden))
    if measure == MEAN:
        return float(np.square(inverse(R[hidden:, hidden:])).sum() / (len(R) - hidden))
    block = inverse(R[hidden:, hidden:])
    return float(_largest(product(block.T, block), 1)[0][0])


def log_det(R: Floats, hidden: int) -> float:
    """That of R, which is half of the volume."""
    return float(np.log(abs(R.diagonal()[hidden:])).sum())


def hardest_directions(R: Floats, hidden: int, most: int) -> tuple[Floats, Floats]:
    """Their energies, and as columns the directions v, with |R v|² = 1 / energy.

    Each has the length 1 in the coordinates that are not hidden.
    """
    block = inverse(R[hidden:, hidden:])
    vectors = _largest(product(block.T, block), most)[1]
    # By substitution, since a product with the inverse would leave R v far too large.
    directions = lapack.dtrtrs(R, np.pad(vectors, ((hidden, 0), (0, 0))))[0]
    lengths = np.maximum(np.linalg.norm(directions[hidden:], axis=0), 1e-100)
    return np.square(lengths), directions / lengths


def inverse(R: Floats) -> Floats:
    return np.asarray(lapack.dtrtri(R)[0])


def _largest(matrix: Floats, most: int) -> tuple[Floats, Floats]:
    """Eigenvalues and eigenvectors of a symmetric matrix, from the largest down."""
    order, count = len(matrix), min(most, len(matrix))
    values, vectors, found, _, fault = lapack.dsyevr(
        matrix, range="I", il=order - count + 1, iu=order
    )
    if fault or found != count:  # as can happen in a cluster
        values, vectors = (each[..., -count:] for each in np.linalg.eigh(matrix))
    return values[:count][::-1], vectors[:, :count][:, ::-1]
