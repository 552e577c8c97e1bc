"""The Dulmage-Mendelsohn decomposition: Algorithm 1 of Terasaki and Sato."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial.components import strong_components
from combinatorial.jit import kernel
from combinatorial.matching import match
from combinatorial.pattern import Index, Mask, Matching, Pattern, as_pattern
from combinatorial.search import NONE, lowest_upstream, reach, spare_columns

if TYPE_CHECKING:
    import networkx as nx

UNDERDETERMINED = -1  # the paper's G_0, with more columns than rows
OVERDETERMINED = -2  # the paper's G_infinity, with more rows than columns


@dataclass(frozen=True, eq=False, kw_only=True)
class DMDecomposition:
    """The square, irreducible blocks of a pattern and its two inconsistent parts.

    The blocks and their order are unique. Their numbers and `matching` depend on the matching
    found, but a block always has a higher number than those that feed it.

    Attributes
    ----------
    matching : ndarray
        Each row's column, or -1.
    row_block, column_block : ndarray
        Each one's block, or `UNDERDETERMINED` or `OVERDETERMINED`.
    has_s_arc : ndarray
        For each block, whether it has an entry of `s_arcs`.
    """

    matching: Index
    row_block: Index
    column_block: Index
    has_s_arc: Mask
    _feeders: Pattern

    @property
    def n_blocks(self) -> int:
        """Their number, without the inconsistent parts."""
        return self._feeders.n_rows

    @property
    def is_consistent(self) -> bool:
        """Whether the matching is perfect, so that both inconsistent parts are empty."""
        return len(self.row_block) == len(self.column_block) and bool((self.matching >= 0).all())

    @cached_property
    def maximal_s_components(self) -> Index:
        """The blocks with an s-arc that have no other such block upstream."""
        numbers = np.arange(self.n_blocks, dtype=np.int32)
        first = lowest_upstream(self._feeders, np.where(self.has_s_arc, numbers, NONE))
        return np.flatnonzero(first == numbers).astype(np.int32)

    def rows(self, block: int) -> Index:
        """List the rows of a block.

        Parameters
        ----------
        block : int
            Its number, or that of an inconsistent part.

        Returns
        -------
        ndarray
            Their positions.

        Examples
        --------
        >>> from combinatorial import dm_decomposition
        >>> dm_decomposition([[1, 1], [0, 1]]).rows(0).tolist()
        [1]
        """
        return np.flatnonzero(self.row_block == block).astype(np.int32)

    def columns(self, block: int) -> Index:
        """List the columns of a block.

        Parameters
        ----------
        block : int
            Its number, or that of an inconsistent part.

        Returns
        -------
        ndarray
            Their positions.

        Examples
        --------
        >>> from combinatorial import dm_decomposition
        >>> dm_decomposition([[1, 1], [0, 1]]).columns(0).tolist()
        [1]
        """
        return np.flatnonzero(self.column_block == block).astype(np.int32)

    def order(self) -> nx.DiGraph[int]:
        """Make the acyclic graph of the blocks.

        An arc a -> b means that a column of a occurs in a row of b. A path from a to b is the
        paper's b ⪯ a.

        Returns
        -------
        networkx.DiGraph
            Its nodes have the attributes `size` and `has_s_arc`.

        Examples
        --------
        >>> from combinatorial import dm_decomposition
        >>> list(dm_decomposition([[1, 1], [0, 1]]).order().edges)
        [(0, 1)]
        """
        import networkx as nx

        sizes = np.bincount(self.row_block[self.row_block >= 0], minlength=self.n_blocks)
        dag: nx.DiGraph[int] = nx.DiGraph()
        for block, size in enumerate(sizes.tolist()):
            dag.add_node(block, size=size, has_s_arc=bool(self.has_s_arc[block]))
        arcs = self._feeders.to_scipy().tocoo()
        dag.add_edges_from(zip(arcs.col.tolist(), arcs.row.tolist(), strict=True))
        return dag


def dm_decomposition(pattern: Any, s_arcs: Any = None) -> DMDecomposition:
    """Find the Dulmage-Mendelsohn decomposition of a pattern or a pencil.

    Parameters
    ----------
    pattern : matrix
        Dense or sparse, square or rectangular.
    s_arcs : matrix, optional
        With it, the pencil `pattern - s s_arcs` is decomposed.

    Returns
    -------
    DMDecomposition
        The blocks and their order.

    Examples
    --------
    >>> from combinatorial import dm_decomposition
    >>> A, F = [[0, 1, 0], [1, 0, 1], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 0]]
    >>> dm = dm_decomposition(A, F)
    >>> dm.row_block.tolist(), dm.maximal_s_components.tolist()
    ([1, 1, 0], [1])
    """
    A = as_pattern(pattern)
    F = None if s_arcs is None else as_pattern(s_arcs)
    if F is not None and (F.n_rows, F.n_columns) != (A.n_rows, A.n_columns):
        raise ValueError("the pattern and its s-arcs differ in shape")
    pencil, matching = _matched_pencil(A, F)
    column_of, row_of = matching

    # Steps 3 and 4: what alternating paths reach from the unmatched columns and rows.
    under, over = np.zeros(A.n_columns, dtype=np.bool_), np.zeros(A.n_rows, dtype=np.bool_)
    if (row_of < 0).any():
        under = spare_columns(pencil, matching)
    if (column_of < 0).any():
        over = reach(pencil, column_of < 0, row_of)
    over_columns = column_of[over & (column_of >= 0)]

    # Steps 5 and 6: the strong components of the rest.
    consistent = ~under
    consistent[over_columns] = False
    column_block, feeders = strong_components(pencil, row_of, consistent)
    column_block[under] = UNDERDETERMINED
    column_block[over_columns] = OVERDETERMINED
    row_block = np.append(column_block, np.int32(OVERDETERMINED))[column_of]  # -1 takes the last

    has_s_arc = np.zeros(feeders.n_rows, dtype=np.bool_)
    if F is not None:
        _mark_inner_arcs(F.indptr, F.indices, row_block, column_block, has_s_arc)
    return DMDecomposition(
        matching=column_of,
        row_block=row_block,
        column_block=column_block,
        has_s_arc=has_s_arc,
        _feeders=feeders,
    )


def _matched_pencil(A: Pattern, F: Pattern | None) -> tuple[Pattern, Matching]:
    """Step 1: the union of `A` and `F`, perhaps without matched edges, and a maximum matching."""
    if F is None:
        return A, match(A)
    diagonal = np.arange(A.n_rows + 1, dtype=np.int32)
    if (
        A.n_rows == A.n_columns
        and np.array_equal(F.indptr, diagonal)
        and np.array_equal(F.indices, diagonal[:-1])
    ):
        return A, Matching(diagonal[:-1], diagonal[:-1])
    pencil = A.union(F)
    return pencil, match(pencil)


@kernel
def _mark_inner_arcs(
    indptr: Index, indices: Index, row_block: Index, column_block: Index, marked: Mask
) -> None:
    for row in range(len(row_block)):
        for entry in range(indptr[row], indptr[row + 1]):
            if row_block[row] >= 0 and column_block[indices[entry]] == row_block[row]:
                marked[row_block[row]] = True
