"""Sets of rows that cannot all be forbidden, for a pencil that is not singular."""

from __future__ import annotations

import numpy as np

from combinatorial.pattern import Index, Mask
from combinatorial.search import NONE, lowest_upstream, reach, spare_columns
from combinatorial.structure import Structure


def obstructions(structure: Structure, most: int) -> list[Index]:
    """Up to `most` small ones of each kind among the forbidden rows; none if it is feasible.

    Rows with too few columns are one kind, and an s-component with all that feeds it the other.
    """
    cover, dm, found = structure.cover, structure.dm, []
    for row in cover.matching.free_rows[:most]:
        start = np.arange(len(cover.rows)) == row
        found.append(cover.rows[reach(cover.pattern, start, cover.matching.row_of)])
    maximal = dm.maximal_s_components
    for block in maximal[structure.allowed_upstream[maximal] == NONE][:most]:
        upstream = reach(structure.feeders, np.arange(dm.n_blocks) == block)
        found.append(structure.rows_in(upstream))
    return found


def essential_rows(structure: Structure) -> Mask:
    """The allowed rows of a feasible problem that cannot be forbidden too, in linear time."""
    cover, dm, allowed = structure.cover, structure.dm, ~structure.forbidden
    # A row can be matched beside the forbidden ones if they can leave one of its columns to it.
    obtainable = spare_columns(cover.pattern, cover.matching)
    essential: Mask = allowed & ~(structure.A.to_scipy() @ obtainable)

    # An s-component depends on one row if that is both the first and the last to reach it.
    rows = np.flatnonzero(allowed).astype(np.int32)
    negated = np.full(dm.n_blocks, NONE, dtype=np.int32)
    np.minimum.at(negated, dm.row_block[rows], -rows)
    first, last = structure.allowed_upstream, -lowest_upstream(structure.feeders, negated)
    essential[first[dm.has_s_arc & (first == last)]] = True
    return essential
