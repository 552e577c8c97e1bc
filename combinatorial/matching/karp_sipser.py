"""A first matching: Karp and Sipser's rule for vertices of degree one, then a greedy choice.

Some maximum matching holds the only edge of such a vertex, so that part never needs revision. What
the rule leaves is the *core*. A *tally* keeps two numbers for each vertex v: at 2v its count of
unmatched neighbours, and at 2v + 1 their exclusive or, which is the neighbour when one is left.

The loops work in batches and prefetch, because on large patterns their cost is cache misses.
"""

from __future__ import annotations

from combinatorial.jit import kernel, prefetch
from combinatorial.pattern import Index, Matching, Pattern, workspace

TAKEN = 2**31 - 1


def karp_sipser(pattern: Pattern) -> tuple[Matching, Pattern, Index]:
    """A matching, a transposed pattern that holds the core, and the core's unmatched rows."""
    indptr, indices, n_columns = pattern
    column_of, row_of = matching = Matching.empty(pattern)
    queue, batch = (workspace(max(pattern.n_rows, n_columns) + 1) for _ in range(2))

    # Columns of degree one. Removing one with its row changes no other row's degree.
    column_tally = workspace(2 * n_columns, 0)
    _tally_columns(indptr, indices, column_tally)
    _peel(indptr, indices, column_tally, column_of, row_of, queue, batch)

    # Rows of degree one. Only the rows that are still unmatched need to be transposed.
    row_tally = workspace(2 * pattern.n_rows, 0)
    remaining = int(column_tally[::2].sum())
    by_column = Pattern(workspace(n_columns + 1), workspace(remaining), pattern.n_rows)
    _transpose_unmatched(indptr, indices, column_tally, column_of, *by_column[:2], row_tally)
    _peel(by_column.indptr, by_column.indices, row_tally, row_of, column_of, queue, batch)

    count = _match_greedily(indptr, indices, row_tally, column_tally, column_of, row_of, queue)
    return matching, by_column, queue[:count]


@kernel
def _tally_columns(indptr: Index, indices: Index, tally: Index) -> None:
    for row in range(len(indptr) - 1):
        for entry in range(indptr[row], indptr[row + 1]):
            if entry + 32 < len(indices):
                prefetch(tally, 2 * indices[entry + 32])
            tally[2 * indices[entry]] += 1
            tally[2 * indices[entry] + 1] ^= row


@kernel
def _peel(
    indptr: Index,
    indices: Index,
    tally: Index,
    column_of: Index,
    row_of: Index,
    queue: Index,
    batch: Index,
) -> None:
    """Match columns of degree one until none is left. On the transpose it does so for rows."""
    head, tail = 0, 0
    for column in range(len(row_of)):
        queue[tail] = column
        tail += int(tally[2 * column] == 1)

    while head < tail:
        # Match each queued column to its last row, unless another has just taken that row.
        count = 0
        for position in range(head, tail):
            if position + 16 < tail:
                prefetch(tally, 2 * queue[position + 16])
                prefetch(column_of, tally[2 * queue[position + 8] + 1])
            column = queue[position]
            row = tally[2 * column + 1]
            if tally[2 * column] == 1 and column_of[row] < 0:
                column_of[row], row_of[column], batch[count] = column, row, row
                count += 1
        head = tail

        # Remove those rows, and queue the columns that this brings down to degree one.
        for position in range(count):
            if position + 24 < count:
                prefetch(indptr, batch[position + 24])
                prefetch(indices, indptr[batch[position + 16]])
                for entry in range(indptr[batch[position + 8]], indptr[batch[position + 8] + 1]):
                    prefetch(tally, 2 * indices[entry])
            row = batch[position]
            for entry in range(indptr[row], indptr[row + 1]):
                column = indices[entry]
                tally[2 * column] -= 1
                tally[2 * column + 1] ^= row
                queue[tail] = column
                tail += int(tally[2 * column] == 1)


@kernel
def _transpose_unmatched(
    indptr: Index,
    indices: Index,
    column_tally: Index,
    column_of: Index,
    column_start: Index,
    rows: Index,
    row_tally: Index,
) -> None:
    # column_start[c + 1] runs from the start of column c to its end as the column fills.
    column_start[0] = total = 0
    for column in range(len(column_start) - 1):
        column_start[column + 1] = total
        total += column_tally[2 * column]

    for row in range(len(column_of)):
        if column_of[row] >= 0:
            continue
        row_tally[2 * row] = indptr[row + 1] - indptr[row]
        for entry in range(indptr[row], indptr[row + 1]):
            if entry + 32 < len(indices):
                prefetch(column_start, indices[entry + 32] + 1)
                prefetch(rows, column_start[indices[entry + 16] + 1])
            column = indices[entry]
            rows[column_start[column + 1]] = row
            column_start[column + 1] += 1
            row_tally[2 * row + 1] ^= column


@kernel
def _match_greedily(
    indptr: Index,
    indices: Index,
    row_tally: Index,
    column_tally: Index,
    column_of: Index,
    row_of: Index,
    left_over: Index,
) -> int:
    """Give each row of the core the free column that the fewest later rows could use."""
    for column in range(len(row_of)):
        if row_of[column] >= 0:
            column_tally[2 * column] = TAKEN

    count = 0
    for row in range(len(column_of)):
        if row_tally[2 * row] == 0:
            continue
        best, fewest = -1, TAKEN // 2
        for entry in range(indptr[row], indptr[row + 1]):
            if entry + 32 < len(indices):
                prefetch(column_tally, 2 * indices[entry + 32])
            column = indices[entry]
            column_tally[2 * column] -= 1
            if column_tally[2 * column] < fewest:
                best, fewest = column, column_tally[2 * column]
        if best >= 0:
            column_of[row], row_of[best], column_tally[2 * best] = best, row, TAKEN
        else:
            left_over[count] = row
            count += 1
    return count
