"""Count the dimensions that inputs do not reach, by taking them out of the pencil in rounds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import qr

from mcp_ilp.answers.dimensions import Dimensions
from mcp_ilp.backends.pbh.search import DOUBT, Search, Weakness
from mcp_ilp.backends.pbh.singular_values import FLOOR, Least, PbhMatrix
from mcp_ilp.backends.pbh.spectrum import Spectrum
from mcp_ilp.problem.arrays import Numbers

APART = 0.3  # the sine of an angle at which a vector is surely a new one


def dimensions(search: Search, failures: Sequence[Weakness]) -> Dimensions:
    """The failures are all that there are, each widened."""
    order = search.finite.n
    if not failures:
        return Dimensions(order, order, True)
    return Dimensions(order - _unreached(search, failures), order, _are_stable(search, failures))


def _unreached(search: Search, failures: Sequence[Weakness]) -> int:
    """A weak eigenvalue need not be a dimension of its own: the two of a pair may share one."""
    matrix, found = search.finite, [mode.finite for mode in failures]
    worst = max(each.values[-1] for each in found)
    precision = search.precision if worst <= search.precision else 10 * worst
    if search.is_real:
        found += [_conjugate(search, each) for each in found if abs(each.z.imag) > FLOOR]
    weak = np.array([each.z for each in found])
    rescued = np.array([np.inf, *search.rescued, *np.conj(search.rescued) * search.is_real])

    def is_weak_as_given(z: complex) -> bool:
        return bool(abs(weak - z).min() <= abs(rescued - z).min())

    while found:
        search.clock.report(f"counting: {search.finite.n - matrix.n:,} dimensions are missed")
        A, F, C = _without(matrix, found, precision)
        spectrum = Spectrum(A, F, search.clock)
        matrix = _without_idle_start(spectrum.matrix(C), precision, is_weak_as_given)
        if matrix.n < spectrum.order:
            spectrum = Spectrum(matrix.A, matrix.F, search.clock)
            matrix = spectrum.matrix(matrix.C)
        found = []
        for each in spectrum.doubtful(matrix, precision, DOUBT * precision) if matrix.n else ():
            is_new = all(abs(each.z - other.z) > precision / 10 for other in found)
            if each.value <= precision and is_new and is_weak_as_given(each.z):
                is_simple = spectrum.second_value(each.z) > DOUBT * precision
                wide = _alone(each) if is_simple else matrix.below(each.z, precision)
                found.append(wide if len(wide.values) > 1 else _alone(each))
    return search.finite.n - matrix.n


def _alone(found: Least) -> Least:
    return Least(found.z, found.values[:1], found.vectors[:, :1])


def _conjugate(search: Search, found: Least) -> Least:
    U = search.model.spectrum.basis
    return Least(found.z.conjugate(), found.values, (U.T @ (U @ found.vectors)).conj())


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


def _without_idle_start(
    matrix: PbhMatrix, precision: float, counts: Callable[[complex], bool]
) -> PbhMatrix:
    """The first unknowns of a triangle that no input sees go at once, as a long chain does."""
    idle = np.cumsum(np.linalg.norm(matrix.C, axis=0) ** 2) <= precision**2
    z = matrix.A.diagonal() / matrix.F.diagonal()
    count = next((k for k in range(matrix.n) if not (idle[k] and counts(z[k]))), matrix.n)
    A, F = (M[count:, count:] for M in (matrix.A, matrix.F))
    return PbhMatrix(A, F, matrix.C[:, count:], matrix.clock, True) if count else matrix


def _are_stable(search: Search, failures: Sequence[Weakness]) -> bool:
    """A mode that a change within the precision puts on the border of stability is not stable."""
    rate, is_discrete = search.model.balanced.rate, search.model.system.dt is not None
    found = np.array([mode.balanced.z for mode in failures]) * rate
    if (abs(found) >= 1 if is_discrete else found.real >= 0).any():
        return False
    border = np.exp(1j * np.angle(found)) if is_discrete else 1j * found.imag
    border = np.where(abs(border.imag) <= FLOOR * rate, border.real, border)
    return all(search.at(z / rate).margin > search.precision for z in np.unique(border))
