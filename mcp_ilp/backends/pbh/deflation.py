"""Count the dimensions that inputs do not reach, by taking them out of the pencil in rounds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import lapack, qr

from mcp_ilp.answers.dimensions import Dimensions
from mcp_ilp.backends.pbh.minima import Minima
from mcp_ilp.backends.pbh.search import DOUBT, Search, Weakness
from mcp_ilp.backends.pbh.singular_values import FLOOR, Least, PbhMatrix, product
from mcp_ilp.backends.pbh.spectrum import SIMPLE, Spectrum
from mcp_ilp.problem.arrays import Numbers

NEAR = 1e3  # an eigenvalue with a lower share adds no more error than the precision allows
GROWTH = 1e3  # of an error, from one round to the next
APART = 0.3  # the sine of an angle at which a vector is surely a new one


def dimensions(search: Search, failures: Sequence[Weakness]) -> Dimensions:
    """The failures are all that there are, stable or not, and each widened."""
    order = search.finite.n
    if not failures:
        return Dimensions(order, order, True)
    missed, is_clear = _unreached(search, failures)
    unstable = Search(search.model, search.B, is_stabilising=True).failures()
    return Dimensions(order - missed, order, next(unstable, None) is None, is_clear)


def _unreached(search: Search, failures: Sequence[Weakness]) -> tuple[int, bool]:
    """A weak eigenvalue is a dimension if it lies apart. Close ones may share one, or hide more."""
    spectrum, found = search.model.spectrum, [mode.finite for mode in failures]
    worst = max(each.values[-1] for each in found)
    precision = search.precision if worst <= search.precision else 10 * worst
    if search.is_real:
        found += [_conjugate(spectrum, each) for each in found if _has_twin(spectrum, each.z)]
    apart = {spectrum.nearest(x.z): x for x in found if spectrum.is_apart(x.z, SIMPLE * precision)}
    if apart and not _are_independent(list(apart.values()), precision):
        apart = {}
    found = [each for each in found if spectrum.nearest(each.z) not in apart]
    merged, passed = (
        [*z, *(np.conj(z) if search.is_real else ())] for z in (search.merged, search.passed)
    )
    weak = np.array([*merged, *(each.z for each in found)])
    others = np.array([np.inf, *passed, *(each.z for each in apart.values())])

    def is_wanted(z: complex) -> bool:
        return bool(abs(weak - z).min() <= abs(others - z).min())

    count, is_clear = _deflated(*_nearby(spectrum, search.finite, found), precision, is_wanted)
    return len(apart) + count, is_clear


def _nearby(
    spectrum: Spectrum, matrix: PbhMatrix, found: list[Least]
) -> tuple[PbhMatrix, list[Least]]:
    """The same for just the eigenvalues that matter to these modes, if those are few."""
    is_near = np.any([spectrum.shares(each.z) > NEAR for each in found], axis=0)
    if not 0 < (count := int(is_near.sum())) <= matrix.n / 2:
        return matrix, found
    one = np.eye(matrix.n, dtype=complex)
    if spectrum.is_standard:  # which is several times as fast
        S, (T, Z, *_, failed) = matrix.F, lapack.ztrsen(is_near, matrix.A, one, job="N")
    else:
        T, S, _, _, _, Z, *_, failed = lapack.ztgsen(is_near, matrix.A, matrix.F, one, one, ijob=0)
    Z = Z[:, :count]
    part = PbhMatrix(T[:count, :count], S[:count, :count], matrix.C @ Z, matrix.clock, True)
    moved = [part.within(each.z, Z.conj().T @ each.vectors) for each in found]
    is_as_weak = (
        new.values[-1] <= old.values[-1] + 10 * FLOOR for new, old in zip(moved, found, strict=True)
    )
    return (part, moved) if not failed and all(is_as_weak) else (matrix, found)


def _deflated(
    matrix: PbhMatrix, found: list[Least], precision: float, is_wanted: Callable[[complex], bool]
) -> tuple[int, bool]:
    """How many dimensions go with these vectors and those that then turn out weak; and if surely.

    Along a Jordan chain each round inherits the errors of the last, so the tolerance follows them.
    """
    order, clock, tolerance, least_kept = matrix.n, matrix.clock, precision, np.inf
    while found:
        clock.report(f"counting: {order - matrix.n:,} dimensions are missed so far")
        A, F, C = _without(matrix, found, precision)
        residual = max(each.values[-1] for each in found)
        tolerance = max(tolerance, min(GROWTH * residual, DOUBT * precision))
        spectrum = Spectrum(A, F, clock)
        matrix = spectrum.matrix(C)
        if idle := _idle_start(matrix, spectrum.eigenvalues, precision, is_wanted):
            spectrum = Spectrum(matrix.A[idle:, idle:], matrix.F[idle:, idle:], clock)
            matrix = spectrum.matrix(matrix.C[:, idle:])
        found, least_kept = _weak(spectrum, matrix, precision, is_wanted)
        if not found and least_kept <= tolerance:
            found, least_kept = _weak(spectrum, matrix, 2 * least_kept, is_wanted)
    return order - matrix.n, bool(least_kept > DOUBT * tolerance)


def _weak(
    spectrum: Spectrum, matrix: PbhMatrix, precision: float, is_wanted: Callable[[complex], bool]
) -> tuple[list[Least], float]:
    """The minima under the precision, and the least of the others."""
    found, least_kept, doubt = [], np.inf, DOUBT**1.5 * precision
    minima = Minima(spectrum, matrix, precision)
    for each in minima.search(lambda estimate, z: estimate <= doubt and is_wanted(z), False):
        if is_wanted(each.z) and each.value > precision:
            least_kept = min(least_kept, each.value)
        elif is_wanted(each.z):
            minima.fail_at(each.z)
            is_simple = spectrum.is_apart(each.z, SIMPLE * precision)
            wide = each.first() if is_simple else matrix.below(each.z, precision)
            found.append(wide if len(wide.values) > 1 else each.first())
    return found, least_kept


def _has_twin(spectrum: Spectrum, z: complex) -> bool:
    return spectrum.nearest(z) != spectrum.nearest(z.conjugate())


def _conjugate(spectrum: Spectrum, found: Least) -> Least:
    U = spectrum.basis
    return Least(found.z.conjugate(), found.values, product(U.T, product(U, found.vectors)).conj())


def _are_independent(found: Sequence[Least], precision: float) -> bool:
    """So much so that one change within the precision makes all of them missed."""
    R = qr(np.hstack([each.vectors for each in found]), mode="r", pivoting=True)[0]
    residual = np.median([each.value for each in found])
    return bool(abs(R.diagonal()).min() >= min(APART, max(residual, FLOOR) / precision))


def _without(
    matrix: PbhMatrix, found: Sequence[Least], precision: float
) -> tuple[Numbers, Numbers, Numbers]:
    """The pencil and the inputs that remain. Of vectors that nearly coincide only one goes."""
    X = np.hstack([each.vectors for each in found])
    z = np.concatenate([np.full(len(each.values), each.z) for each in found])
    residual = max(FLOOR, *(each.values[-1] for each in found))
    right, R, order = qr(X, pivoting=True)
    count = int((abs(R.diagonal()) >= min(APART, 100 * residual / precision)).sum())
    left = right
    if not (is_standard := np.array_equal(matrix.F, np.eye(matrix.n))):
        X, z = X[:, order[:count]], z[order[:count]]
        left = qr(matrix.F @ X + matrix.A @ X * z.conj())[0]  # F X may be tiny for a large z
    left, right = left[:, count:].conj().T, right[:, count:]
    F = np.eye(len(left)) if is_standard else left @ matrix.F @ right
    return left @ matrix.A @ right, F, matrix.C @ right


def _idle_start(
    matrix: PbhMatrix, eigenvalues: Numbers, precision: float, is_wanted: Callable[[complex], bool]
) -> int:
    """How many of a triangle's first unknowns no input sees. A long chain then goes at once."""
    is_idle = np.cumsum(np.linalg.norm(matrix.C, axis=0) ** 2) <= precision**2
    seen = (k for k, z in enumerate(eigenvalues) if not (is_idle[k] and is_wanted(z)))
    return next(seen, matrix.n)
