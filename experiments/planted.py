"""Models whose answer is known by construction, and which rounding has then blurred."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag, expm

from mcp_ilp import System, check
from mcp_ilp.answers.margin import DEFAULT_PRECISION
from mcp_ilp.judges.staircase import Staircase
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.floats import as_floats


class Planted(NamedTuple):
    A: Floats
    B: Floats
    F: Floats | None
    missed: int  # dimensions
    plain: tuple[Floats, Floats]  # A and B of its finite part, in plain units and coordinates

    @property
    def system(self) -> System:
        return System(self.A, self.F, B=self.B)


def model(rng: Generator, n: int, way: str, controllable: bool) -> System:
    """The family of the study. `n` is at least 6."""
    return WAYS[way](rng, n, controllable).system


def sampled(rng: Generator, n: int, controllable: bool) -> Planted:
    """With a zero-order hold, after a change of basis by whole numbers that hides the zeros."""
    A, B, missed = _kalman_form(rng, n, controllable)
    shear = np.eye(n)
    shear[n // 2 :, : n // 2] = np.eye(n - n // 2, n // 2) * rng.choice([-1, 1], n // 2)
    A, B, m = shear @ A @ np.linalg.inv(shear), shear @ B, B.shape[1]
    held = expm(np.block([[A, B], [np.zeros((m, n + m))]]) * 10 ** rng.uniform(-2, 0))
    return Planted(held[:n, :n], held[:n, n:], None, missed, (held[:n, :n], held[:n, n:]))


def rotated(rng: Generator, n: int, controllable: bool) -> Planted:
    return _rotated(rng, *_kalman_form(rng, n, controllable))


def units(rng: Generator, n: int, controllable: bool) -> Planted:
    """Rotated, and then each state's unit is changed by a factor of up to 10⁵ either way."""
    found, scales = rotated(rng, n, controllable), 10 ** rng.uniform(-5, 5, n)
    return found._replace(A=scales[:, None] * found.A / scales, B=scales[:, None] * found.B)


def jordan(rng: Generator, n: int, controllable: bool) -> Planted:
    """Blocks of up to five. The input misses the end of one, or two have the same eigenvalue."""
    sizes = [int(rng.integers(2, 5))]
    while sum(sizes) < n:
        sizes.append(min(int(rng.integers(1, 6)), n - sum(sizes)))
    values = rng.permutation(len(sizes)) - rng.integers(len(sizes)) * 1.0
    B, missed = rng.choice([-1, 1], (n, 1)) * rng.uniform(0.5, 1.5, (n, 1)), 0
    if not controllable and rng.random() < 0.5:
        values[1], missed = values[0], min(sizes[:2])
    elif not controllable:
        missed = int(rng.integers(1, sizes[0] + 1))
        B[sizes[0] - missed : sizes[0]] = 0
    blocks = (z * np.eye(k) + np.eye(k, k=1) for z, k in zip(values, sizes, strict=True))
    return _rotated(rng, block_diag(*blocks), B, missed)


