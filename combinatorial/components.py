"""Strong components of a matched pattern, with the arcs between them (Tarjan, explicit stacks).

The vertices are the matched columns. A column's arcs lead to the columns of the row it is matched
to, which is upstream, so the components are finished, and numbered, from upstream to downstream.
"""

from __future__ import annotations

import numpy as np

from combinatorial.jit import kernel, prefetch
from combinatorial.pattern import Index, Mask, Pattern, workspace

# A vertex has a record of four numbers, which share a cache line.
STATE, NEXT, END, LOW = range(4)
# STATE is 0 until the visit, then the visit's number, then FINISHED plus the component's number.
FINISHED = -(2**31)
EXCLUDED = -1


def strong_components(pattern: Pattern, row_of: Index, included: Mask) -> tuple[Index, Pattern]:
    """Each included column's block, and the pattern in which row b lists the blocks that feed b."""
    n = pattern.n_columns
    if n >= 2**29:
        raise ValueError("the pattern is too large for 32-bit indices")
    records = workspace(4 * n)
    _prepare(pattern.indptr, row_of, included, records)
    path, marks, pending, fed_last, starts = (np.empty(n + 1, dtype=np.int32) for _ in range(5))
    arcs = np.empty(len(pattern.indices), dtype=np.int32)
    count = _tarjan(pattern.indices, records, path, marks, pending, fed_last, starts, arcs)
    feeders = Pattern(starts[: count + 1].copy(), arcs[: starts[count]].copy(), count)
    return records[STATE::4] - np.int32(FINISHED), feeders


@kernel
def _prepare(indptr: Index, row_of: Index, included: Mask, records: Index) -> None:
    for column in range(len(row_of)):
        records[4 * column + STATE] = 0 if included[column] else EXCLUDED
        if included[column]:
            records[4 * column + NEXT] = indptr[row_of[column]]
            records[4 * column + END] = indptr[row_of[column] + 1]


@kernel
def _tarjan(
    indices: Index,
    records: Index,
    path: Index,  # the vertices of the depth-first path
    marks: Index,  # for each of them, the top of the arc stack when it was entered
    pending: Index,  # the visited vertices whose component is not finished
    fed_last: Index,  # the last block that each block was recorded as feeding
    starts: Index,  # where each block's feeders start in `arcs`
    arcs: Index,  # finished blocks' feeders from the front; a stack of the others' from the back
) -> int:
    blocks, visits, n_pending, n_arcs, top = 0, 0, 0, 0, len(arcs)
    starts[0] = 0
    for root in range(len(records) // 4):
        if records[4 * root + STATE] != 0:
            continue
        depth = 0
        path[0] = root
        while depth >= 0:
            here = 4 * int(path[depth])
            entry, end = records[here + NEXT], records[here + END]
            if records[here + STATE] == 0:
                visits += 1
                records[here + STATE] = records[here + LOW] = visits
                pending[n_pending], marks[depth] = here, top
                n_pending += 1
                for ahead in range(entry, min(end, entry + 16)):
                    prefetch(records, 4 * indices[ahead])

            # Go on to the first unvisited vertex. Its arc is read again on the way back.
            low = records[here + LOW]
            while entry < end:
                there = 4 * indices[entry]
                state = records[there + STATE]
                if state == 0:
                    break
                if state > 0:
                    if records[there + LOW] < low:
                        low = records[there + LOW]
                elif state != EXCLUDED:
                    top -= 1
                    arcs[top] = int(state) - FINISHED
                entry += 1
            records[here + NEXT], records[here + LOW] = entry, low
            if entry < end:
                depth += 1
                path[depth] = indices[entry]
                continue

            # The first vertex of a component finishes it, and takes the arcs stacked since.
            if low == records[here + STATE]:
                member = -1
                while member != here:
                    n_pending -= 1
                    member = pending[n_pending]
                    records[member + STATE] = FINISHED + blocks
                while top < marks[depth]:
                    feeder = arcs[top]
                    top += 1
                    if fed_last[feeder] != blocks:
                        fed_last[feeder], arcs[n_arcs] = blocks, feeder
                        n_arcs += 1
                fed_last[blocks] = -1
                blocks += 1
                starts[blocks] = n_arcs
            depth -= 1
            if depth >= 8:
                prefetch(records, 4 * path[depth - 8])
                prefetch(indices, records[4 * path[depth - 4] + NEXT])
    return blocks
