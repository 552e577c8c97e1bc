"""The fewest inputs with which forcing closes both layers, or bounds on their number.

An input closes at most one row in each layer, so it has a *slot* for each. If the two hold
different rows, it can close the one only once the other is closed in that layer too.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from combinatorial.forcing.cheapest import MOST_ROWS, Best, are_large, cheapest, pace_for
from combinatorial.forcing.greedy import FORBIDDEN, Prices, completed, sweep
from combinatorial.forcing.layer import SURE, Layer
from combinatorial.jit import kernel, together
from combinatorial.pattern import Index, Mask, workspace

EMPTY = -1
FIRST_TRY = 2_000  # steps of the search that keeps a cheapest set of the harder layer


class Inputs(NamedTuple):
    slots: Index  # a column for each input, with its two rows or twice its one
    bound: int  # no fewer work
    ran_out: bool = False  # a step used up its share of the time


def fewest_inputs(layers: Sequence[Layer], allowed: Mask, deadline: float) -> Inputs:
    """The layers must close if all allowed rows have an input."""
    prices = _prices(allowed)
    if len(layers) < 2:
        bought, bound = cheapest(layers, prices, deadline)
        return Inputs(np.tile(np.flatnonzero(bought).astype(np.int32), (2, 1)), bound)

    # Each layer alone gives a bound. The easier one matters only while it might be the harder.
    one, other = (partial(cheapest, [layer], prices, deadline, brief=True) for layer in layers)
    alone = list(zip(together(one, other, layers[1].matrix.nnz), layers, strict=True))
    alone.sort(key=lambda each: -np.count_nonzero(each[0].bought))
    is_small = np.count_nonzero(layers[0].is_open | layers[1].is_open) <= MOST_ROWS
    bound = max(best.bound for best, _ in alone)
    ran_out = False

    def within_share(part: Sequence[Layer], share: float) -> Best:
        nonlocal ran_out
        end = deadline * share + time.monotonic() * (1 - share)
        found = cheapest(part, prices, end, brief=not is_small)
        ran_out |= time.monotonic() >= end
        return found

    for number, (best, layer) in enumerate(alone if is_small else ()):
        if np.count_nonzero(best.bought) > bound:
            further = within_share([layer], 0.6)
            alone[number] = min(best, further, key=lambda each: each.bought.sum()), layer
            bound = max(bound, further.bound)
    [(best, harder), (_, easier)] = sorted(alone, key=lambda each: -each[0].bought.sum())
    slots, aim = _paired(harder, easier, best.bought, prices), max(int(best.bought.sum()), 1)
    if are_large(layers):
        return Inputs(slots, bound)

    # If even the harder layer alone is not solved, a search of both would never end.
    sides, is_searched = [harder, easier], is_small and bound == best.bought.sum()
    if is_small:
        slots, _ = _fewer(sides, [best.bought, allowed], slots, aim, deadline, FIRST_TRY)
    if slots.shape[1] > aim:
        both = within_share(layers, 0.5 if is_searched else 1).bought
        slots = min(slots, _paired(harder, easier, both, _prices(both)), key=np.size)
    if is_searched:
        slots, is_proved = _fewer(sides, [allowed, allowed], slots, aim, deadline, None)
        bound = slots.shape[1] if is_proved else bound
    return Inputs(slots, bound, ran_out)


def _fewer(
    layers: list[Layer],
    allowed: list[Mask],
    slots: Index,
    aim: int,
    deadline: float,
    most_steps: int | None,
) -> tuple[Index, bool]:
    """Inputs that are fewer, down to `aim`, and whether the search for still fewer has ended."""
    while slots.shape[1] > aim:
        search = _Search(layers, allowed, slots.shape[1] - 1)
        with pace_for(layers[0].n):
            if not search.run(deadline, most_steps):
                return slots, False
        if search.found is None:
            break
        slots = search.found
    return slots, True


def _prices(allowed: Mask) -> Prices:
    return np.where(allowed, 1, FORBIDDEN)


def _paired(harder: Layer, easier: Layer, first: Mask, prices: Prices) -> Index:
    """An input for each of `first`, and for each row that the other layer needs beside them.

    Two become one where each layer closes the other's row before it needs its own.
    """
    early, late = together(
        lambda: sweep(harder, _prices(first)),
        lambda: sweep(easier, _prices(completed([easier], prices, first))),
        harder.matrix.nnz,
    )
    own, others = (
        np.flatnonzero(one.bought & ~other.bought).astype(np.int32)
        for one, other in ((early, late), (late, early))
    )
    # Take the rows in the harder layer's order. Each of its own then joins the waiting row that
    # the easier layer needs soonest after it has closed this one.
    rows = np.concatenate([own, others])
    rows = rows[np.argsort(early.turn[rows], kind="stable")]
    by_need = others[np.argsort(late.turn[others], kind="stable")]
    place = workspace(harder.n, 0)
    place[own] = np.searchsorted(late.turn[by_need], late.turn[own])
    place[by_need] = np.arange(len(by_need))
    partner = np.arange(harder.n, dtype=np.int32)
    tree = np.zeros(2 << len(by_need).bit_length(), dtype=np.bool_)
    _join(rows, early.bought, place, by_need, tree, partner)
    kept = np.flatnonzero(early.bought | (late.bought & (partner != EMPTY))).astype(np.int32)
    return np.stack([kept, partner[kept]])


@kernel
def _join(
    rows: Index,
    is_own: Mask,
    place: Index,
    by_need: Index,
    tree: Mask,  # a binary tree over `by_need`, true above every waiting row
    partner: Index,
) -> None:
    leaves = len(tree) // 2
    for row in rows:
        node = leaves + place[row]
        if not is_own[row]:
            while node > 0:
                tree[node], node = True, node // 2
            continue
        while node > 1 and not tree[node]:
            node = node + 1 if node % 2 == 0 else (node + 1) // 2 if node & (node + 1) else 0
        if node > 1:
            while node < leaves:
                node = 2 * node if tree[2 * node] else 2 * node + 1
            partner[row], partner[by_need[node - leaves]] = by_need[node - leaves], EMPTY
            tree[node] = False
            while node > 1:
                node //= 2
                tree[node] = tree[2 * node] or tree[2 * node + 1]


class _Search:
    """Depth first: some empty slot must take a row of the smallest fort that is found."""

    def __init__(self, layers: list[Layer], allowed: list[Mask], n_inputs: int) -> None:
        self.layers, self.allowed = layers, allowed
        self.slots = np.full((2, n_inputs), EMPTY, dtype=np.int32)
        self.ruled_out: set[tuple[int, int, int]] = set()  # a layer, an input and a row
        self.found: Index | None = None

    def run(self, deadline: float, most_steps: int | None) -> bool:
        """Whether it came to an end."""
        path = [self._choices()]
        for step in count():
            if not path or self.found is not None:
                return True
            if step == most_steps or time.monotonic() >= deadline:
                break
            if next(path[-1], False):
                path.append(self._choices())
            else:
                path.pop()
        return False

    def _choices(self) -> Iterator[bool]:
        """Fill one more slot in each way that may lead on, and empty it again."""
        slots, forts = self.slots, []
        for side in (0, 1):
            fort = self._fort(side)
            if fort is not None and not fort:
                return
            forts += [(side, fort)] if fort else []
        if not forts:
            used = slots[:, (slots != EMPTY).any(axis=0)]
            filled = np.sort(np.where(used == EMPTY, used[::-1], used), axis=0)
            self.found = np.unique(filled, axis=1)  # one input can do the work of its mirror image
            return

        (side, fort), tried = forts[0], set[tuple[int, int, int]]()
        others = slots[1 - side].tolist()
        empty = np.flatnonzero(slots[side] == EMPTY).tolist()
        unused = [number for number in empty if others[number] == EMPTY]  # all are alike
        options = [(row, number) for number in empty for row in fort if number not in unused[1:]]
        for row, number in sorted(options, key=lambda each: others[each[1]] != each[0]):
            if (side, number, row) not in self.ruled_out:
                slots[side, number] = row
                yield True
                slots[side, number] = EMPTY
                alike = unused if others[number] == EMPTY else [number]
                tried |= {(side, each, row) for each in alike} - self.ruled_out
                self.ruled_out |= tried
        self.ruled_out -= tried

    def _fort(self, side: int) -> list[int] | None:
        """The allowed rows of a small fort, or None. No rows if the empty slots cannot do."""
        layer, (own, other) = self.layers[side], self.slots[:: 1 - 2 * side]
        smallest = workspace(layer.n)
        size = _pack_forts(
            *layer.by_row,
            self.allowed[side],
            own,
            other,
            layer.is_open.copy(),
            workspace(2 * layer.width, 0),
            workspace(layer.n),
            workspace(layer.n),
            smallest,
        )
        return None if size < 0 else smallest[:size].tolist()


@kernel
def _pack_forts(
    indptr: Index,
    indices: Index,
    kinds: Any,
    allowed: Mask,
    own: Index,
    other: Index,
    is_open: Mask,
    tallies: Index,  # for each column the sum of its open entries, and the XOR of their rows
    trail: Index,
    fort: Index,
    smallest: Index,
) -> int:
    """The size of the smallest of some disjoint forts: -1 for none, 0 for too many."""
    n, done, closed, n_open, n_empty = len(is_open), 0, 0, 0, 0

    def close(row: int) -> None:
        nonlocal closed
        if is_open[row]:
            is_open[row], trail[closed] = False, row
            closed += 1

    def reopen(row: int) -> None:
        is_open[row] = True
        for entry in range(indptr[row], indptr[row + 1]):
            tallies[2 * indices[entry]] += kinds[entry]
            tallies[2 * indices[entry] + 1] ^= row

    def force() -> None:
        nonlocal done
        while True:
            while done < closed:
                row = trail[done]
                done += 1
                for entry in range(indptr[row], indptr[row + 1]):
                    tallies[2 * indices[entry]] -= kinds[entry]
                    tallies[2 * indices[entry] + 1] ^= row
                    if tallies[2 * indices[entry]] == SURE:
                        close(tallies[2 * indices[entry] + 1])
            for number in range(len(own)):
                is_shared = other[number] != EMPTY and other[number] != own[number]
                if own[number] != EMPTY and not (is_shared and is_open[other[number]]):
                    close(own[number])
            if done == closed:
                return

    def undo(kept: int) -> None:
        nonlocal done, closed
        for place in range(kept, closed):
            reopen(trail[place])
        done = closed = kept

    for row in range(n):
        if is_open[row]:
            reopen(row)
            n_open += 1
    for number in range(len(own)):
        n_empty += own[number] == EMPTY
    force()

    best = -1
    while closed < n_open:
        if n_empty == 0:
            return 0
        n_empty, before, size = n_empty - 1, closed, 0
        for row in range(n):  # close each row that leaves something open
            if is_open[row] and allowed[row]:
                kept = closed
                close(row)
                force()
                if closed == n_open:
                    undo(kept)
                    fort[size] = row
                    size += 1
        if size == 0:
            return 0
        if best < 0 or size < best:
            best = size
            for place in range(size):
                smallest[place] = fort[place]
        undo(before)
        for place in range(size):
            close(fort[place])
        force()
    return best
