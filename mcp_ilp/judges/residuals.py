"""The size of w [A - zF | B] in floating point, as the margin defines it."""

from __future__ import annotations

import cmath
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.margin import Units
from mcp_ilp.problem.arrays import Numbers, Sparse
from mcp_ilp.problem.values import Values

DENSE = 400  # equations, up to which a norm is taken from all singular values
FAR = 10  # times the ratio of the norms of A and F, beyond which a z may stand for infinity


def in_floats(matrix: Values) -> Sparse:
    rows, columns, data = matrix.entries()
    numbers = np.array([complex(x) for x in data]) if data.dtype == object else data.astype(complex)
    converted = sp.csr_array((numbers, (rows, columns)), shape=matrix.shape, dtype=complex)
    return converted if numbers.imag.any() else converted.real


class Measure:
    """A model in some units, with A and F divided by the norm of A."""

    def __init__(self, A: Sparse, F: Sparse, units: Units | None = None) -> None:
        self.n = A.shape[0]
        self.rows, columns, _ = units or Units(np.ones(self.n), np.ones(self.n), 1.0)
        A, F = (M.multiply(self.rows[:, None]).multiply(columns).tocsr() for M in (A, F))
        size_A, size_F = _norm(A), _norm(F)
        self.rate = size_A / size_F if size_A and size_F else 1.0
        self.A, self.F = (M / (size_A or size_F or 1) for M in (A, F))

    def pencil(self, z: complex) -> Sparse:
        return (self.A - z * self.F) / max(1, abs(z) / self.rate)

    def inputs(self, B: Sparse) -> Sparse:
        B = sp.csc_array(B * 1.0)
        for factors in (np.ones(self.n), self.rows):  # twice, so that no square overflows
            B = B.multiply(factors[:, None]).tocsc()
            B = _divided(B, abs(B).sum(axis=0))
        return _divided(B, np.sqrt((abs(B) ** 2).sum(axis=0)))

    def residual(self, z: complex, vectors: Numbers, B: Sparse) -> float:
        """The largest for a unit vector in a space with a dimension for each of these rows."""
        basis = np.linalg.qr(vectors.T).Q.T
        product = np.hstack([basis @ self.pencil(z), basis @ self.inputs(B)])
        return float(np.linalg.norm(product, 2)) if np.isfinite(product).all() else np.inf

    def least(self, z: complex, B: Sparse) -> tuple[float, Numbers]:
        """The least singular value, and its w."""
        matrix = sp.hstack([self.pencil(z), self.inputs(B)]).toarray()
        left, values, _ = np.linalg.svd(matrix, full_matrices=False)
        return float(values[-1]), left[:, -1].conj()

    def is_finite(self, z: complex, w: Numbers) -> bool:
        """Far out, an algebraic equation has a small residual too. It is no eigenvector, though.

        For one, w F (A - sF)⁻¹ is w / (z - s) at any s.
        """
        from scipy.sparse.linalg import splu

        if abs(z) <= FAR * self.rate:
            return True
        s = 2 * z * np.exp(0.5j)
        try:
            image = splu((self.A - s * self.F).T.tocsc()).solve((z - s) * (w @ self.F))
        except RuntimeError:  # it is singular
            return False
        return bool(np.linalg.norm(image - w) <= np.linalg.norm(w) / 2)


def destabilised(z: complex, is_discrete: bool) -> complex:
    """The nearest eigenvalue that does not die away."""
    if is_discrete:
        return z if abs(z) >= 1 else cmath.rect(1, cmath.phase(z))
    return z if z.real >= 0 else complex(0, z.imag)


def uncontrolled_impulses(model: Measure, B: Sparse, precision: float) -> int:
    """What the rank of [F 0 0; A F B] lacks, once both F are eliminated from it.

    That leaves [Z A N | Z B], where the rows of Z and the columns of N span the kernels of F.
    """
    F, factors = model.F.toarray(), [np.ones(model.n), np.ones(model.n)]
    for side in (0, 1):  # so that the rank does not depend on the units
        largest = abs(F).max(axis=1)
        factors[side] = 1 / np.where(largest > 0, largest, 1)
        F = (F * factors[side][:, None]).T
    left, values, right = np.linalg.svd(F)
    rank = int((values > precision * values[0]).sum())
    Z = np.linalg.qr(factors[0][:, None] * left[:, rank:]).Q.conj().T
    N = np.linalg.qr(factors[1][:, None] * right[rank:].conj().T).Q
    rest = np.hstack([Z @ (model.A @ N), Z @ model.inputs(B)])
    return int((np.linalg.svd(rest, compute_uv=False) <= precision).sum()) if len(Z) else 0


def _divided(B: Sparse, sizes: Any) -> Sparse:
    return B.multiply(1 / np.where(sizes == 0, 1, sizes)).tocsc()


def _norm(matrix: Sparse) -> float:
    if not (largest := abs(matrix).max()) or not np.isfinite(largest):
        return float(largest)
    if matrix.shape[0] <= DENSE:
        return float(np.linalg.norm(matrix.toarray(), 2))
    from scipy.sparse.linalg import svds

    start = np.random.default_rng(1).normal(size=matrix.shape[0])
    values = svds(matrix / largest, 1, tol=1e-2, v0=start, return_singular_vectors=False)
    return float(largest * values[0])
