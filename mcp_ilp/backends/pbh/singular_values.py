"""The least singular values of the PBH matrix at one z, and the way downhill from there."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack, qr, svd

from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.pbh.finite import dense
from mcp_ilp.backends.pbh.region import Unstable
from mcp_ilp.problem.arrays import Floats, Numbers

DIRECT = 40  # unknowns, up to which a whole decomposition is quicker than an iteration
FLOOR = 4e-15  # a singular value under this is rounding
MOST_GROWTH = 1e19  # in one solve; beyond it the next singular vectors drown in the first
MOST_STEPS = 40
BLUR = 0.01  # how far rounding may have moved an eigenvalue

# For the matrix M: from X to (MᴴM)⁻¹X, and from x to the part of M (MᴴM)⁻¹x in the rows of A.
Inverse: TypeAlias = tuple[Callable[[Numbers], Numbers], Callable[[Numbers], Numbers]]


class Least(NamedTuple):
    z: complex
    values: Floats  # ascending; each is the residual of its vector
    vectors: Numbers  # orthonormal columns
    slope: complex = 0  # a step dz lowers the first value by the real part of slope * dz

    @property
    def value(self) -> float:
        return float(self.values[0])

    def first(self, count: int = 1) -> Least:
        return self._replace(values=self.values[:count], vectors=self.vectors[:, :count])


class PbhMatrix:
    """A - zF with C under it. Past |z| = 1 the first is divided by |z|, as F is rounded too."""

    region: Unstable | None = None  # that a descent does not leave

    def __init__(self, A: Any, F: Any, C: Any, clock: Clock, is_triangular: bool = False):
        self.A, self.F, self.clock, self.is_triangular = A, F, clock, is_triangular
        self.n: int = A.shape[0]
        self._is_diagonal = not sp.issparse(F) and np.count_nonzero(F) == self.n == (
            np.count_nonzero(F.diagonal())
        )
        self.C = (
            qr(C, mode="r")[0][: self.n] if C.shape[0] > self.n > 0 and not sp.issparse(C) else C
        )

    def nearest(self, z: complex) -> complex:
        """In the region."""
        return z if self.region is None else complex(self.region.nearest(z))

    def times(self, z: Any, X: Numbers) -> Numbers:
        """There may be a z for each column."""
        top = (product(self.A, X) - self._times_F(X) * z) / np.maximum(1, abs(z))
        return np.vstack([top, product(self.C, X)])

    def within(self, z: complex, X: Numbers) -> Least:
        """The best that combinations of these columns can do."""
        if X.shape[1] == 1:
            X = X / np.linalg.norm(X)
            return Least(z, np.linalg.norm(self.times(z, X), axis=0), X)
        X = _orthonormal(X)
        _, values, right = _svd(self.times(z, X))
        return Least(z, values[::-1], X @ right[::-1].conj().T)

    def least(self, z: complex, count: int = 2) -> Least:
        """At least so many values, if there are as many."""
        self.clock.check()
        top = self._pencil(z)
        if sp.issparse(top) or self.n > max(DIRECT, 3 * count):
            with np.errstate(all="ignore"):
                if found := self._by_inverse_iteration(z, top, min(count, self.n)):
                    return found
        left, values, right = _svd(np.vstack([dense(top), dense(self.C)]))
        return self._sloped(Least(z, values[::-1], right[::-1].conj().T), left[: self.n, -1])

    def below(self, z: complex, precision: float) -> Least:
        """All values up to the precision, with their vectors."""
        found = self.least(z)
        while found.values[-1] <= precision and len(found.values) < self.n:
            found = self.least(z, 4 * len(found.values))
        count = int((found.values <= precision).sum())
        return found.first(count)

    def descend(self, z: complex, floor: float = FLOOR, skip: int = 0) -> Least:
        """Newton steps towards 0, for the least value after so many.

        Where a step falls short, the parabola through the value's square gives a better one.
        """
        best = self._least_after(z, skip)
        for _ in range(MOST_STEPS):
            value, (slope, direction) = best.value, self._downhill(best)
            if value <= floor or slope <= 0:
                break
            length = min(value / slope, max(1, abs(best.z)) / 2)
            trials = [self._least_after(best.z + length * direction, skip)]
            if trials[0].value > value / 2:
                bend = (trials[0].value ** 2 - value**2 + 2 * value * slope * length) / length**2
                if bend > 0 and slope**2 / bend > 0.02:  # else next to nothing is to be gained
                    trials.append(
                        self._least_after(best.z + value * slope / bend * direction, skip)
                    )
            best = min(best, *trials, key=lambda each: each.value)
            if best.value > 0.95 * value:
                break
        return best

    def widest_near(self, z: complex, precision: float) -> Least:
        """As `below`, but z may move to where there are more. A Jordan block leaves it vague."""
        found = self.below(z, precision)
        while 0 < (count := len(found.values)) < self.n:
            if self._least_after(found.z, count).value > BLUR / 10:
                break
            if (lower := self.descend(found.z, precision / 10, count)).value > precision:
                break
            wider = self.below(lower.z, precision)
            if len(wider.values) <= count or not is_within(found.vectors, wider.vectors):
                break
            found = wider
        return found

    def _downhill(self, found: Least) -> tuple[float, complex]:
        """The slope and the direction. At the border of the region that is along the border."""
        if (slope := abs(found.slope)) == 0:
            return 0, 0
        direction, length = found.slope.conjugate() / slope, 1e-8 * (abs(found.z) or 1)
        if (end := self.nearest(free := found.z + length * direction)) == free:
            return slope, direction
        if abs(step := end - found.z) < 1e-3 * length:
            return 0, 0
        return (found.slope * step / abs(step)).real, step / abs(step)

    def _times_F(self, X: Numbers) -> Numbers:
        return self.F.diagonal()[:, None] * X if self._is_diagonal else product(self.F, X)

    def _pencil(self, z: complex) -> Any:
        scale = 1 / max(1, abs(z))
        if self._is_diagonal:
            top = self.A * np.result_type(self.A, self.F, z).type(scale)
            top[np.diag_indices(self.n)] -= z * scale * self.F.diagonal()
            return top
        top = self.A - z * self.F
        top *= scale
        return top

    def _least_after(self, z: complex, skip: int) -> Least:
        found = self.least(z := self.nearest(z), skip + 2)
        if skip == 0:
            return found
        rest = Least(z, found.values[skip:], found.vectors[:, skip:])
        residual = self.times(z, rest.vectors[:, :1])[: self.n, 0]
        return self._sloped(rest, residual / (rest.value or 1))

    def _by_inverse_iteration(self, z: complex, top: Any, count: int) -> Least | None:
        step, left_of = self._sparse_inverse(top) if sp.issparse(top) else self._inverse(top)
        X = np.random.default_rng(0).normal(size=(self.n, count)).astype(complex)
        for _ in range(3):
            X = step(X)
            if not np.abs(X).max() < MOST_GROWTH**2:
                return None
            X = _orthonormal(X)
        found = self.within(z, X)
        return self._sloped(found, left_of(found.vectors[:, :1])[:, 0] * found.value)

    def _inverse(self, top: Numbers) -> Inverse:
        """By a QR decomposition, which for a triangle takes n² steps for each input."""
        n, C = self.n, self.C if len(self.C) else np.zeros((1, self.n))
        if self.is_triangular:
            R, V, T, _ = lapack.ztpqrt(0, min(n, 16), top, C, overwrite_a=1)
        else:
            V, T, _ = lapack.zgeqrt(min(n, 32), np.vstack([top, C]))
            R = np.asfortranarray(V[:n])
        tiny = np.flatnonzero(abs(R.diagonal()) < FLOOR / 100)
        R[tiny, tiny] = FLOOR / 100

        def left_of(x: Numbers) -> Numbers:
            inner, rest = blas.ztrsm(1, R, x, trans_a=2), np.zeros((len(C), 1), dtype=complex)
            if self.is_triangular:
                return np.asarray(lapack.ztpmqrt(0, V, T, inner, rest)[0])
            return np.asarray(lapack.zgemqrt(V, T, np.vstack([inner, rest]))[0][:n])

        return lambda X: blas.ztrsm(1, R, blas.ztrsm(1, R, X, trans_a=2)), left_of

    def _sparse_inverse(self, top: Any) -> Inverse:
        """By the LU decomposition of [a M; Mᴴ -d], which does not square the singular values."""
        from scipy.sparse.linalg import splu

        M, a = sp.vstack([top, self.C]), 1e-12
        height, d = M.shape[0], (FLOOR / 100) ** 2 / a
        blocks = [[a * sp.eye_array(height), M], [M.conj().T, -d * sp.eye_array(self.n)]]
        factors = splu(sp.block_array(blocks, format="csc", dtype=complex))

        def solved(X: Numbers) -> Numbers:
            return np.asarray(factors.solve(np.vstack([np.zeros((height, X.shape[1])), X])))

        return lambda X: -solved(X)[height:] / a, lambda x: solved(x)[: self.n]

    def _sloped(self, found: Least, left: Numbers) -> Least:
        slope = np.vdot(left, self._times_F(found.vectors[:, :1])) / max(1, abs(found.z))
        return found._replace(slope=complex(slope) if np.isfinite(slope) else 0)


def product(matrix: Any, X: Numbers) -> Numbers:
    """NumPy would copy a real matrix to a complex one, and its threads would slow down SciPy's."""
    if sp.issparse(matrix) or matrix.size < 2_000 or X.size == 0:
        return np.asarray(matrix @ X)
    if np.isrealobj(matrix) and np.iscomplexobj(X):
        real, imaginary = np.hsplit(product(matrix, np.hstack([X.real, X.imag])), 2)
        return np.asarray(real + 1j * imaginary)
    gemm, by_rows = blas.get_blas_funcs("gemm", (matrix, X)), matrix.flags.c_contiguous
    return np.asarray(gemm(1, matrix.T if by_rows else matrix, X, trans_a=by_rows))


def is_within(X: Numbers, Y: Numbers) -> bool:
    """Whether orthonormal columns lie nearly in the span of others, as those of one mode do."""
    return bool(np.linalg.norm(Y.conj().T @ X, axis=0).min() > 0.999)


def _orthonormal(X: Numbers) -> Numbers:
    return np.linalg.qr(X).Q


def _svd(matrix: Numbers) -> Any:
    try:
        return svd(matrix, full_matrices=False, check_finite=False)
    except np.linalg.LinAlgError:  # the quick driver fails now and then on multiple values
        return svd(matrix, full_matrices=False, lapack_driver="gesvd")
