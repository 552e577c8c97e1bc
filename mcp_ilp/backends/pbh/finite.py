"""The finite part of a model: what is left once all that follows the inputs at once is gone."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr, svd

from mcp_ilp.backends.clock import Clock
from mcp_ilp.errors import LimitError
from mcp_ilp.limits import MAX_NUMERICAL_ORDER
from mcp_ilp.problem.arrays import Floats, Numbers

ROUNDING = float(np.finfo(float).eps)
WIDE = 100  # the ratio of two singular values, between which a rank is clear


class Singular(Exception):
    """A - zF is singular for every z, to within the precision."""


class FinitePart(NamedTuple):
    """A square pencil with only finite eigenvalues, which gives x the residual of `basis @ x`."""

    A: Numbers
    F: Numbers
    basis: Numbers  # orthonormal
    error: float  # about how far rounding may have turned it
    is_clear: bool = True  # each rank was decided at a wide gap
    nilpotency: int = 0  # the index
    impulses: Numbers | None = None  # an orthonormal basis of the x with F x = 0 and A x = F y
    least_kept: float = 1.0  # singular value, where a rank was decided


def finite_part(A: Any, F: Any, precision: float, clock: Clock) -> FinitePart:
    """For matrices of norm 1. Ranks are decided only where the zero pattern does not tell."""
    found = _by_elimination(sp.csr_array(A), sp.csr_array(F), precision)
    if found and (len(found.F) == 0 or _condition(found.F) < 0.1 / ROUNDING):
        return found
    if found:  # some modes are so fast that no decomposition finds their eigenvalues
        rest = _by_ranks(found.A, found.F, precision, clock)
        basis, error = found.basis @ rest.basis, max(found.error, rest.error)
        return FinitePart(rest.A, rest.F, basis, error, False, found.nilpotency)
    if (n := A.shape[0]) > MAX_NUMERICAL_ORDER:
        raise LimitError(
            f"the numerical sense takes at most {MAX_NUMERICAL_ORDER:,} equations, not {n:,}, "
            "unless the algebraic ones determine the states without a derivative; use the exact one"
        )
    return _by_ranks(dense(A), dense(F), precision, clock)


def _by_elimination(A: Any, F: Any, precision: float) -> FinitePart | None:
    """If the rows in which F is zero determine the unknowns that it does not touch (index 1)."""
    rows, columns = (np.asarray(abs(F).sum(axis=side)).ravel() > 0 for side in (1, 0))
    if (r := rows.sum()) != columns.sum() or not _is_invertible(F[rows][:, columns], precision):
        return None
    basis, growth = np.zeros((len(rows), r), dtype=np.result_type(A.dtype, F.dtype)), 0.0
    basis[columns] = np.eye(r)
    if r < len(rows):
        from scipy.sparse.linalg import splu

        try:
            factors = splu(A[~rows][:, ~columns].tocsc())
        except RuntimeError:  # it is exactly singular
            return None
        trial = np.random.default_rng(0).normal(size=len(rows) - r)
        growth = np.abs(factors.solve(trial)).max()
        if not growth * precision < 0.01:
            return None
        basis[~columns] = -factors.solve(A[~rows][:, columns].toarray())
        basis = qr(basis, mode="economic")[0]
    return FinitePart(
        A[rows] @ basis, F[rows] @ basis, basis, ROUNDING * growth, True, int(r < len(rows))
    )


def _is_invertible(F: Any, precision: float) -> bool:
    """Whatever the sizes of its columns are, so that a picofarad is not taken for noise."""
    if F.nnz == F.shape[0]:  # one in each row and column
        return True
    if F.shape[0] > MAX_NUMERICAL_ORDER:
        return False
    dense = F.toarray()
    values = svd(dense / np.abs(dense).max(axis=0), compute_uv=False)
    return bool(values[-1] > 100 * precision * values[0])


def _by_ranks(A: Numbers, F: Numbers, precision: float, clock: Clock) -> FinitePart:
    """Each combination of rows that is zero in F is a constraint; keep the x that obey them all."""
    basis, error, gap, least_kept = np.eye(len(A)), ROUNDING, np.inf, 1.0
    index, impulses = 0, None
    while len(A):
        clock.report("separating the algebraic equations")
        left, values, unknowns = svd(F, lapack_driver="gesvd" if len(A) <= 200 else "gesdd")
        rank, width = _rank(values, precision, min(100 * error, least_kept / 100))
        gap = min(gap, width)
        if rank == len(A):
            break
        if (index := index + 1) == 2:
            impulses = basis @ unknowns[rank:].conj().T
        kept, lost = left[:, :rank].conj().T, left[:, rank:].conj().T
        clock.check()
        _, strengths, right = svd(lost @ A)
        if strengths[-1] <= precision:
            raise Singular
        free = right[len(lost) :].conj().T
        A, F, basis = kept @ A @ free, kept @ F @ free, basis @ free
        least_kept = min(least_kept, values[rank - 1] if rank else 1)
        error = min(error / strengths[-1] / (values[rank - 1] if rank else 1), 1)
    return FinitePart(A, F, basis, error, gap >= WIDE, index, impulses, least_kept)


def _rank(values: Floats, precision: float, error: float) -> tuple[int, float]:
    """Where the widest gap is, among the singular values that may be noise; and its width."""
    noise = max(precision / 100, 20 * ROUNDING)
    doubt = max(noise, precision, min(error, 1_000 * precision))
    padded = np.maximum([1, *values, 0], noise)
    gaps = np.where(padded[1:] <= doubt, padded[:-1] / padded[1:], 0)
    return int(gaps.argmax()), float(gaps.max())


def _condition(F: Numbers) -> float:
    """An estimate, from a QR decomposition with pivots."""
    diagonal = abs(qr(F, mode="r", pivoting=True)[0].diagonal())
    return float(diagonal[0] / diagonal[-1]) if diagonal[-1] else np.inf


def dense(matrix: Any) -> Numbers:
    return np.asarray(matrix.toarray() if sp.issparse(matrix) else matrix)
