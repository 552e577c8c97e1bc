"""The triangular form of a pencil, which can take minutes.

As a script it takes the pickled arguments on standard input, and pickles the result.
"""

from __future__ import annotations

import pickle
import sys
from typing import Any

import numpy as np
from scipy.linalg import qz, rq, rsf2csf, schur, solve, svdvals

WELL_CONDITIONED = 30  # so that dividing by F costs no more than a digit and a half


def triangular(A: Any, F: Any) -> tuple[Any, Any, Any]:
    """Upper triangular T and S, and a unitary U, such that |(T - zS) x| = |(A - zF) U x|."""
    if len(A) == 0 or np.array_equal(F, np.eye(len(F))):
        T, U = _complex_schur(A)
        return T, np.eye(len(A)), U
    values = svdvals(F)
    if values[0] < WELL_CONDITIONED * values[-1]:
        T, V = _complex_schur(solve(F.T, A.T).T)
        S, Z = rq(V.conj().T @ F)
        return T @ S, S, Z.conj().T
    is_complex = np.iscomplexobj(A) or np.iscomplexobj(F)
    T, S, _, U = (M.astype(complex) for M in qz(A, F, "complex" if is_complex else "real"))
    for first in np.flatnonzero(T.diagonal(-1)):  # a block with two conjugate eigenvalues
        pair = slice(first, first + 2)
        *_, left, right = qz(T[pair, pair], S[pair, pair], "complex")
        for M in (T, S):
            M[pair] = left.conj().T @ M[pair]
        for M in (T, S, U):
            M[:, pair] = M[:, pair] @ right
    flushed = np.flatnonzero(S.diagonal() == 0)  # LAPACK does that to what is under its rounding
    S[flushed, flushed] = np.finfo(float).eps * values[0]
    return np.triu(T), np.triu(S), U


def _complex_schur(A: Any) -> tuple[Any, Any]:
    """By way of the real form where there is one, which is three times as fast."""
    if len(A) == 0:
        return A.astype(complex), A.astype(complex)
    T, U = schur(A, "complex") if np.iscomplexobj(A) else rsf2csf(*schur(A))
    return np.triu(T), U


if __name__ == "__main__":
    pickle.dump(triangular(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
