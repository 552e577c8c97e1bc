"""Buy rows until forcing closes a layer, in linear time. To *buy* a row is to give it an input.

A column is *live* while it has a sure entry in an open row. Three steps lose nothing:

1. Forcing.
2. A row with no sure entry in a live column must be bought.
3. A *leaf* is a row that is in one live column alone. That column is kept to close it last, unless
   it could close a dearer row: whoever buys the leaf may as well buy that other row.

When none applies, a guess buys all rows but one of a column with the fewest open rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from combinatorial.forcing.layer import SURE, Layer
from combinatorial.jit import kernel
from combinatorial.pattern import Index, Mask, workspace

Prices: TypeAlias = NDArray[np.int64]
FORBIDDEN = 2**62  # the price of such a row; all others together cost less

# A column has a record of its open rows: all, the sure ones, and what the forbidden ones add up to.
OPEN, SURE_OPEN, BLOCKED = range(3)
# A row has one of its live columns: all, and the sure ones.
LIVE, SURE_LIVE = range(2)


class Swept(NamedTuple):
    bought: Mask
    turn: Index  # when each row is closed; a bought one as late as is easily seen to do
    is_open: Mask
    is_live: Mask


def sweep(layer: Layer, prices: Prices, may_wait: Mask | None = None, guess: bool = True) -> Swept:
    """The layer must close if all allowed rows are bought. Only rows that `may_wait` are leaves."""
    n, width = layer.n, layer.width
    is_open, bought, turn = layer.is_open.copy(), np.zeros(n, dtype=np.bool_), workspace(n, -1)
    columns, places = workspace(3 * width, 0), layer.matrix.nnz + width
    if 2 * places >= 2**31:
        raise ValueError("the pattern is too large for 32-bit indices")
    _sweep(
        *layer.by_row,
        *layer.by_column,
        prices,
        layer.is_open if may_wait is None else may_wait,
        guess,
        is_open,
        bought,
        turn,
        columns,
        workspace(2 * n, 0),
        np.zeros(width, dtype=np.int64),
        workspace(3 * n),
        workspace(n + 2, -1),
        workspace(2 * places),
    )
    return Swept(bought, turn, is_open, columns[SURE_OPEN::3] > 0)


def completed(layers: Sequence[Layer], prices: Prices, start: Mask) -> Mask:
    """`start`, and what a sweep of each layer in turn adds to it."""
    for layer in layers:
        start = start | sweep(layer.within(~start), prices).bought
    return start


@kernel
def _sweep(
    indptr: Index,
    indices: Index,
    kinds: Any,
    starts: Index,
    members: Index,
    member_kinds: Any,
    prices: Prices,
    may_wait: Mask,
    guess: bool,
    is_open: Mask,
    bought: Mask,
    turn: Index,
    columns: Index,
    rows: Index,
    dearest: Prices,  # of the rows that each column could close at the start
    doubtful: Index,  # a stack of rows to which step 2 or 3 may apply
    buckets: Index,  # by the number of open rows, the last link to a column that had so many
    links: Index,  # each is a column and the link before it
) -> None:
    n = len(is_open)
    front, back, n_doubtful, n_links, lowest = 0, n - 1, 0, 0, 0

    def offer(column: int) -> None:
        nonlocal n_links, lowest
        size = columns[3 * column + OPEN]
        if columns[3 * column + BLOCKED] <= SURE and (guess or size == 1):
            links[n_links], links[n_links + 1], buckets[size] = column, buckets[size], n_links
            n_links += 2
            lowest = min(lowest, int(size))

    def retire(column: int) -> None:
        nonlocal n_doubtful
        columns[3 * column + SURE_OPEN] = 0
        for place in range(starts[column], starts[column + 1]):
            member = members[place]
            if is_open[member]:
                rows[2 * member + LIVE] -= 1
                rows[2 * member + SURE_LIVE] -= member_kinds[place] == SURE
                is_lost = member_kinds[place] == SURE and rows[2 * member + SURE_LIVE] == 0
                if is_lost or rows[2 * member + LIVE] == 1:
                    doubtful[n_doubtful] = member
                    n_doubtful += 1

    def close(row: int) -> None:
        nonlocal front
        is_open[row], turn[row] = False, front
        front += 1
        for entry in range(indptr[row], indptr[row + 1]):
            record = 3 * indices[entry]
            if columns[record + SURE_OPEN] > 0:
                columns[record + OPEN] -= 1
                columns[record + SURE_OPEN] -= kinds[entry] == SURE
                columns[record + BLOCKED] -= kinds[entry] * (prices[row] == FORBIDDEN)
                if columns[record + SURE_OPEN] > 0:
                    offer(indices[entry])
                elif columns[record + OPEN] > 0:
                    retire(indices[entry])

    for column in range(len(dearest)):
        for place in range(starts[column], starts[column + 1]):
            row = members[place]
            if is_open[row]:
                columns[3 * column + OPEN] += 1
                columns[3 * column + BLOCKED] += member_kinds[place] * (prices[row] == FORBIDDEN)
                if member_kinds[place] == SURE:
                    columns[3 * column + SURE_OPEN] += 1
                    dearest[column] = max(dearest[column], prices[row])
        if columns[3 * column + SURE_OPEN] > 0:
            offer(column)
            for place in range(starts[column], starts[column + 1]):
                rows[2 * members[place] + LIVE] += 1
                rows[2 * members[place] + SURE_LIVE] += member_kinds[place] == SURE
    for row in range(n):
        if is_open[row] and (rows[2 * row + SURE_LIVE] == 0 or rows[2 * row + LIVE] == 1):
            doubtful[n_doubtful] = row
            n_doubtful += 1

    while True:
        if buckets[1] < 0 and n_doubtful > 0:
            n_doubtful -= 1
            row = doubtful[n_doubtful]
            if not is_open[row]:
                continue
            if rows[2 * row + LIVE] == 0:
                is_open[row], bought[row], turn[row] = False, True, back
                back -= 1
            elif rows[2 * row + SURE_LIVE] == 0:
                bought[row] = True
                close(row)
            elif may_wait[row]:
                entry = indptr[row]
                while columns[3 * indices[entry] + SURE_OPEN] == 0:
                    entry += 1
                if prices[row] >= dearest[indices[entry]]:
                    is_open[row], turn[row] = False, back
                    back -= 1
                    retire(indices[entry])
        elif lowest > n:
            return
        elif buckets[lowest] < 0:
            lowest += 1
        else:
            column, buckets[lowest] = links[buckets[lowest]], links[buckets[lowest] + 1]
            if columns[3 * column + SURE_OPEN] == 0:
                continue
            spared = -1
            for place in range(starts[column], starts[column + 1]):
                row = members[place]
                is_dearer = spared < 0 or prices[row] > prices[spared]
                if is_open[row] and member_kinds[place] == SURE and is_dearer:
                    spared = row
            for place in range(starts[column], starts[column + 1]):
                if is_open[members[place]] and members[place] != spared:
                    bought[members[place]] = True
                    close(members[place])
            close(spared)
