"""A search through all ways to fill the two slots of each input, one for each layer."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from combinatorial import timing
from combinatorial.forcing.cheapest import compiled_if_large
from combinatorial.forcing.layer import SURE, Layer
from combinatorial.jit import kernel
from combinatorial.pattern import Index, Mask, workspace

EMPTY = -1


def search_fewer(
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
        with compiled_if_large(layers[0].n):
            if not search.run(deadline, most_steps):
                return slots, False
        if search.found is None:
            break
        slots = search.found
    return slots, True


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
            if step == most_steps or timing.now() >= deadline:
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
