"""Make a set that works cheaper, without proving anything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp

from combinatorial.forcing.greedy import Prices
from combinatorial.forcing.layer import Layer
from combinatorial.forcing.reducing import left_after
from combinatorial.forcing.wavefront import Wavefront
from combinatorial.pattern import Mask

MOST_DROPPED = 8  # rows in one step
WORK = 3_000_000  # entries that the search for others may visit


def trimmed(layers: Sequence[Layer], bought: Mask, rows: Sequence[int]) -> Mask:
    """The set without those of `rows`, taken in turn, that it can spare."""
    kept = bought.copy()
    for row in rows:
        kept[row] = False
        kept[row] = not all(layer.force(kept).is_complete for layer in layers)
    return kept


def local_search(layers: Sequence[Layer], prices: Prices, bought: Mask) -> Iterator[Mask]:
    """A walk over sets that work. Each step swaps a few neighbours for rows that cost no more."""
    from scipy.sparse.csgraph import breadth_first_order

    random = np.random.default_rng(0)
    members = sp.hstack([layer.matrix != 0 for layer in layers], format="csr")
    neighbours = (members @ members.T).astype(np.float64)
    while True:
        order = breadth_first_order(neighbours, random.integers(len(prices)))[0]
        count = random.integers(2, MOST_DROPPED + 1)
        dropped = random.permutation(order[bought[order]][: 2 * count])[:count]
        kept = bought.copy()
        kept[dropped] = False
        rest = _cheapest_rest(layers, prices, kept, int(prices[dropped].sum()), random)
        bought = bought if rest is None else kept | rest
        yield bought


def _cheapest_rest(
    layers: Sequence[Layer], prices: Prices, kept: Mask, most: int, random: np.random.Generator
) -> Mask | None:
    (parts, rows), rest = left_after(layers, kept), np.zeros_like(kept)
    if not parts:
        return rest
    shuffled = [Layer(x.matrix[:, random.permutation(x.width)], x.is_open) for x in parts]
    if (found := Wavefront(shuffled, prices[rows]).step(most + 1, WORK)) is None:
        return None
    rest[rows] = found
    return rest
