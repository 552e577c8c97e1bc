"""Energies in arithmetic of 1,200 bits, by the textbook's formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb_mat, ctx

from mcp_ilp import System
from mcp_ilp.problem.arrays import Floats

BITS = 1_200


def precise_energies(
    system: System, B: Floats, horizon: float, targets: Sequence[int], scale: Floats
) -> dict[str, float]:
    """The zero rows of F must determine the states without a derivative, which are no targets."""
    earlier, ctx.prec = ctx.prec, BITS
    try:
        A, F, *_ = (system.dual() if system.is_dual else system).to_numpy()
        states = np.flatnonzero(F.any(axis=0))
        J, G = _eliminated(A, F, B, system.is_dual)
        W = _gramian(J, G * G.transpose(), horizon, system.dt is not None)
        measured = list(targets) or states.tolist()
        K = np.eye(system.n)[measured][:, states]
        K, sizes = arb_mat(K.tolist()), arb_mat(np.diag(scale[measured]).tolist()).inv()
        K = sizes * K
        if system.is_dual:  # with a prior so wide that it matters only where W is singular
            needed = K * (W + _identity(len(states)) / 2**400).mid().inv() * K.transpose()
        else:
            needed = (K * W * K.transpose() + _identity(len(measured)) / 2**400).mid().inv()
        floats = np.array([[float(x) for x in row] for row in needed.tolist()])
        worst, mean = np.linalg.eigvalsh(floats)[-1], np.trace(floats) / len(floats)
        return {"worst": worst, "mean": mean, "volume": -float(needed.mid().det().log())}
    finally:
        ctx.prec = earlier


def _eliminated(A: Floats, F: Floats, B: Floats, is_dual: bool) -> tuple[Any, Any]:
    """x = V q, and W takes the algebraic equations out of the others."""
    rows, columns, one = F.any(axis=1), F.any(axis=0), np.eye(len(A))
    V, W = arb_mat(one[:, columns].tolist()), arb_mat(one[rows].tolist())
    whole = arb_mat(A.tolist())
    if not rows.all():
        right, left = arb_mat(one[:, ~columns].tolist()), arb_mat(one[~rows].tolist())
        inverse = right * (left * whole * right).inv() * left
        V, W = V - inverse * whole * V, W - W * whole * inverse
    W = (W * arb_mat(F.tolist()) * V).inv() * W
    J, inputs = W * whole * V, arb_mat(B.tolist())
    return (J.transpose(), V.transpose() * inputs) if is_dual else (J, W * inputs)


def _gramian(J: Any, Q: Any, horizon: float, is_discrete: bool) -> Any:
    n = J.nrows()
    if horizon == math.inf:
        return _lyapunov(J, Q, is_discrete)
    if is_discrete:
        W = Q
        for _ in range(int(horizon) - 1):
            W = Q + J * W * J.transpose()
        return W
    top, bottom = arb_mat(np.eye(2 * n)[:, :n].tolist()), arb_mat(np.eye(2 * n)[:, n:].tolist())
    blocks = bottom * J.transpose() * bottom.transpose() - top * J * top.transpose()
    halvings = max(math.ceil(math.log2(horizon * sum(abs(float(x)) for x in J.entries()) or 1)), 0)
    both = ((blocks + top * Q * bottom.transpose()) * horizon / 2**halvings).exp()  # Van Loan's
    motion = (bottom.transpose() * both * bottom).transpose()
    W = motion * top.transpose() * both * bottom
    for _ in range(halvings):
        W, motion = (W + motion * W * motion.transpose()).mid(), (motion * motion).mid()
    return W


def _lyapunov(J: Any, Q: Any, is_discrete: bool) -> Any:
    """As a linear system in the entries on and above the diagonal."""
    n, rows = J.nrows(), J.tolist()
    pairs = [(i, j) for i in range(n) for j in range(i, n)]
    place = {key: number for number, pair in enumerate(pairs) for key in (pair, pair[::-1])}
    matrix = _identity(len(pairs)) * int(is_discrete)
    for number, (i, j) in enumerate(pairs):
        for k in range(n):
            for m in range(n) if is_discrete else ():
                matrix[number, place[k, m]] -= rows[i][k] * rows[j][m]
            if not is_discrete:
                matrix[number, place[k, j]] -= rows[i][k]
                matrix[number, place[i, k]] -= rows[j][k]
    entries = matrix.solve(arb_mat([[Q[pair]] for pair in pairs]), algorithm="approx")
    return arb_mat([[entries[place[i, j], 0] for j in range(n)] for i in range(n)])


def _identity(n: int) -> Any:
    return arb_mat(np.eye(n).tolist())
