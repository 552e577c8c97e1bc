"""What the deletion of a node, that is of a row with a column, does to the unmatched rows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from combinatorial.components import strong_components
from combinatorial.constrained import Cover
from combinatorial.jit import COMPILE_ABOVE, compiled_if, kernel
from combinatorial.pattern import Index, Mask, Matching, Pattern
from combinatorial.search import reach, spare_columns

RISES, STAYS, FALLS = range(3)
BATCH = 62  # questions that one word answers together


def deletion_effects(pattern: Pattern, cover: Cover, matching: Matching, partner: Index) -> Index:
    """Whether the number of unmatched rows RISES, STAYS or FALLS without a row and its `partner`.

    It also rises if the other required rows can no longer be covered. The cover must be complete.
    """
    effects = FALLS - _pairs_lost(pattern, matching, partner)
    is_missed = ~spare_columns(cover.pattern, cover.matching)[partner]
    is_missed[cover.rows] = _pairs_lost(cover.pattern, cover.matching, partner[cover.rows]) == 2
    effects[is_missed] = RISES
    return effects


def _pairs_lost(pattern: Pattern, matching: Matching, partner: Index) -> Index:
    """By how much a maximum matching shrinks without each row and its partner: 0, 1 or 2.

    A row or column costs a pair if every maximum matching has it. Both together cost only one if
    an alternating path leads from the row that loses its column to the column that loses its row.
    """
    column_of, row_of = matching
    needed_rows = ~reach(pattern, column_of < 0, row_of)
    needed_columns = ~spare_columns(pattern, matching)
    lost = needed_rows.astype(np.int32) + needed_columns[partner]

    rows = np.flatnonzero(lost == 2)
    rows = rows[needed_columns[column_of[rows]]]  # a needed column has no path to another kind
    block, feeders = strong_components(pattern, row_of, needed_columns)
    lost[rows] -= _leads(feeders, block[partner[rows]], block[column_of[rows]])
    return lost


def _leads(feeders: Pattern, starts: Index, ends: Index) -> Mask:
    """Whether each start is its end or lies downstream of it. Feeders have lower numbers."""
    answers: Mask = starts == ends
    asked = np.flatnonzero(starts > ends)
    asked = asked[np.argsort(starts[asked], kind="stable")]  # a batch then spans few blocks
    found, words = np.zeros(len(asked), dtype=np.bool_), np.zeros(feeders.n_rows, dtype=np.int64)
    with compiled_if(feeders.size * len(asked) > 4 * BATCH * COMPILE_ABOVE):
        _sweep(feeders.indptr, feeders.indices, starts[asked], ends[asked], words, found)
    answers[asked] = found
    return answers


@kernel
def _sweep(
    indptr: Index, indices: Index, starts: Index, ends: Index, words: NDArray[np.int64], found: Mask
) -> None:
    """Give each start of a batch a bit, and hand the bits upstream as far as the lowest end."""
    for first in range(0, len(starts), BATCH):
        last, lowest = min(first + BATCH, len(starts)), ends[first]
        for question in range(first, last):
            words[starts[question]] |= 1 << (question - first)
            lowest = min(lowest, ends[question])
        for block in range(starts[last - 1], lowest, -1):
            if words[block]:
                for entry in range(indptr[block], indptr[block + 1]):
                    if indices[entry] >= lowest:
                        words[indices[entry]] |= words[block]
        for question in range(first, last):
            found[question] = (words[ends[question]] >> (question - first)) & 1 == 1
        for block in range(lowest, starts[last - 1] + 1):
            words[block] = 0
