"""The cheapest rows whose inputs let forcing close every layer, or bounds on their price."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple, TypeAlias

import numpy as np

from combinatorial.forcing.greedy import Prices, completed
from combinatorial.forcing.layer import Layer
from combinatorial.forcing.reducing import components, least_prices, reduced, totals, twins
from combinatorial.forcing.wavefront import Wavefront
from combinatorial.jit import compiled
from combinatorial.pattern import Mask

MOST_ROWS = 500  # of a component that is searched, once it is reduced
MOST_ENTRIES = 250_000  # of layers in which any is
INTERPRETED_UP_TO = 16  # rows, on which a search is over before Numba has loaded
TRIES = 8  # local changes between two steps of the wavefront
STEP = 1_000  # states
MEMORY = 2**30  # bytes of a wavefront
MEMORY_IF_FAR = 2**26  # while it has not come half of the way


Permit: TypeAlias = Callable[[], bool]  # says whether a search may go on


class Best(NamedTuple):
    bought: Mask
    bound: int  # no set costs less


def cheapest(layers: Sequence[Layer], prices: Prices, permit: Permit) -> Best:
    """The layers must close if all allowed rows are bought. Those that are free all are."""
    if not layers:
        return Best(np.zeros(len(prices), dtype=np.bool_), 0)
    is_large = sum(layer.matrix.nnz for layer in layers) > MOST_ENTRIES
    layers, rows, bought = reduced(layers, prices)
    settled = int(prices[bought].sum())
    if not layers:
        return Best(bought, settled)

    prices, labels = prices[rows], components(layers)
    rest = completed(layers, prices, np.zeros(len(rows), dtype=np.bool_))
    bounds, sizes = least_prices(layers, prices, labels), np.bincount(labels)
    unproved = np.flatnonzero(totals(prices, labels, rest) > bounds)
    for label in unproved[np.argsort(sizes[unproved], kind="stable")]:
        if is_large or sizes[label] > MOST_ROWS or not permit():
            break
        own = np.flatnonzero(labels == label)
        parts = [layer.part(own) for layer in layers if layer.is_open[own].any()]
        with pace_for(len(own)):
            best = _searched(parts, prices[own], Best(rest[own], int(bounds[label])), permit)
        rest[own], bounds[label] = best.bought, best.bound
    bought[rows[rest]] = True
    return Best(bought, settled + int(bounds.sum()))


def pace_for(n: int) -> AbstractContextManager[None]:
    """A search calls its kernels so often that they are worth compiling for small input too."""
    return compiled() if n > INTERPRETED_UP_TO else nullcontext()


def trimmed(layers: Sequence[Layer], bought: Mask, rows: Sequence[int]) -> Mask:
    """The set without those of `rows`, taken in turn, that it can spare."""
    kept = bought.copy()
    for row in rows:
        kept[row] = False
        kept[row] = not all(layer.force(kept).is_complete for layer in layers)
    return kept


def _searched(layers: list[Layer], prices: Prices, best: Best, permit: Permit) -> Best:
    if (doubles := twins(layers, prices)).any():
        rest = cheapest(layers, np.where(doubles, 0, prices), permit)
        bought = min(rest.bought, best.bought, key=lambda each: prices[each].sum())
        return Best(bought, max(best.bound, rest.bound + int(prices[doubles].sum())))

    bought, bound = best.bought, best.bound
    wavefront, nearby = Wavefront(layers, prices), _nearby(layers, prices, bought)
    price, idle, steps = int(prices[bought].sum()), 0, 0
    while bound < price and permit():
        has_room = wavefront.memory <= (MEMORY if 2 * bound > price else MEMORY_IF_FAR)
        if has_room:
            better = wavefront.step(price, STEP)
            bought = bought if better is None else better
            bound, steps = max(bound, wavefront.bound), steps + 1
        elif idle > 5 * len(prices):
            break
        # The longer local changes have been in vain, the more rarely they are tried.
        if bound < prices[bought].sum() and (not has_room or steps * len(prices) > 4 * idle):
            tried = [next(nearby) for _ in range(TRIES)]
            bought, steps = min(bought, *tried, key=lambda each: prices[each].sum()), 0
            idle = 0 if prices[bought].sum() < price else idle + TRIES
        price = int(prices[bought].sum())
    return Best(bought, bound)


def _nearby(layers: list[Layer], prices: Prices, bought: Mask) -> Iterator[Mask]:
    """A walk over sets that work. Each step drops a few rows and completes the rest afresh."""
    random = np.random.default_rng(0)
    while True:
        start = bought.copy()
        start[random.permutation(np.flatnonzero(bought))[: random.integers(1, 5)]] = False
        shuffled = [Layer(x.matrix[:, random.permutation(x.width)], x.is_open) for x in layers]
        other = completed(shuffled[:: random.choice([1, -1])], prices, start)
        rows = random.permutation(np.flatnonzero(other))
        other = trimmed(layers, other, rows[np.argsort(-prices[rows], kind="stable")].tolist())
        if prices[other].sum() <= prices[bought].sum():
            bought = other
        yield bought
