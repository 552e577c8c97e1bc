"""Energy by its definition: find the least input that reaches a state, on a grid of times.

The response to an impulse is simulated step by step. By superposition, the state that an input
reaches is a weighted sum over these samples, so the least such input solves a linear system. For
outputs, the same input is the weighting of the measurements that estimates a state best.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import (
    expm,
    lstsq,
    matrix_balance,
    solve_continuous_lyapunov,
    solve_discrete_lyapunov,
)

from mcp_ilp.answers.margin import DEFAULT_PRECISION
from mcp_ilp.errors import LimitError
from mcp_ilp.judges.residuals import in_floats
from mcp_ilp.judges.staircase import Staircase
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.arrays import Floats, Sparse
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import MEAN, MEASURES, VOLUME, WORST, Transfer

NODES = 16  # samples in a step, in which no mode that is still alive turns by more than 2
DEAD = -45.0  # the logarithm of a mode's decay at which it no longer limits the step
OVERHEAD = 1e6  # operations that a step counts as, beside its arithmetic
EPSILON = float(np.finfo(float).eps)


class Steering(NamedTuple):
    """The least inputs that reach each unit vector of an orthonormal basis."""

    inputs: Floats | None  # a column for each, up to a rotation; None if one is out of reach
    error: float  # a generous estimate of what rounding may have done to their energies

    def energies(self) -> dict[str, float]:
        if self.inputs is None:
            return dict.fromkeys(MEASURES, math.inf)
        triangle = _triangle(self.inputs)
        return {
            WORST: float(np.linalg.norm(triangle, 2) ** 2),
            MEAN: float(np.square(triangle).sum() / len(triangle)),
            VOLUME: float(np.exp(2 * np.log(abs(triangle.diagonal()) + 1e-300).mean())),
        }


class Simulation:
    """It raises LimitError once it has done `work` operations."""

    name = "a simulation"

    def __init__(self, system: System, transfer: Transfer, horizon: float, work: float) -> None:
        self._horizon, self._work, self._is_discrete = horizon, work, system.dt is not None
        self._is_dual, self._span = system.is_dual, 0.0
        if system.n > MAX_RANK_EQUATIONS:
            raise LimitError(f"the simulation takes at most {MAX_RANK_EQUATIONS:,} equations")
        self._spend(100 * system.n**3)
        self._J, self._entry, V = _finite_part(system.dual() if system.is_dual else system)
        if system.is_dual:
            self._J, self._entry = self._J.T, V.T
        measured = V[transfer.states] / transfer.scale[transfer.states, None]
        left, values, _ = np.linalg.svd(_unit_rows(V)[transfer.states], full_matrices=False)
        self.basis = np.eye(len(measured))  # of the values that the measured states can have
        if (rank := int((values > 1e-8).sum())) < len(measured):
            lengths = np.linalg.norm(V, axis=1)[transfer.states] / transfer.scale[transfer.states]
            self.basis = np.linalg.qr(lengths[:, None] * left[:, :rank]).Q
        self._readout = self.basis.T @ measured

    def response(self, B: Sparse) -> Floats:
        """The weighted samples of the response to each input, rotated into few rows."""
        state = np.asarray(self._entry @ B).T
        kept, waiting = state[:0], []
        for samples in self._by_steps(state) if self._is_discrete else self._in_time(state):
            self._spend(OVERHEAD + 6 * samples.size * len(self._J))
            waiting.append(samples)
            if len(waiting) * len(samples) > 2_000:
                kept, waiting = _triangle(np.vstack([kept, *waiting])), []
        return _triangle(np.vstack([kept, *waiting]))

    def steering(self, response: Floats) -> Steering:
        """With the inputs that have this response, or several such stacked."""
        self._spend(OVERHEAD + 10 * response.size * len(self._J))
        if self._is_dual:
            reached, wanted = response.T, self._readout.T
        else:
            reached, wanted = self._readout @ response.T, np.eye(len(self._readout))
        sizes = np.linalg.norm(reached, axis=1)
        if len(reached) > wanted.shape[1] or not sizes.all():  # some rows may be noise
            sizes = np.full(len(sizes), sizes.max() or 1.0)
        gains = 1 if self._is_dual else np.linalg.norm(self._readout, axis=1)
        spread = float(1 + np.linalg.norm(response) * (gains / sizes).max())
        reached, wanted = reached / sizes[:, None], wanted / sizes[:, None]
        inputs, _, rank, values = lstsq(reached, wanted, cond=1e-14, check_finite=False)
        miss = np.linalg.norm(reached @ inputs - wanted, axis=0) / np.linalg.norm(wanted, axis=0)
        if rank < wanted.shape[1] or (rank < len(reached) and miss.max() > 1e-7):
            has_others = len(reached) > wanted.shape[1]  # which may dwarf the targets
            return Steering(None, math.inf if has_others else self._error(spread))
        if rank < reached.any(axis=1).sum():  # what was left out as noise may be a faint signal
            return Steering(inputs, math.inf)
        return Steering(inputs, self._error(spread * float(values[0] / values[rank - 1])))

    def _error(self, spread: float) -> float:
        """For a response with this ratio of its largest part to its least."""
        return 1e3 * EPSILON * spread * (1 + self._span * float(np.linalg.norm(self._J, 1)) / 40)

    def _by_steps(self, state: Floats) -> Iterator[Floats]:
        steps, largest = 0, np.zeros(len(self._J))
        while steps < self._horizon and (_is_moving(state, largest) or steps == 0):
            yield state
            state, steps = state @ self._J.T, steps + 1
            self._span = max(self._span, steps)

    def _in_time(self, state: Floats) -> Iterator[Floats]:
        """By Gauss's rule in each step. The step grows as the fast modes die away."""
        nodes, weights = np.polynomial.legendre.leggauss(NODES)
        modes, shares = np.linalg.eigvals(self._J), np.append((nodes + 1) / 2, 1)
        time, taken, largest = 0.0, 0.0, np.zeros(len(self._J))
        step = min(2 / (float(np.linalg.norm(self._J, 2)) or 1e-300), self._horizon / 8)
        while time < self._horizon and (_is_moving(state, largest) or time == 0):
            fastest = abs(modes[modes.real * time > DEAD]).max(initial=0)
            step *= 2 if 16 * step <= time and step * fastest <= 1 else 1
            if is_last := time + step >= self._horizon:
                step = self._horizon - time
            if step != taken:
                self._spend(20 * NODES * len(self._J) ** 3)
                motions, taken = expm(shares[:, None, None] * step * self._J.T), step
            *samples, end = state @ motions
            yield (np.sqrt(weights * step / 2)[:, None, None] * samples).reshape(-1, len(self._J))
            time = self._horizon if is_last else time + step
            state, self._span = end, max(self._span, time)

    def _spend(self, work: float) -> None:
        self._work -= work
        if self._work < 0:
            raise LimitError("a simulation of this model would take too long")


