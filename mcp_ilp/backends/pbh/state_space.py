"""The finite part of a descriptor model, as an ordinary one in some of its own states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr, solve

from mcp_ilp.answers.margin import DEFAULT_PRECISION, Units
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.pbh.finite import Singular, finite_part
from mcp_ilp.backends.pbh.scaling import Scaled
from mcp_ilp.errors import InputError, SingularError
from mcp_ilp.problem.arrays import Indices, Numbers, Sparse, filled_rows

UNCLEAR = "F is so nearly of lower rank that rounding blurs the finite part; simplify the model"


class StateSpace(NamedTuple):
    """q' = J q + W B u and x = V q + what follows the inputs at once, all in balanced units."""

    J: Numbers
    W: Numbers  # W F V is the identity
    V: Numbers
    states: Indices  # the rows in which V is the identity
    nilpotency: int  # the index
    rate: float  # of the model's modes, roughly


def state_space_of(A: Sparse, F: Sparse, units: Units, clock: Clock) -> StateSpace:
    """From bases of the finite modes on the two sides."""
    balanced = Scaled(A, F, units)
    try:
        left = finite_part(balanced.A, balanced.F, DEFAULT_PRECISION, clock)
        right = finite_part(balanced.A.T, balanced.F.T, DEFAULT_PRECISION, clock)
    except Singular:
        raise SingularError("with the model's own values A - sF is singular") from None
    if left.basis.shape != right.basis.shape or not (left.is_clear and right.is_clear):
        raise InputError(UNCLEAR)
    A, F = (sp.diags_array(units.rows) @ M @ sp.diags_array(units.columns) for M in (A, F))
    W, V, order = left.basis.T, right.basis, right.basis.shape[1]
    preference = filled_rows(F.T.tocsr())  # those that have a derivative determine the others
    states = np.sort(qr(V.T * preference, mode="r", pivoting=True)[1][:order])
    V = solve(V[states].T, V.T).T
    V[states] = np.eye(order)
    W = np.linalg.solve(W @ (F @ V), W)
    return StateSpace(W @ (A @ V), W, V, states, left.nilpotency, balanced.rate)
