"""Sets of equations with an input each: which rows a mode needs, and a set that has them all."""

from __future__ import annotations

import numpy as np
from scipy.linalg import qr

from mcp_ilp.backends.pbh.search import Model, Search, Weakness
from mcp_ilp.problem.arrays import Floats, Mask, Sparse
from mcp_ilp.problem.patterns import one_each

STRONG = 0.01  # of a vector's largest entry; a row with so much moves its mode well


def dedicated(chosen: Mask) -> Sparse:
    return one_each(np.flatnonzero(chosen), len(chosen)).astype(np.int64)


def search_with(model: Model, chosen: Mask) -> Search:
    return Search(model, dedicated(chosen))


def needed(model: Model, mode: Weakness, chosen: Mask) -> Mask:
    """For a mode that a set misses: the rows without which it is still missed, with all others."""
    spare = np.ones_like(chosen)
    for found in (mode.balanced, mode.given):
        squares = np.where(chosen, 0, np.linalg.norm(found.vectors, axis=1) ** 2)
        order = np.argsort(squares)
        room = max(model.precision**2 - found.values[-1] ** 2, 0)
        spare[order[np.cumsum(squares[order]) > room]] = False
    return ~spare


def completed(model: Model, chosen: Mask, pool: Mask, costs: Floats) -> Mask:
    """With further rows of the pool, greedily, until it works. The whole pool must."""
    chosen = chosen.copy()
    prices = costs + (costs[costs > 0].min(initial=1.0) * 1e-6)
    while (pool & ~chosen).any():
        if not (failures := search_with(model, chosen).wide_failures()):
            break
        free = np.flatnonzero(pool & ~chosen)
        chosen[free[_cover([mode.balanced.vectors[free] for mode in failures], prices[free])]] = (
            True
        )
    return chosen


def _cover(spaces: list[Floats], prices: Floats) -> list[int]:
    """Independent rows for the widest of these spaces, or else a strong one for each."""
    if (widest := max(spaces, key=lambda space: space.shape[1])).shape[1] > 1:
        order = qr(widest.T / np.sqrt(prices), mode="r", pivoting=True)[1]
        return list(order[: widest.shape[1]])
    sizes, taken = abs(np.hstack(spaces)), []
    shares = (sizes + 1e-300) / (sizes.max(axis=0) + 1e-300)
    while shares.shape[1]:
        merit = np.where(shares >= STRONG, 10 + np.log10(np.maximum(shares, STRONG)), 0)
        taken.append(row := int(np.argmax(merit.sum(axis=1) / prices)))
        shares = shares[:, shares[row] < STRONG]
    return taken