class Lyapunov(Simulation):
    """For an infinite horizon that is too long to simulate. It resolves half as many digits."""

    name = "the Lyapunov equation"

    def response(self, B: Sparse) -> Floats:
        self._spend(OVERHEAD + 50 * len(self._J) ** 3)
        G, modes = np.asarray(self._entry @ B), np.linalg.eigvals(self._J)
        self._span = 40 / float((1 - abs(modes) if self._is_discrete else -modes.real).min())
        with warnings.catch_warnings(action="ignore"):  # of the errors that `_error` allows for
            if self._is_discrete:
                W = solve_discrete_lyapunov(self._J, G @ G.T)
            else:
                W = solve_continuous_lyapunov(self._J, -G @ G.T)
        sizes = np.sqrt(abs(W.diagonal())) + 1e-150
        values, vectors = np.linalg.eigh(W / sizes / sizes[:, None])
        return np.asarray(np.sqrt(abs(values))[:, None] * vectors.T * sizes)

    def _error(self, spread: float) -> float:
        return abs(super()._error(spread * spread))


def _finite_part(model: System) -> tuple[Floats, Floats, Floats]:
    """J, W and V such that q' = J q + W B u, and x = V q but for what follows u at once."""
    A, F = in_floats(model.values.A).toarray(), in_floats(model.values.F).toarray()
    if np.array_equal(F, np.eye(model.n)):
        with np.errstate(invalid="ignore"):  # SciPy also reads the factors as a permutation
            units = matrix_balance(A, permute=False, separate=True)[1][0].clip(2.0**-30, 2.0**30)
        return A * units / units[:, None], np.diag(1 / units), np.diag(units)
    W, V = (Staircase(each, DEFAULT_PRECISION).finite_rows() for each in (model, model.dual()))
    if W is None or V is None or len(W) != len(V) or len(W) == 0:
        raise LimitError("the staircase reduction cannot separate the finite part of this model")
    W = np.linalg.solve(W @ F @ V.T, W)
    return W @ A @ V.T, W, V.T


def _is_moving(state: Floats, largest: Floats) -> bool:
    """Whether some coordinate is still more than a trace of its `largest`, which this updates."""
    sizes = abs(state).max(axis=0)
    return bool((sizes > 1e-18 * np.maximum(largest, sizes, out=largest)).any())


def _triangle(rows: Floats) -> Floats:
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _unit_rows(V: Floats) -> Floats:
    """Those that are noise become zero."""
    lengths = np.linalg.norm(V, axis=1)
    is_noise = (lengths < 1e-13 * lengths.max()) & (len(V) > V.shape[1])
    return np.asarray(V / np.where(is_noise, np.inf, lengths)[:, None])
