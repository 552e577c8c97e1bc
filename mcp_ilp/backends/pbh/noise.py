"""Scaling can blow up a tiny entry. Where it is unclear whether that is noise, a yes says so."""

from __future__ import annotations

from contextlib import suppress

from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.pbh.finite import Singular
from mcp_ilp.backends.pbh.search import Model, Search
from mcp_ilp.errors import LimitError
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.noise import TINY, dropped
from mcp_ilp.problem.system import System

SMALL = 1e-6  # in itself; a larger entry is taken to be meant, however large the others are


def rests_on_noise(model: Model, B: Sparse) -> bool:
    """Whether inputs that work would fail without the entries that are as small as rounding."""
    A, F = as_floats(model.system.values.A), as_floats(model.system.values.F)
    quiet_A, quiet_B = A if model.is_balanced else _without_tiny(A), _without_tiny(B)
    if (quiet_A.nnz, quiet_B.nnz) == (A.nnz, B.nnz):
        return False
    with suppress(TimeUp, Singular, LimitError):
        if quiet_A.nnz < A.nnz:
            quiet = System(quiet_A, F, dt=model.system.dt)
            (model := Model(quiet, model.precision, model.clock, model.is_stabilising)).analyse()
        return next(Search(model, quiet_B).failures(), None) is not None
    return False


def _without_tiny(matrix: Sparse) -> Sparse:
    sizes = abs(matrix.data)
    return dropped(matrix, sizes <= min(TINY * sizes.max(initial=0), SMALL))