def descriptor(index: int, rng: Generator, n: int, controllable: bool) -> Planted:
    """A Weierstrass form of this index, with its equations and its states mixed at random."""
    chains = int(rng.integers(1, max(n // (2 * index), 1) + 1))
    A, B, missed = _kalman_form(rng, n - chains * index, controllable)
    F = block_diag(np.eye(len(A)), *[np.eye(index, k=1)] * chains)
    direct = rng.normal(size=(n - len(A), B.shape[1])) * rng.integers(2)
    P, Q = rng.normal(size=(2, n, n))
    whole = block_diag(A, np.eye(n - len(A)))
    return Planted(P @ whole @ Q, P @ np.vstack([B, direct]), P @ F @ Q, missed, (A, B))


def circuit(rng: Generator, n: int, controllable: bool) -> Planted:
    """Kilohms, picofarads and microhenries, with sources at a few nodes and some nodes bare.

    Two RC branches hang on the first node. If their time constants are equal, no source can tell
    them apart.
    """
    coils, nodes = n // 6, n - n // 6
    G, C = np.zeros((2, nodes + 1, nodes + 1))  # the last is the ground

    def connect(matrix: Floats, one: int, other: int, value: float) -> None:
        matrix[np.ix_([one, other], [one, other])] += value * np.array([[1, -1], [-1, 1]])

    inner, ground = nodes - 2, nodes
    for node in range(inner):
        connect(G, node, int(rng.integers(node)) if node else ground, 1 / rng.uniform(1, 10))
        connect(G, node, int(rng.choice(np.delete(range(inner), node))), 1 / rng.uniform(1, 10))
        if node < coils + 1 or rng.random() < 0.75:
            connect(C, node, ground, rng.uniform(1, 10))
    time_constant = rng.uniform(2, 20)
    for node, factor in ((inner, 1), (inner + 1, 1.5 if controllable else 1)):
        connect(G, node, 0, 1 / (resistance := rng.uniform(1, 10)))
        connect(C, node, ground, factor * time_constant / resistance)
    ends, henries = np.eye(nodes, coils, k=-1), np.diag(rng.uniform(1, 10, coils))
    B = np.eye(n)[:, rng.choice(inner, 1 + n // 8, replace=False)]

    def assembled(ohms: float, farads: float) -> tuple[Floats, Floats]:
        A = np.block([[-G[:-1, :-1] / ohms, -ends], [ends.T, np.zeros((coils, coils))]])
        return A, block_diag(C[:-1, :-1] * farads, henries * farads * ohms**2)

    A, F = assembled(1e3, 1e-12)
    return Planted(A, B, F, int(not controllable), eliminated(*assembled(1, 1), B))


def eliminated(A: Floats, F: Floats, B: Floats) -> tuple[Floats, Floats]:
    """For a diagonal F."""
    kept, both = F.diagonal() != 0, np.hstack([A, B])
    rest = both[kept] - A[kept][:, ~kept] @ np.linalg.solve(A[~kept][:, ~kept], both[~kept])
    rest /= F.diagonal()[kept, None]
    return rest[:, : len(A)][:, kept], rest[:, len(A) :]


def _kalman_form(rng: Generator, n: int, controllable: bool) -> tuple[Floats, Floats, int]:
    """Random but for the last states, on which neither the inputs nor the others act."""
    A, B = rng.normal(size=(n, n)) / np.sqrt(n), rng.normal(size=(n, rng.integers(1, 4)))
    missed = 0 if controllable else int(rng.integers(1, n // 2 + 1))
    A[n - missed :, : n - missed] = B[n - missed :] = 0
    return A, B, missed


def _rotated(rng: Generator, A: Floats, B: Floats, missed: int) -> Planted:
    Q = np.linalg.qr(rng.normal(size=A.shape)).Q
    return Planted(Q @ A @ Q.T, Q @ B, None, missed, (A, B))


WAYS: dict[str, Callable[[Generator, int, bool], Planted]] = {
    "sampled": sampled,
    "rotated": rotated,
    "units": units,
    "jordan": jordan,
    **{f"index-{index}": partial(descriptor, index) for index in (1, 2, 3)},
    "circuit": circuit,
}


def _says_yes(system: System, **keywords: Any) -> bool:
    return check(system, **keywords).controllable


# The study's metrics: whether each test calls the model's own B enough.


def structural(system: System, _: object) -> bool:
    return _says_yes(system)


def exact(system: System, _: object) -> bool:
    return _says_yes(system, sense="exact")


def strong(system: System, _: object) -> bool:
    return _says_yes(system, sense="strong")


def numerical(system: System, _: object) -> bool:
    return _says_yes(system, sense="numerical")


def staircase(system: System, _: object) -> bool:
    """The reduction alone, without the eigenvalues that the judge tries besides."""
    assert system.values.B is not None
    return len(Staircase(system, DEFAULT_PRECISION).unreached(as_floats(system.values.B))) == 0


def ctrb(system: System, _: object) -> bool | None:
    """NumPy's rank of [B, AB, ...]. There is no such matrix if F mixes algebraic equations in."""
    A, F, B, _C = system.to_numpy()
    if B is None or np.count_nonzero(F - np.diag(F.diagonal())):
        return None
    A, B = eliminated(A, F, B)
    with np.errstate(all="ignore"):
        kalman = np.hstack([np.linalg.matrix_power(A, k) @ B for k in range(len(A))])
    return bool(np.isfinite(kalman).all() and np.linalg.matrix_rank(kalman) == len(A))
