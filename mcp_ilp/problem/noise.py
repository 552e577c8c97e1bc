"""Entries that look like what rounding has left of zeros. Balancing must not blow them up.

A change of units makes tiny entries too, but then there are others of every size between.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcp_ilp.problem.arrays import Mask, Sparse, entry_rows

TINY = 1e-13  # of the largest entry
GAP = 1e4  # above that, in which no entry may lie
NEGLIGIBLE = 1e-12  # in itself; the ones in a companion matrix can be tiny, but never this


class Quiet(NamedTuple):
    A: Sparse  # only for choosing units
    F: Sparse
    has_noise: bool


def without_noise(A: Sparse, F: Sparse) -> Quiet:
    """In F, only if some of it lies beside a large entry; a femtofarad does not.

    >>> import scipy.sparse as sp
    >>> noisy, graded = sp.csr_array([[1, 1e-17], [0, 1e-17]]), sp.csr_array([[1, 0], [0, 1e-17]])
    >>> [M.nnz for M in without_noise(graded, noisy)[:2]], without_noise(noisy, graded).F.nnz
    ([1, 1], 2)
    """
    in_A, in_F = _is_tiny(A), _is_tiny(F)
    in_A &= abs(A.data) <= NEGLIGIBLE
    in_F &= any(np.isin(side[in_F], side[~in_F]).any() for side in (entry_rows(F), F.indices))
    return Quiet(dropped(A, in_A), dropped(F, in_F), bool(in_A.any() or in_F.any()))


def dropped(matrix: Sparse, entries: Mask) -> Sparse:
    kept = matrix.copy()
    kept.data[entries] = 0
    kept.eliminate_zeros()
    return kept


def _is_tiny(matrix: Sparse) -> Mask:
    sizes = abs(matrix.data) / abs(matrix.data).max(initial=0)
    return np.asarray((sizes <= TINY) & ~((sizes > TINY) & (sizes <= GAP * TINY)).any())
