"""A factor R of the Gramian W = Rᵀ R, by doubling the time.

With Φ the free motion over the time t, W(2t) = W(t) + Φ W(t) Φᵀ. So R is stacked on R Φᵀ. No step
subtracts, and W itself is never formed, which would lose half of the digits.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import bandwidth, blas, lapack

from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.pbh.singular_values import product
from mcp_ilp.errors import LimitError
from mcp_ilp.problem.arrays import Floats, Numbers

NODES, TERMS = 12, 19  # of the quadrature and of the series, in a step with |J| h <= 1
TAIL = 1e-16  # the size of Φ at which an infinite horizon is over
MOST_DOUBLINGS = 80
HUGE = 1e60
BLOCK = 32  # columns, for LAPACK


class Flow:
    """The motion q' = J q, or q⁺ = J q, over a horizon.

    One that `is_second` takes other steps and goes on for longer, so that it shares no error.
    """

    def __init__(
        self,
        J: Floats,
        eigenvalues: Numbers,
        horizon: float,
        is_discrete: bool,
        is_second: bool,
        clock: Clock,
    ) -> None:
        self._clock = clock
        self._first: Callable[[Floats], Floats] = lambda G: G  # the factor of one step
        self._powers: list[Floats] = []  # Φᵀ for 1, 2, 4, ... steps
        with np.errstate(over="ignore", invalid="ignore"):
            if horizon == math.inf:
                step = J.T if is_discrete else self._cayley(J.T, eigenvalues, is_second)
                self._steps = self._until_at_rest(step, TAIL ** (1 + is_second))
            elif is_discrete:
                self._steps = int(horizon)
                self._keep(J.T.copy())
                while 2 ** len(self._powers) < self._steps:
                    self._keep(product(self._powers[-1], self._powers[-1]))
            else:
                self._steps = self._in_short_steps(J.T, horizon, is_second)

    def factor(self, G: Floats) -> Floats:
        """For an input in each column of G. It has no more rows than columns."""
        block, whole = self._first(compressed(G.T)), None  # for 2^digit steps, and for all so far
        for digit in range(digits := self._steps.bit_length()):
            self._clock.check()
            if self._steps >> digit & 1:
                whole = (
                    block if whole is None else stacked(block, product(whole, self._powers[digit]))
                )
            if digit < digits - 1:
                block = _doubled(block, self._powers[digit])
        assert whole is not None
        return whole

    def _cayley(self, Jt: Floats, eigenvalues: Numbers, is_second: bool) -> Floats:
        """The step of a model in discrete time that has the same Gramian."""
        sizes, identity = abs(eigenvalues), np.eye(len(Jt))
        shift = math.sqrt(sizes.min() * sizes.max()) * (1.3 if is_second else 1)
        inverse = lapack.dgesv(shift * identity - Jt, identity)[2]
        self._first = lambda G: math.sqrt(2 * shift) * product(G, inverse)
        return product(shift * identity + Jt, inverse)

    def _until_at_rest(self, step: Floats, tail: float) -> int:
        self._keep(step.copy())
        while np.square(last := self._powers[-1]).sum() > tail:  # which bounds the next one
            self._keep(product(last, last))
        return 1 << len(self._powers)

    def _in_short_steps(self, Jt: Floats, horizon: float, is_second: bool) -> int:
        """Φ - I is what is doubled, since Φ has no digits left for a slow mode."""
        size = math.sqrt(np.linalg.norm(Jt, 1) * np.linalg.norm(Jt, np.inf))
        doublings = math.ceil(math.log2(max(size * horizon, 1))) + is_second
        step, identity = math.ldexp(horizon, -doublings), np.eye(len(Jt))
        self._first = lambda G: _by_quadrature(G, step * Jt, step)
        change = 0 * identity
        for term in range(TERMS, 0, -1):
            change = product(step / term * Jt, identity + change)
        for _ in range(doublings):
            self._keep(identity + change)
            change = 2 * change + product(change, change)
        return 1 << doublings

    def _keep(self, power: Floats) -> None:
        self._clock.report("finding the Gramian")
        if not (sizes := abs(power)).max() < HUGE or len(self._powers) == MOST_DOUBLINGS:
            raise LimitError("the horizon is too long for floating point; give a shorter one")
        power[sizes < 1e-150] = 0  # whose products would be slow, as subnormal numbers are
        self._powers.append(power)


def _by_quadrature(G: Floats, X: Floats, step: float) -> Floats:
    """The rows G exp(X s) at Gauss's nodes s in [0, 1], each with the root of its weight."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    terms = [G]
    for number in range(1, TERMS):
        terms.append(product(terms[-1], X) / number)
    mixture = np.sqrt(weights * step / 2)[:, None] * np.vander((nodes + 1) / 2, TERMS, True)
    return compressed(np.tensordot(mixture, terms, 1).reshape(-1, G.shape[1]))


def _doubled(factor: Floats, power: Floats) -> Floats:
    """A large triangle saves half of the work."""
    if len(factor) == len(power) >= 8 * BLOCK and bandwidth(factor)[0] == 0:
        return added(factor, blas.dtrmm(1, factor, power))
    return stacked(factor, product(factor, power))


def stacked(first: Floats, second: Floats) -> Floats:
    """A factor of the sum of their Gramians."""
    return compressed(np.vstack([first, second]))


def compressed(factor: Floats) -> Floats:
    rows, columns = factor.shape
    if rows <= columns:
        return factor
    return np.asarray(np.triu(lapack.dgeqrt(min(BLOCK, columns), factor)[0][:columns]))


def added(triangle: Floats, factor: Floats, is_triangular: bool = False) -> Floats:
    """Likewise for an upper triangle, and it gives one."""
    block = min(BLOCK, len(triangle) // 8 + 1)
    return np.asarray(lapack.dtpqrt(len(factor) * is_triangular, block, triangle, factor)[0])
