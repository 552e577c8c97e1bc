"""The finite part of a model, and coordinates on it that are orthonormal in the user's length."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr, svd

from mcp_ilp.answers.margin import DEFAULT_PRECISION, Units
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.pbh.finite import ROUNDING, dense
from mcp_ilp.backends.pbh.search import Model
from mcp_ilp.backends.pbh.state_space import UNCLEAR, state_space_of
from mcp_ilp.errors import InputError, NotApplicableError
from mcp_ilp.problem.arrays import Floats, Sparse
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import Transfer

NEGLIGIBLE = 1e-9  # in balanced units, of a state's share in the finite modes
WIDEST = 2.0**40  # of the units
COMPLEX = "energy takes only real numbers; split the model into its real and imaginary parts"


class Coordinates(NamedTuple):
    """q' = J q + entry B u, with the coordinates y = readout q. For sensors J is transposed."""

    J: Floats
    entry: Floats | Sparse
    readout: Floats | Sparse
    basis: Floats  # orthonormal; a column has the measured states for one of the last coordinates

    @property
    def hidden(self) -> int:
        """How many come before those: what sensors must tell from the targets, but not estimate."""
        return int(self.readout.shape[0] - self.basis.shape[1])


def coordinates_twice(
    system: System, transfer: Transfer, clock: Clock
) -> tuple[Coordinates, Coordinates]:
    """The second are those of a model whose entries differ in their last digit."""
    model = system.dual() if system.is_dual else system
    A, F = as_floats(model.values.A), as_floats(model.values.F)
    if np.iscomplexobj(A) or np.iscomplexobj(F):
        raise InputError(COMPLEX)
    analysed = Model(model, DEFAULT_PRECISION, clock)
    units, found, basis = analysed.balanced.units, list[Coordinates](), None
    if analysed.is_standard:  # balancing a matrix that is nearly triangular has no end
        columns = np.clip(units.columns, 1 / WIDEST, WIDEST)
        units = Units(1 / columns, columns, 1.0)
    for left, right in ((A, F), (jittered(A, 1), jittered(F, 2))):
        if analysed.is_standard:
            J = units.rows[:, None] * left.toarray() * units.columns
            W = V = sp.eye_array(system.n, format="csr")
        else:
            J, W, V, *_ = state_space_of(left, right, units, clock)
        if found and len(J) != len(found[0].J):
            raise InputError(UNCLEAR)
        sizes = units.columns[transfer.states] / transfer.scale[transfer.states]
        basis = _basis(V[transfer.states], sizes, transfer) if basis is None else basis
        readout = sp.diags_array(sizes) @ V[transfer.states]
        readout = readout if basis.shape[1] == len(basis) else basis.T @ readout
        if system.is_dual:
            found.append(Coordinates(J.T, _seen(V, units), _inverse(readout), basis))
        else:
            found.append(Coordinates(J, W @ sp.diags_array(units.rows), readout, basis))
    return found[0], found[1]


def jittered(matrix: Sparse, seed: int) -> Sparse:
    """With each entry moved about as far as rounding does."""
    moved = sp.csr_array(matrix, copy=True)
    moved.data *= 1 + 2 * ROUNDING * np.random.default_rng(seed).uniform(-1, 1, moved.nnz)
    return moved


def _basis(V: Floats | Sparse, sizes: Floats, transfer: Transfer) -> Floats:
    """Of the values that the measured states can have together, which constraints may tie."""
    count, order = V.shape
    if count and (sp.issparse(V) or (count == order and not transfer.goal.targets)):
        return np.eye(count)
    if transfer.goal.targets and order:
        left, values, _ = svd(V, full_matrices=False)
        V = left[:, values > NEGLIGIBLE]
    if V.shape[1] == 0:
        subject = "the targets" if transfer.goal.targets else "all states"
        raise NotApplicableError(
            f"algebraic equations fix {subject}, so no energy is needed to move them"
        )
    if V.shape[1] == count:
        return np.eye(count)
    return np.asarray(qr(sizes[:, None] * V, mode="economic")[0])


def _seen(V: Floats | Sparse, units: Units) -> Floats | Sparse:
    return V.T @ sp.diags_array(units.columns)


def _inverse(readout: Floats | Sparse) -> Floats:
    """A sensor's Gramian changes with the inverse of the coordinates, which are completed first."""
    readout = dense(readout)
    count, order = readout.shape
    rows = readout / np.linalg.norm(readout, axis=1)[:, None]
    rest = np.sort(qr(rows, mode="r", pivoting=True)[1][count:])
    return np.linalg.inv(np.vstack([np.eye(order)[rest], readout])).T
