"""Settle what can be settled without a search, and split the rest into independent parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from combinatorial.forcing.greedy import FORBIDDEN, Prices, sweep
from combinatorial.forcing.layer import SURE, Layer
from combinatorial.matching import match
from combinatorial.pattern import Index, Mask, Pattern

ROUNDS = 4  # in which two layers pass on to each other what they have settled


def reduced(layers: Sequence[Layer], prices: Prices) -> tuple[list[Layer], Index, Mask]:
    """What remains of the layers, on which rows, and the rows that some cheapest set holds."""
    bought, layers = prices == 0, list(layers)
    for _ in range(ROUNDS if len(layers) > 1 else 1):
        before = sum(np.count_nonzero(layer.is_open) for layer in layers)
        for number, layer in enumerate(layers):
            # A leaf that another layer has yet to close may be worth buying for that one.
            may_wait = np.ones(layer.n, dtype=np.bool_)
            for other in layers[:number] + layers[number + 1 :]:
                may_wait &= ~other.is_open | (prices == FORBIDDEN)
            swept = sweep(layer.within(~bought), prices, may_wait, False)
            bought = bought | swept.bought
            layers[number] = Layer(layer.matrix[:, np.flatnonzero(swept.is_live)], swept.is_open)
        if sum(np.count_nonzero(layer.is_open) for layer in layers) in (0, before):
            break
    return *left_after(layers, bought), bought


def left_after(layers: Sequence[Layer], bought: Mask) -> tuple[list[Layer], Index]:
    """The layers that stay open once these rows are bought, cut down to which rows."""
    layers = [layer.after(bought) for layer in layers]
    rows = np.flatnonzero(np.any([layer.is_open for layer in layers], axis=0)).astype(np.int32)
    return [layer.part(rows) for layer in layers if layer.is_open.any()], rows


def components(layers: Sequence[Layer]) -> Index:
    """A number for each row. Rows with different numbers share no column."""
    from scipy.sparse.csgraph import connected_components

    joined = sp.hstack([layer.matrix for layer in layers], format="csr")
    n, width = joined.shape
    indptr = np.pad(joined.indptr, (0, width), mode="edge")
    graph = sp.csr_array((joined.data, joined.indices + n, indptr), shape=(n + width, n + width))
    labels: Index = connected_components(graph, directed=False)[1][:n]
    return labels


def least_prices(layers: Sequence[Layer], prices: Prices, labels: Index) -> Prices:
    """For each component, a price that it cannot do without.

    The rows that forcing closes are matched by sure entries, and something must start it.
    """
    count = int(labels.max()) + 1
    needed = np.ones(count, dtype=np.int64)
    for layer in layers:
        sure = layer.matrix.copy()
        sure.data = sure.data == SURE
        sure.eliminate_zeros()
        left_over = layer.is_open & (match(Pattern.wrap(sure)).column_of < 0)
        needed = np.maximum(needed, np.bincount(labels[left_over], minlength=count))
    order = np.lexsort((prices, labels))
    rank = np.arange(len(order)) - np.searchsorted(labels[order], labels[order])
    return totals(prices, labels, order[rank < needed[labels[order]]])


def totals(prices: Prices, labels: Index, rows: NDArray[Any]) -> Prices:
    """What these rows cost in each component."""
    sums = np.zeros(int(labels.max()) + 1, dtype=np.int64)
    np.add.at(sums, labels[rows], prices[rows])
    return sums


def twins(layers: Sequence[Layer], prices: Prices) -> Mask:
    """Rows that some cheapest set holds.

    *Twins* can trade places without a change to any layer. If the two are a fort, one of them is
    needed, and the cheaper will do.
    """
    columns = [_columns(layer) for layer in layers]
    touching = [
        [[each[column] for column in indices[start:end]] for start, end in pairwise(indptr)]
        for each, (indptr, indices, _) in zip(columns, (x.by_row for x in layers), strict=True)
    ]
    alike: dict[tuple[tuple[bool, int], ...], list[int]] = {}
    for row in np.argsort(prices, kind="stable").tolist():
        shape = zip(layers, touching, strict=True)
        alike.setdefault(tuple((x.is_open[row], len(of[row])) for x, of in shape), []).append(row)

    bought = np.zeros(len(prices), dtype=np.bool_)
    for first, second in (pair for rows in alike.values() for pair in combinations(rows, 2)):
        if bought[first] or bought[second]:
            continue
        pair = 1 << first | 1 << second
        near = [of[first] + of[second] for of in touching]
        is_fort = any(
            layer.is_open[first] and all(rows & pair == pair or not sure & pair for rows, sure in x)
            for layer, x in zip(layers, near, strict=True)
        )
        bought[first] = is_fort and all(_is_symmetric(each, pair) for each in near)
    return bought


def _columns(layer: Layer) -> list[tuple[int, int]]:
    """The rows of each column, and those in which it is sure, as the bits of two numbers."""
    starts, members, kinds = (part.tolist() for part in layer.by_column)
    return [
        (
            sum(1 << members[place] for place in range(start, end)),
            sum(1 << members[place] for place in range(start, end) if kinds[place] == SURE),
        )
        for start, end in pairwise(starts)
    ]


def _is_symmetric(columns: list[tuple[int, int]], pair: int) -> bool:
    def swapped(bits: int) -> int:
        return bits if bits & pair in (0, pair) else bits ^ pair

    return Counter(columns) == Counter((swapped(rows), swapped(sure)) for rows, sure in columns)
