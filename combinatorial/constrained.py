"""A maximum matching that covers given rows: Algorithm 2 of Terasaki and Sato."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from combinatorial.jit import kernel
from combinatorial.matching import match
from combinatorial.pattern import Index, Mask, Matching, Pattern, as_mask, as_pattern
from combinatorial.search import reach


def constrained_matching(pattern: Any, required: Any) -> Index | None:
    """Find a maximum matching that covers some rows.

    Parameters
    ----------
    pattern : matrix
        Dense or sparse, square or rectangular.
    required : list or Boolean array
        The rows to cover.

    Returns
    -------
    ndarray or None
        Each row's column, or -1. It is None if no matching covers them.

    Examples
    --------
    >>> from combinatorial import constrained_matching
    >>> constrained_matching([[1], [1]], required=[1]).tolist()
    [-1, 0]
    """
    graph = as_pattern(pattern)
    cover, matching = match_covering(graph, as_mask(required, graph.n_rows))
    return matching.column_of if cover.is_complete else None


def match_covering(pattern: Pattern, required: Mask) -> tuple[Cover, Matching]:
    """The cover, and a maximum matching that matches every row that the cover matches."""
    cover, matching = Cover.of(pattern, required), match(pattern)
    cover.impose_on(matching)
    return cover, matching


@dataclass(frozen=True, eq=False)
class Cover:
    """Step 1: a maximum matching of the required rows alone."""

    required: Mask
    rows: Index
    pattern: Pattern  # of those rows
    matching: Matching

    @classmethod
    def of(cls, pattern: Pattern, required: Mask) -> Cover:
        rows = np.flatnonzero(required).astype(np.int32)
        part = pattern.take_rows(rows)
        return cls(required, rows, part, match(part))

    @property
    def is_complete(self) -> bool:
        """Steps 2 to 4: whether every required row is matched."""
        return bool((self.matching.column_of >= 0).all())

    def crowded_rows(self) -> Index:
        """The smallest set of required rows that lacks the most columns. It is unique."""
        return self.rows[reach(self.pattern, self.matching.column_of < 0, self.matching.row_of)]

    def impose_on(self, matching: Matching) -> None:
        """Steps 6 to 9: change a maximum matching so that it covers the required rows too."""
        own_column = np.full(len(self.required), -1, dtype=np.int32)
        own_column[self.rows] = self.matching.column_of
        _swap_along_paths(self.rows, own_column, *matching)


@kernel
def _swap_along_paths(required: Index, own_column: Index, column_of: Index, row_of: Index) -> None:
    """Follow the symmetric difference of the two matchings, in which the paths are disjoint."""
    for position in range(len(required)):
        row = required[position]
        while column_of[row] < 0 and own_column[row] >= 0:
            column = own_column[row]
            displaced = row_of[column]  # there is one, or the matching would not be maximum
            column_of[row], row_of[column], column_of[displaced] = column, row, -1
            row = displaced
