"""A greedy pass, then one breadth-first search for each row left over, under a budget."""

from __future__ import annotations

import numpy as np

from combinatorial.jit import kernel
from combinatorial.pattern import Index, Matching, Pattern, workspace

DEAD = 2**31 - 1  # no augmenting path passes through this column, now or later


def breadth_first(pattern: Pattern, matching: Matching, budget: int) -> bool:
    """Augment `matching`, following about `budget` edges at most. True if it is then maximum."""
    roots = np.empty(pattern.n_rows, dtype=np.int32)
    count = _take_free_columns(pattern.indptr, pattern.indices, *matching, roots)
    seen_by = workspace(pattern.n_columns, -1)
    parent, queue = (np.empty(pattern.n_rows, dtype=np.int32) for _ in range(2))
    return _augment_each(*pattern[:2], *matching, roots[:count], seen_by, parent, queue, budget)


@kernel
def _take_free_columns(
    indptr: Index, indices: Index, column_of: Index, row_of: Index, left_over: Index
) -> int:
    """Give each unmatched row its first free column. List the non-empty rows that find none."""
    count = 0
    for row in range(len(column_of)):
        if column_of[row] >= 0:
            continue
        for entry in range(indptr[row], indptr[row + 1]):
            if row_of[indices[entry]] < 0:
                column_of[row], row_of[indices[entry]] = indices[entry], row
                break
        left_over[count] = row
        count += int(column_of[row] < 0 and indptr[row] < indptr[row + 1])
    return count


@kernel
def _augment_each(
    indptr: Index,
    indices: Index,
    column_of: Index,
    row_of: Index,
    roots: Index,
    seen_by: Index,  # the last search that saw each column; the roots ascend
    parent: Index,  # the row that would take each queued row's column
    queue: Index,
    budget: int,
) -> bool:
    for position in range(len(roots)):
        if budget <= 0:
            return False
        row = root = queue[0] = roots[position]
        head, tail, free = 0, 1, -1
        while head < tail and free < 0:
            row = queue[head]
            head += 1
            budget -= int(indptr[row + 1] - indptr[row])
            for entry in range(indptr[row], indptr[row + 1]):
                column = indices[entry]
                if seen_by[column] < root:
                    owner = row_of[column]
                    if owner < 0:
                        free = column
                        break
                    seen_by[column], parent[owner], queue[tail] = root, row, owner
                    tail += 1

        if free < 0:
            for visited in range(1, tail):
                seen_by[column_of[queue[visited]]] = DEAD
        while free >= 0:
            row_of[free] = row
            column_of[row], free = free, column_of[row]
            row = parent[row]
    return True
