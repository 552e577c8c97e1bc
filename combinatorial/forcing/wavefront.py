"""The cheapest rows to buy, by Dijkstra's search over the sets that forcing leaves open.

A move buys all open rows of a column but one, which the column then closes. Every forcing set is a
chain of such moves. Brimkov, Fast and Hicks describe the method for graphs, as "wavefront". Here a
bought row closes in both layers, and the first layer is finished before the second.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from combinatorial.forcing.greedy import FORBIDDEN, Prices
from combinatorial.forcing.layer import SURE, Layer
from combinatorial.jit import kernel
from combinatorial.pattern import Index, Mask

BITS = 32  # rows in a word of a state
# A state's record holds the state before it, the move from there, and then its open rows.
PARENT, MOVE, WORDS = range(3)
# The places in `progress`.
STATES, FILED, WAITING, BEST, LAST_STATE, LAST_MOVE = range(6)
PRIME = 2_147_483_629


class Wavefront:
    """A search that runs in steps. Every open row must have a sure entry."""

    def __init__(self, layers: Sequence[Layer], prices: Prices) -> None:
        self.memory = 2**25  # the bytes that it may take; a search that is promising raises them
        is_open = np.concatenate([layer.is_open for layer in layers])
        self._stack = Layer(sp.block_diag([layer.matrix for layer in layers], "csr"), is_open)
        self._n, self._split = len(prices), layers[0].width
        self._prices = np.tile(prices, len(layers))
        self._least = int(prices.min())
        self._size = WORDS + -(-len(is_open) // BITS)
        words = np.packbits(np.pad(is_open, (0, -len(is_open) % BITS)), bitorder="little")
        self._records = np.concatenate([np.zeros(WORDS, dtype=np.uint32), words.view("<u4")])
        self._costs, self._heap = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int32)
        self._table = np.zeros(0, dtype=np.int32)
        self._progress = np.array([1, 0, 1, FORBIDDEN, 0, 0], dtype=np.int64)

    @property
    def bound(self) -> int:
        """No set costs less."""
        best, is_over = int(self._progress[BEST]), self._progress[WAITING] == 0
        return best if is_over else min(best, int(self._costs[self._heap[0]]) + self._least)

    @property
    def has_room(self) -> bool:
        return self._capacity * (4 * self._size + 20) <= self.memory

    def step(self, to_beat: int, work: int) -> Mask | None:
        """Visit about `work` entries. The result is a set that costs less, if one turned up."""
        stack, self._progress[BEST] = self._stack, to_beat
        while work > 0 and self.bound < self._progress[BEST] and self.has_room:
            self._grow()
            work -= _expand(
                *stack.by_row,
                *stack.by_column,
                self._prices,
                self._n,
                self._split,
                self._least,
                work,
                self._records,
                self._costs,
                self._heap,
                self._table,
                self._progress,
                np.zeros(stack.n, dtype=np.bool_),
                np.zeros(2 * stack.width, dtype=np.int32),
                np.zeros(stack.n, dtype=np.int32),
            )
        return self._bought() if self._progress[BEST] < to_beat else None

    def _grow(self) -> None:
        if (factor := self._capacity // len(self._costs)) > 1:
            self._records, self._costs, self._heap = (
                np.concatenate([array, np.zeros(len(array) * (factor - 1), dtype=array.dtype)])
                for array in (self._records, self._costs, self._heap)
            )
            self._table = np.full(2 * len(self._costs), -1, dtype=np.int32)
            self._progress[FILED] = 0

    @property
    def _capacity(self) -> int:
        """A power of two, with room for all moves from one more state."""
        needed = int(self._progress[STATES]) + self._stack.matrix.nnz + 1
        return 1 << max(needed.bit_length(), 8)

    def _bought(self) -> Mask:
        starts, members, _ = self._stack.by_column
        bought = np.zeros(self._n, dtype=np.bool_)
        state, move = self._progress[[LAST_STATE, LAST_MOVE]].tolist()
        while True:
            record = self._records[state * self._size : (state + 1) * self._size]
            column = np.searchsorted(starts, move, "right") - 1
            for row in members[starts[column] : starts[column + 1]].tolist():
                is_open = record[WORDS + row // BITS] >> row % BITS & 1
                bought[row % self._n] |= bool(is_open) and row != members[move]
            if state == 0:
                return bought
            state, move = int(record[PARENT]), int(record[MOVE])


@kernel
def _expand(
    indptr: Index,
    indices: Index,
    kinds: Any,
    starts: Index,
    members: Index,
    member_kinds: Any,
    prices: Prices,
    n: int,  # rows in a layer
    split: int,  # columns in the first layer
    least: int,
    allowance: int,
    records: Any,
    costs: Prices,
    heap: Index,
    table: Index,  # finds the cheapest state with given open rows
    progress: Prices,
    is_open: Mask,
    tallies: Index,  # for each column the sum of its open entries, and the XOR of their rows
    trail: Index,  # the rows that one move closes
) -> int:
    """Go on while there is room for the moves from a state, and count the entries visited."""
    size, n_rows, done = len(records) // len(costs), len(is_open), 0

    def slot_of(state: int) -> int:
        mixed = 0
        for word in range(WORDS, size):
            mixed = (mixed + int(records[state * size + word])) * 1_103_515_245 % PRIME
        slot = mixed & (len(table) - 1)
        while table[slot] >= 0:
            word, other = WORDS, int(table[slot])
            while word < size and records[other * size + word] == records[state * size + word]:
                word += 1
            if word == size:
                break
            slot = (slot + 1) & (len(table) - 1)
        return slot

    def push(state: int) -> None:
        place = progress[WAITING]
        progress[WAITING] += 1
        while place > 0 and costs[heap[(place - 1) // 2]] > costs[state]:
            heap[place] = heap[(place - 1) // 2]
            place = (place - 1) // 2
        heap[place] = state

    def pop() -> int:
        progress[WAITING] -= 1
        first, last, place, child = int(heap[0]), heap[progress[WAITING]], 0, 1
        while child < progress[WAITING]:
            if child + 1 < progress[WAITING] and costs[heap[child + 1]] < costs[heap[child]]:
                child += 1
            if costs[heap[child]] >= costs[last]:
                break
            heap[place] = heap[child]
            place, child = child, 2 * child + 1
        heap[place] = last
        return first

    def reopen(row: int) -> None:
        is_open[row] = True
        for entry in range(indptr[row], indptr[row + 1]):
            tallies[2 * indices[entry]] += kinds[entry]
            tallies[2 * indices[entry] + 1] ^= row

    def play(column: int, spared: int) -> int:
        """Make a move, and count the rows that it closes."""
        head = tail = 0
        for place in range(starts[column], starts[column + 1]):
            if place != spared and is_open[members[place]]:
                for row in range(members[place], n_rows, n):
                    if is_open[row]:
                        is_open[row], trail[tail] = False, row
                        tail += 1
        while head < tail:
            row = trail[head]
            head += 1
            for entry in range(indptr[row], indptr[row + 1]):
                tally = 2 * indices[entry]
                tallies[tally] -= kinds[entry]
                tallies[tally + 1] ^= row
                if tallies[tally] == SURE and is_open[tallies[tally + 1]]:
                    is_open[tallies[tally + 1]], trail[tail] = False, tallies[tally + 1]
                    tail += 1
        return tail

    def note(parent: int, move: int, cost: int, closed: int) -> None:
        state = progress[STATES]
        for word in range(WORDS, size):
            records[state * size + word] = records[parent * size + word]
        for place in range(closed):
            records[state * size + WORDS + trail[place] // BITS] ^= 1 << trail[place] % BITS
        slot = slot_of(state)
        if table[slot] < 0 or costs[table[slot]] > cost:
            records[state * size + PARENT], records[state * size + MOVE] = parent, move
            table[slot], costs[state] = state, cost
            progress[STATES] += 1
            push(state)

    for state in range(progress[FILED], progress[STATES]):
        table[slot_of(state)] = state

    while done < allowance:
        is_full = progress[STATES] + len(members) + 1 >= len(costs)
        if is_full or progress[WAITING] == 0 or costs[heap[0]] + least >= progress[BEST]:
            break
        state, done = pop(), done + 3 * len(members)
        if table[slot_of(state)] != state:
            continue
        n_open, is_first_done = 0, True
        for tally in range(len(tallies)):
            tallies[tally] = 0
        for row in range(n_rows):
            is_open[row] = False
            if records[state * size + WORDS + row // BITS] >> row % BITS & 1:
                reopen(row)
                n_open, is_first_done = n_open + 1, is_first_done and row >= n

        for column in range(split * is_first_done, len(starts) - 1 if is_first_done else split):
            total, barred, dearest = 0, 0, -1
            for place in range(starts[column], starts[column + 1]):
                if is_open[members[place]]:
                    price = prices[members[place]]
                    total, barred = total + price % FORBIDDEN, barred + price // FORBIDDEN
                    is_dearer = dearest < 0 or price > prices[members[dearest]]
                    dearest = place if is_dearer and member_kinds[place] == SURE else dearest
            if dearest < 0:
                continue
            # In the last layer it is all the same which row is spared, except for the price.
            is_last = is_first_done or n_rows == n
            first, end = (dearest, dearest + 1) if is_last else (starts[column], starts[column + 1])
            for spared in range(first, end):
                price = prices[members[spared]]
                cost = costs[state] + total - price % FORBIDDEN
                is_move = is_open[members[spared]] and member_kinds[spared] == SURE
                if not is_move or barred > price // FORBIDDEN or cost >= progress[BEST]:
                    continue
                closed = play(column, spared)
                if closed == n_open:
                    progress[BEST], progress[LAST_STATE], progress[LAST_MOVE] = cost, state, spared
                elif cost + least < progress[BEST]:
                    note(state, spared, cost, closed)
                for place in range(closed):
                    reopen(trail[place])
                    done += 2 * (indptr[trail[place] + 1] - indptr[trail[place]])
    progress[FILED] = progress[STATES]
    return done
