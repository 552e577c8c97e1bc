"""The algorithm of Hopcroft and Karp: O(sqrt |V|) phases of O(|E|), from any first matching."""

from __future__ import annotations

from combinatorial.jit import kernel
from combinatorial.pattern import Index, Matching, Pattern, workspace

UNREACHED = -1


def hopcroft_karp(pattern: Pattern, matching: Matching) -> None:
    """Grow `matching` to a maximum one."""
    layer, rows, resume = (workspace(pattern.n_rows) for _ in range(3))
    while (last := _build_layers(*pattern[:2], *matching, layer, rows)) >= 0:
        resume[:] = pattern.indptr[:-1]
        _augment_shortest(*pattern[:2], *matching, layer, last, rows, resume)


@kernel
def _build_layers(
    indptr: Index, indices: Index, column_of: Index, row_of: Index, layer: Index, queue: Index
) -> int:
    """Layer rows by distance from the free ones. Return the first layer next to a free column."""
    head, tail = 0, 0
    for row in range(len(column_of)):
        layer[row] = UNREACHED
        if column_of[row] < 0:
            layer[row], queue[tail] = 0, row
            tail += 1
    while head < tail:
        row = queue[head]
        head += 1
        for entry in range(indptr[row], indptr[row + 1]):
            owner = row_of[indices[entry]]
            if owner < 0:
                return int(layer[row])
            if layer[owner] == UNREACHED:
                layer[owner], queue[tail] = layer[row] + 1, owner
                tail += 1
    return -1


@kernel
def _augment_shortest(
    indptr: Index,
    indices: Index,
    column_of: Index,
    row_of: Index,
    layer: Index,
    last: int,
    path: Index,
    resume: Index,
) -> None:
    """Augment along a maximal set of disjoint shortest paths. Each entry is followed once."""
    for root in range(len(column_of)):
        if layer[root] != 0:
            continue
        depth = 0
        path[0] = root
        while depth >= 0:
            row = path[depth]
            if resume[row] == indptr[row + 1]:
                layer[row] = UNREACHED
                depth -= 1
                continue
            column = indices[resume[row]]
            resume[row] += 1
            owner = row_of[column]
            if owner < 0:
                while depth >= 0:
                    row = path[depth]
                    layer[row], row_of[column] = UNREACHED, row
                    column_of[row], column = column, column_of[row]
                    depth -= 1
            elif depth < last and layer[owner] == depth + 1:
                depth += 1
                path[depth] = owner
