"""What input selection, placement and repair all need to know about a problem."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from combinatorial.constrained import Cover, match_covering
from combinatorial.dm import DMDecomposition, dm_decomposition
from combinatorial.jit import together
from combinatorial.pattern import Index, Mask, Matching, Pattern
from combinatorial.search import NONE, lowest_upstream


@dataclass(frozen=True, eq=False)
class Structure:
    """The blocks of `A - sF`, and a maximum matching of `A` that covers what it can."""

    A: Pattern
    forbidden: Mask
    dm: DMDecomposition
    cover: Cover
    matching: Matching  # covers the forbidden rows if the cover is complete

    @classmethod
    def of(cls, A: Pattern, F: Pattern, forbidden: Mask) -> Structure:
        dm, matched = together(
            lambda: dm_decomposition(A, F), lambda: match_covering(A, forbidden), A.size
        )
        return cls(A, forbidden, dm, *matched)

    def with_forbidden(self, forbidden: Mask) -> Structure:
        """The same blocks, which do not depend on what is forbidden."""
        return Structure(self.A, forbidden, self.dm, *match_covering(self.A, forbidden))

    @property
    def feeders(self) -> Pattern:
        """Row b lists the blocks that feed block b."""
        return self.dm._feeders

    @cached_property
    def allowed_inside(self) -> Index:
        """For each block its first allowed row, or NONE."""
        rows = np.flatnonzero(~self.forbidden).astype(np.int32)
        first = np.full(self.dm.n_blocks, NONE, dtype=np.int32)
        np.minimum.at(first, self.dm.row_block[rows], rows)
        return first

    @cached_property
    def allowed_upstream(self) -> Index:
        """For each block the first allowed row in or upstream of it, or NONE."""
        return lowest_upstream(self.feeders, self.allowed_inside)

    def rows_in(self, blocks: Mask) -> Index:
        """The rows that these blocks hold."""
        return np.flatnonzero(blocks[self.dm.row_block]).astype(np.int32)
