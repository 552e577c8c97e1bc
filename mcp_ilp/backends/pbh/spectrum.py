"""The eigenvalues of a finite part, and a first estimate of how well inputs move each."""

from __future__ import annotations

import pickle
import subprocess
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import blas, eig, lapack

from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.pbh import schur
from mcp_ilp.backends.pbh.singular_values import FLOOR, Least, PbhMatrix
from mcp_ilp.errors import SolverError
from mcp_ilp.host.processes import run_script
from mcp_ilp.problem.arrays import Floats, Numbers

QUICK = 1_100  # states, whose Schur form takes a second or two; for a pencil half as many
MIXED = 2  # random combinations of the inputs stand for all in the estimates


class Spectrum:
    """A pencil in triangular form. Its vector x is `basis @ x` in the one that it was made from."""

    def __init__(self, A: Numbers, F: Numbers, clock: Clock) -> None:
        self.clock, self.order = clock, len(A)
        self.is_standard = np.array_equal(F, np.eye(len(F)))
        self.is_real = np.isrealobj(A) and np.isrealobj(F)
        clock.report(f"finding {len(A):,} eigenvalues")
        T, S, self.basis = self._triangular(A, F)
        self.T, self.S = np.asfortranarray(T), np.asfortranarray(S)
        clock.check()
        self.eigenvalues: Numbers = T.diagonal() / S.diagonal()
        self._vectors = self._inverse = self.T
        if self.order:
            self._find_eigenvectors()

    def matrix(self, C: Any) -> PbhMatrix:
        """For inputs as the pencil that it was made from has them."""
        return PbhMatrix(self.T, self.S, C @ self.basis, self.clock, is_triangular=True)

    def starts(self, matrix: PbhMatrix, is_real: bool = False) -> Iterator[tuple[float, int]]:
        """An estimate and a position for each distinct eigenvalue, the lowest estimate first.

        If all `is_real`, the conjugate of a minimum is one too, and is left out.
        """
        self.clock.check()
        estimates, z = self._estimates(matrix.C), self.eigenvalues
        is_open = z.imag >= -FLOOR if is_real else np.ones(len(z), dtype=np.bool_)
        for number, mode in enumerate(np.argsort(estimates, kind="stable").tolist(), 1):
            if is_open[mode]:
                self.clock.report(f"testing mode {number:,}")
                is_open &= abs(z - z[mode]) > FLOOR * abs(z[mode])
                yield estimates[mode], mode

    def minimum(self, matrix: PbhMatrix, mode: int, precision: float) -> Least:
        """The nearest to an eigenvalue. Well under the precision it is not pursued."""
        enough = min(precision / 10, 5 * FLOOR)
        found = matrix.within(complex(self.eigenvalues[mode]), self._vectors[:, [mode]])
        return found if found.value <= enough else matrix.descend(found.z, enough)

    def doubtful(self, matrix: PbhMatrix, doubt: float, is_real: bool = False) -> Iterator[int]:
        """The starts whose estimates are up to `doubt`."""
        starts = takewhile(lambda start: start[0] <= doubt, self.starts(matrix, is_real))
        return (mode for _, mode in starts)

    def nearest(self, z: complex) -> int:
        return int(abs(self.eigenvalues - z).argmin())

    def is_far(self, z: complex, doubt: float, but_from: int | None = None) -> bool:
        """Whether the eigenvalues' distances, over their conditions, keep A - zF above `doubt`."""
        shares = self.shares(z)
        shares[[] if but_from is None else but_from] = 0
        return bool(shares.sum() * doubt < 1)

    def shares(self, z: complex) -> Floats:
        """Each eigenvalue's part in the norm of (A - zF)⁻¹."""
        with np.errstate(all="ignore"):
            shares = self._conditions * max(1, abs(z)) / abs(self.eigenvalues - z)
        return np.where(shares < 1e100, shares, 1e100)

    def is_apart(self, z: complex, doubt: float) -> bool:
        """Whether just one eigenvalue is near."""
        return self.is_far(z, doubt, self.nearest(z))

    def _estimates(self, C: Numbers) -> Floats:
        """|C x| for each eigenvector x, over how much a small change of the model can alter that.

        To first order, and for one input, this is the least singular value near the eigenvalue. For
        more it is lower. Where eigenvalues nearly coincide it is near 0, so they are all tested.
        """
        z, seen = self.eigenvalues, C @ self._vectors
        mixed = seen
        if len(C) > MIXED:
            mixed = np.random.default_rng(0).normal(size=(MIXED, len(C))) @ seen
        with np.errstate(all="ignore"):
            gaps = z - z[:, None]
            np.fill_diagonal(gaps, np.inf)
            weights = np.maximum(1, abs(z))[:, None] / gaps
            changes = (blas.ztrmm(1, self._inverse, weights * row, side=1) for row in mixed)
            squares = sum((np.linalg.norm(each, axis=1) ** 2 for each in changes), start=z.real * 0)
            estimates = np.linalg.norm(seen, axis=0) / np.sqrt(1 + squares)
        return np.where(np.isfinite(estimates), estimates, 0)

    def _find_eigenvectors(self) -> None:
        """Those of a triangle make a triangle X. Keep it, and the inverse of S X."""
        K = self.T if self.is_standard else blas.ztrsm(1, self.S, self.T)
        self._vectors = X = eig(K, check_finite=False)[1]
        self.clock.check()
        inverse, failed = lapack.ztrtri(X if self.is_standard else blas.ztrmm(1, self.S, X))
        self._inverse = np.full_like(X, np.nan) if failed else inverse
        with np.errstate(all="ignore"):
            self._conditions = np.linalg.norm(self._inverse, axis=1)

    def _triangular(self, A: Numbers, F: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """A large one in another process, since LAPACK cannot be interrupted."""
        if len(A) * (1 if self.is_standard else 2) * (1 if self.is_real else 1.5) <= QUICK:
            return schur.triangular(A, F)
        try:
            done = run_script(Path(schur.__file__), pickle.dumps((A, F)), self.clock.left)
        except subprocess.TimeoutExpired:
            raise TimeUp from None
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise SolverError(f"LAPACK found no eigenvalues: {cause or 'it crashed'}")
        T, S, U = pickle.loads(done.stdout)
        return T, S, U
