"""First-in first-out push-relabel with global relabelling (Kaya, Langguth, Manne and Uçar).

A column's *label* is a lower bound on the number of rows that must move on before it comes free.
An *active* row is unmatched and takes its column of lowest label, whose row turns active in its
place. A row with only unreachable columns starts no augmenting path and is dropped.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from combinatorial.jit import kernel, prefetch
from combinatorial.pattern import Index, Matching, Pattern, workspace

UNREACHABLE = 2**31 - 2


def push_relabel(
    pattern: Pattern, by_column: Pattern, matching: Matching, active: Index, rounds: int
) -> bool:
    """Augment `matching` from the `active` rows for some rounds. True if no active row is left.

    `by_column` is the transpose, or the part of it in which augmenting paths can run.
    """
    count = len(active)
    if count == 0:
        return True
    label = workspace(pattern.n_columns)
    queue = workspace(pattern.n_rows + pattern.n_columns + 1)
    seen = np.empty(pattern.n_rows // 8 + 1, dtype=np.uint8)
    for _ in range(rounds):
        seen.fill(0)
        work = _relabel(by_column.indptr, by_column.indices, *matching, label, queue, seen)
        budget = work // 3 + pattern.n_columns // 8 + 1
        count = _push(*pattern[:2], *matching, label, active, count, queue, budget)
        if count == 0:
            return True
    return False


@kernel
def _relabel(
    column_start: Index,
    rows: Index,
    column_of: Index,
    row_of: Index,
    label: Index,
    queue: Index,
    seen: NDArray[np.uint8],  # a bit for each row, so that it stays in the cache
) -> int:
    """Make every label exact by a breadth-first search from the free columns. Return the work."""
    head, tail = 0, 0
    for column in range(len(row_of)):
        free = row_of[column] < 0 and column_start[column] < column_start[column + 1]
        label[column] = 0 if free else UNREACHABLE
        queue[tail] = column
        tail += int(free)

    distance, work = 0, 0
    while head < tail:
        distance += 1
        level_end = tail
        # Queue the new rows of this level's columns.
        for position in range(head, level_end):
            if position + 16 < level_end:
                prefetch(column_start, queue[position + 16])
                prefetch(rows, column_start[queue[position + 8]])
            start, end = column_start[queue[position]], column_start[queue[position] + 1]
            work += int(end - start)
            for entry in range(start, end):
                row = int(rows[entry])
                bits = int(seen[row >> 3])
                seen[row >> 3] = bits | 1 << (row & 7)
                queue[tail] = row
                tail += 1 - (bits >> (row & 7) & 1)

        # Replace each of them by its column; these form the next level.
        head, rows_end, tail = level_end, tail, level_end
        for position in range(head, rows_end):
            if position + 16 < rows_end:
                prefetch(column_of, queue[position + 16])
            queue[tail] = column_of[queue[position]]
            prefetch(label, queue[tail])
            tail += int(queue[tail] >= 0)
        for position in range(head, tail):
            if position + 16 < tail:
                prefetch(label, queue[position + 16])
            label[queue[position]] = distance
    return work


@kernel
def _push(
    indptr: Index,
    indices: Index,
    column_of: Index,
    row_of: Index,
    label: Index,
    active: Index,
    count: int,
    choice: Index,
    budget: int,
) -> int:
    """Push until about `budget` entries are scanned. Return how many rows are still active."""
    while count > 0 and budget > 0:
        # Each active row chooses a column, which is then one step worse than its second choice.
        for position in range(count):
            if position + 24 < count:
                prefetch(indptr, active[position + 24])
                prefetch(indices, indptr[active[position + 16]])
                for entry in range(indptr[active[position + 8]], indptr[active[position + 8] + 1]):
                    prefetch(label, indices[entry])
            start, end = indptr[active[position]], indptr[active[position] + 1]
            budget -= int(end - start) + 1
            best, lowest, second = -1, UNREACHABLE, UNREACHABLE
            for entry in range(start, end):
                value = label[indices[entry]]
                second = min(second, max(value, lowest))
                best = indices[entry] if value < lowest else best
                lowest = min(lowest, value)
            choice[position] = best
            if best >= 0:
                label[best] = min(second + 1, UNREACHABLE)

        # The rows take their columns, in the same order.
        displaced = 0
        for position in range(count):
            if position + 16 < count:
                prefetch(row_of, choice[position + 16])
                prefetch(column_of, active[position + 16])
            row, column = active[position], choice[position]
            column_of[row] = column
            if column >= 0:
                active[displaced], row_of[column] = row_of[column], row
                displaced += int(active[displaced] >= 0)
        count = displaced

    for position in range(count):
        column_of[active[position]] = -1
    return count
