"""Linear searches: what can be reached, and what lies upstream."""

from __future__ import annotations

import numpy as np

from combinatorial.jit import kernel, prefetch
from combinatorial.pattern import Index, Mask, Matching, Pattern, workspace

NONE = 2**31 - 1  # larger than every label


def reach(pattern: Pattern, start: Mask, row_of: Index | None = None) -> Mask:
    """The rows reached from `start` by going to a row's columns and on to their rows, repeatedly.

    With a matching's `row_of` these are the alternating paths. By default column i leads to row i.
    """
    if row_of is None:
        row_of = np.arange(pattern.n_columns, dtype=np.int32)
    reached = start.copy()
    queue = workspace(pattern.n_rows)
    seeds = np.flatnonzero(start)
    queue[: len(seeds)] = seeds
    _spread(pattern.indptr, pattern.indices, row_of, reached, queue, len(seeds))
    return reached


def spare_columns(pattern: Pattern, matching: Matching) -> Mask:
    """The columns that some maximum matching leaves free, from any one of them."""
    return reach(pattern.transposed(), matching.row_of < 0, matching.column_of)


def lowest_upstream(feeders: Pattern, labels: Index) -> Index:
    """For each block, the lowest label in or upstream of it. Feeders have lower numbers."""
    lowest = labels.astype(np.int32)
    _inherit_lowest(feeders.indptr, feeders.indices, lowest)
    return lowest


@kernel
def _spread(
    indptr: Index, indices: Index, row_of: Index, reached: Mask, queue: Index, tail: int
) -> None:
    head = 0
    while head < tail:
        if head + 24 < tail:
            prefetch(indptr, queue[head + 24])
            prefetch(indices, indptr[queue[head + 16]])
        row = queue[head]
        head += 1
        for entry in range(indptr[row], indptr[row + 1]):
            onward = row_of[indices[entry]]
            if onward >= 0 and not reached[onward]:
                reached[onward], queue[tail] = True, onward
                tail += 1


@kernel
def _inherit_lowest(indptr: Index, indices: Index, lowest: Index) -> None:
    for block in range(len(lowest)):
        least = lowest[block]
        for entry in range(indptr[block], indptr[block + 1]):
            if lowest[indices[entry]] < least:
                least = lowest[indices[entry]]
        lowest[block] = least
