"""A pencil as a network, in which each node is a row together with a column."""

from __future__ import annotations

import numpy as np

from combinatorial.matching import extend, match
from combinatorial.pattern import Index, Matching, Pattern


def is_aligned(F: Pattern) -> bool:
    """Whether each row that has s-arcs has one on the diagonal."""
    return bool((F.to_scipy().diagonal() == (np.diff(F.indptr) > 0)).all())


def own_columns(A: Pattern, F: Pattern) -> Index:
    """A column for each row: a maximum matching of the pencil that is grown from the s-arcs.

    If the pencil is singular, the rows that are left over take the other columns in order.
    """
    if is_aligned(F):
        diagonal = np.where(np.diff(F.indptr) > 0, np.arange(F.n_rows), -1).astype(np.int32)
        matching = Matching(diagonal, diagonal.copy())
    else:
        matching = match(F)
    if len(matching.free_rows):  # first so that every row that has s-arcs keeps to them
        lengths = np.diff(A.indptr) * (np.diff(F.indptr) == 0)
        indptr = np.append(0, lengths.cumsum()).astype(np.int32)
        algebraic = A.take_rows(np.flatnonzero(lengths))._replace(indptr=indptr)
        extend(algebraic.union(F), matching)
    if len(matching.free_rows):
        extend(A.union(F), matching)
    matching.column_of[matching.free_rows] = np.flatnonzero(matching.row_of < 0)
    return matching.column_of
