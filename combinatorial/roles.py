"""Which rows are unmatched in every, some or no maximum matching that covers the required rows."""

from __future__ import annotations

import numpy as np

from combinatorial.pattern import Index, Mask, Matching, Pattern
from combinatorial.search import reach

ALWAYS, SOMETIMES, NEVER = range(3)


def row_roles(pattern: Pattern, required: Mask, matching: Matching) -> Index:
    """ALWAYS, SOMETIMES or NEVER unmatched, in linear time from one such matching.

    The matchable row sets form a matroid, so single exchanges tell all: an unmatched row and a
    matched one that is not required can trade places exactly when an alternating path joins them.
    """
    column_of, row_of = matching
    free = column_of < 0
    reached = reach(pattern, free, row_of)
    yielding = reached & ~free & ~required

    # Search back from those that can yield, through required rows, to the free rows.
    obtainable = np.zeros(pattern.n_columns, dtype=np.bool_)
    obtainable[column_of[yielding]] = True
    inner = np.flatnonzero(reached & required)
    obtainable = reach(pattern.take_rows(inner).transposed(), obtainable, column_of[inner])
    can_enter = free & (pattern.to_scipy() @ obtainable)

    roles = np.where(free, ALWAYS, NEVER).astype(np.int32)
    roles[yielding | can_enter] = SOMETIMES
    return roles
