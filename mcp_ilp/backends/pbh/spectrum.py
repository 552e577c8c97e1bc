"""The eigenvalues of a finite part, and how a small change of the model moves their vectors."""

from __future__ import annotations

import pickle
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import blas, eig, lapack, svdvals

from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.pbh import schur
from mcp_ilp.backends.pbh.singular_values import FLOOR, PbhMatrix, product
from mcp_ilp.errors import SolverError
from mcp_ilp.host.processes import run_script
from mcp_ilp.problem.arrays import Floats, Numbers

QUICK = 1_100  # states, whose Schur form takes a second or two; for a pencil half as many
PROBES = 3  # random residuals, which stand for all changes of the model
SIMPLE = 100  # times the precision: an eigenvalue is simple if such a change merges it with none
CANCELLING = 1e6  # a sum over eigenvectors with a larger term may be far above the truth


class Spectrum:
    """A pencil in triangular form. Its vector x is `basis @ x` in the one that it was made from."""

    def __init__(self, A: Numbers, F: Numbers, clock: Clock) -> None:
        self.clock, self.order = clock, len(A)
        self.is_standard = np.array_equal(F, np.eye(len(F)))
        self.is_real = np.isrealobj(A) and np.isrealobj(F)
        clock.report(f"finding {len(A):,} eigenvalues")
        T, S, self.basis = self._triangular(A, F)
        self.T, self.S = np.asfortranarray(T), np.asfortranarray(S)
        self.eigenvalues: Numbers = T.diagonal() / S.diagonal()
        self.copies = (abs(self.eigenvalues - self.eigenvalues[:, None]) <= FLOOR).sum(axis=0)
        self._probes = np.random.default_rng(0).normal(size=(len(A), PROBES, 2)) @ [1, 1j] / 2**0.5
        self.vectors, self._changes = self.T, np.zeros((PROBES, *A.shape), dtype=complex)
        self._conditions = np.ones(self.order)
        if self.order:
            clock.report("finding the eigenvectors")
            with np.errstate(all="ignore"):
                self._find_vectors()

    def matrix(self, C: Any) -> PbhMatrix:
        """For inputs as the pencil that it was made from has them."""
        return PbhMatrix(self.T, self.S, C @ self.basis, self.clock, is_triangular=True)

    def estimates(self, C: Numbers) -> Floats:
        """|C x| for each eigenvector x, over how much a small change of the model can alter that.

        To first order, and for one input, this is about the least singular value near the
        eigenvalue. For more it is lower. Where eigenvalues nearly coincide it is near 0.
        """
        with np.errstate(all="ignore"):
            squares = (abs(C @ self._changes) ** 2).sum(axis=1).mean(axis=0)
            estimates = np.linalg.norm(C @ self.vectors, axis=0) / np.sqrt(1 + squares)
        at_least = svdvals(C)[-1] if len(C) >= self.order > 0 else 0
        return np.asarray(np.maximum(np.where(np.isfinite(estimates), estimates, 0), at_least))

    def nearest(self, z: complex) -> int:
        return int(abs(self.eigenvalues - z).argmin())

    def quotient(self, x: Numbers) -> complex:
        """Rayleigh's: the z for which x is most nearly an eigenvector."""
        image = self.S @ x
        return complex(np.vdot(image, self.T @ x) / np.vdot(image, image))

    def is_apart(self, z: complex, doubt: float) -> bool:
        """Whether the nearest eigenvalue stays simple under changes of the size `doubt`."""
        mode = self.nearest(z)
        with np.errstate(all="ignore"):
            change = np.linalg.norm(self._changes[:, :, mode]) / PROBES**0.5
            return bool(change * self._conditions[mode] * doubt < 1)

    def shares(self, z: Any) -> Floats:
        """Each eigenvalue's part in the norm of (A - zF)⁻¹. There may be a z for each."""
        with np.errstate(all="ignore"):
            shares = self._conditions * np.maximum(1, abs(z)) / abs(self.eigenvalues - z)
        return np.where(shares < 1e100, shares, 1e100)

    def _find_vectors(self) -> None:
        """The eigenvectors of a triangle make a triangle X, and all changes are sums of them."""
        z, K = self.eigenvalues, self.T if self.is_standard else blas.ztrsm(1, self.S, self.T)
        self.vectors = X = np.asfortranarray(eig(K, check_finite=False)[1])
        self.clock.check()
        inverse, failed = lapack.ztrtri(X if self.is_standard else blas.ztrmm(1, self.S, X))
        inverse = np.full_like(X, np.nan) if failed else inverse
        self._conditions = np.linalg.norm(inverse, axis=1)
        gaps = z[:, None] - z
        np.fill_diagonal(gaps, np.inf)
        weights = np.maximum(1, abs(z)) / gaps
        for change, parts in zip(self._changes, (inverse @ self._probes).T, strict=True):
            change[:] = blas.ztrmm(1, X, parts[:, None] * weights)
        is_sound = (self._conditions[:, None] * abs(weights)).max(axis=0) < CANCELLING
        self._changes[:, :, self.copies > 1] = np.inf
        for mode in self.clock.through(np.flatnonzero(~is_sound & (self.copies == 1)).tolist()):
            self._solve_for_change(mode)

    def _solve_for_change(self, mode: int) -> None:
        """(T - zS) d = probe - dz S x, by substitution, which a Jordan block elsewhere allows."""
        z, x = self.eigenvalues[mode], self.vectors[:, mode]
        shifted = self.T - z * self.S
        shifted[mode, mode] = 1
        solved = blas.ztrsm(
            1, shifted, np.column_stack([self._probes, product(self.S, x[:, None])])
        )
        steps = solved[mode, :-1] / solved[mode, -1]
        changes = solved[:, :-1] - np.outer(solved[:, -1], steps)
        self._changes[:, :, mode] = (changes - np.outer(x, x.conj() @ changes)).T * max(1, abs(z))
        self._conditions[mode] = np.linalg.norm(steps) / PROBES**0.5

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
