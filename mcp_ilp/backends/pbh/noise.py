"""Balancing can blow up an entry that is only what rounding has left of a zero."""

from __future__ import annotations

from contextlib import suppress

from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.pbh.finite import Singular
from mcp_ilp.backends.pbh.search import Model, Search
from mcp_ilp.errors import LimitError
from mcp_ilp.problem.arrays import Floats, Sparse, entry_rows
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.system import System

NOISE = 1e-15  # of the largest entry


def rests_on_noise(model: Model, B: Sparse) -> bool:
    """Whether inputs that work would fail without the entries that are as small as rounding."""
    if model.is_balanced or B.nnz == 0:
        return False
    A, F = as_floats(model.system.values.A), as_floats(model.system.values.F)
    by_row = (abs(A) + model.balanced.units.rate * abs(F)).max(axis=1).toarray()
    largest = abs(A.data).max(initial=0) if model.is_standard else by_row.ravel()[entry_rows(A)]
    cleaned = _above(A, largest), _above(B, abs(B).max(axis=0).toarray().ravel()[B.indices])
    if (cleaned[0].nnz, cleaned[1].nnz) == (A.nnz, B.nnz):
        return False
    with suppress(TimeUp, Singular, LimitError):
        (other := Model(System(cleaned[0], F), model.precision, model.clock)).analyse()
        return next(Search(other, cleaned[1]).failures(), None) is not None
    return False


def _above(matrix: Sparse, largest: Floats) -> Sparse:
    kept = matrix.copy()
    kept.data[abs(kept.data) <= NOISE * largest] = 0
    kept.eliminate_zeros()
    return kept
