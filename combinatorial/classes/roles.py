"""Which rows and entries are in every, some or no such matching, in linear time from one of them.

Two of these matchings differ by alternating cycles, by paths that start at a free column, and by
paths from a free row to one that is not required. Each can be applied without the others.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from combinatorial.components import strong_components
from combinatorial.jit import kernel, together
from combinatorial.pattern import Index, Mask, Matching, Pattern
from combinatorial.search import reach, spare_columns

ALWAYS, SOMETIMES, NEVER = range(3)  # a row is unmatched, or an entry is matched
Codes: TypeAlias = NDArray[np.int8]


class _Paths(NamedTuple):
    """The alternating paths from a free row to one that is not required."""

    reached: Mask  # the rows that a free one reaches
    yielding: Mask  # those of them at which a path can end
    obtainable: Mask  # the columns from which it can go on to its end


def row_roles(pattern: Pattern, required: Mask, matching: Matching) -> Index:
    """For each row, whether it is ALWAYS, SOMETIMES or NEVER unmatched."""
    paths, free = _paths(pattern, required, matching), matching.column_of < 0
    roles = np.where(free, ALWAYS, NEVER).astype(np.int32)
    roles[paths.yielding | (free & (pattern.to_scipy() @ paths.obtainable))] = SOMETIMES
    return roles


def entry_roles(pattern: Pattern, required: Mask, matching: Matching) -> Codes:
    """For each entry, whether it is ALWAYS, SOMETIMES or NEVER matched. None may be repeated."""
    spare, paths = together(
        lambda: spare_columns(pattern, matching),
        lambda: _paths(pattern, required, matching),
        pattern.size,
    )
    on_no_path = ~(spare | paths.obtainable)
    cycle = np.where(on_no_path, strong_components(pattern, matching.row_of, on_no_path)[0], -1)
    roles = np.empty(len(pattern.indices), dtype=np.int8)
    _classify(pattern.indptr, pattern.indices, matching.column_of, cycle, spare, *paths, roles)
    return roles


def _paths(pattern: Pattern, required: Mask, matching: Matching) -> _Paths:
    column_of, row_of = matching
    reached = reach(pattern, column_of < 0, row_of)
    yielding = reached & (column_of >= 0) & ~required

    # Search back from those that can yield, through required rows.
    obtainable = np.zeros(pattern.n_columns, dtype=np.bool_)
    obtainable[column_of[yielding]] = True
    inner = np.flatnonzero(reached & required)
    obtainable = reach(pattern.take_rows(inner).transposed(), obtainable, column_of[inner])
    return _Paths(reached, yielding, obtainable)


@kernel
def _classify(
    indptr: Index,
    indices: Index,
    column_of: Index,
    cycle: Index,  # for each column its strong component, or -1 if it is on a path
    spare: Mask,
    reached: Mask,
    yielding: Mask,
    obtainable: Mask,
    roles: Codes,
) -> None:
    for row in range(len(column_of)):
        own = column_of[row]
        own_cycle = cycle[own] if own >= 0 else -1
        own_entry, can_leave = -1, yielding[row]
        for entry in range(indptr[row], indptr[row + 1]):
            column = indices[entry]
            if column == own:
                own_entry = entry
            elif (
                spare[column]
                or (reached[row] and obtainable[column])
                or (own_cycle >= 0 and cycle[column] == own_cycle)
            ):
                roles[entry], can_leave = SOMETIMES, True
            else:
                roles[entry] = NEVER
        if own_entry >= 0:
            roles[own_entry] = SOMETIMES if can_leave else ALWAYS
