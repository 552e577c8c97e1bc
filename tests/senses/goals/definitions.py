"""Each goal by its definition, in rational arithmetic, and models to try them on.

It is written for the model as the user has it, so a question for sensors is not turned into a dual.
"""

from functools import cache
from itertools import combinations

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from mcp_ilp import System

SHIFT = fmpq(1009, 997)  # no eigenvalue of a small matrix of small integers


def model(seed, largest=6):
    """Small integers, so that much is tied. The index varies, and some modes are on a border."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, largest + 1))

    def drawn(shape, share):
        return rng.choice([-2, -1, -1, 1, 1, 2], shape) * (rng.random(shape) < share)

    while True:
        A = drawn((n, n), rng.uniform(0.8, 2) / n) + np.diag(drawn(n, 0.5) - rng.integers(2))
        F = np.diag(rng.random(n) < rng.choice([0.5, 0.7, 1])) + drawn((n, n), rng.choice([0, 0.1]))
        if fmpz_mat((997 * A - 1009 * F).tolist()).rank() == n:
            break
    B, C = drawn((n, int(rng.integers(2, 6))), 0.4), drawn((int(rng.integers(2, 6)), n), 0.4)
    dt = [None, None, 0.5][seed % 3]
    system = System(A / (2 if dt else 1), F, rng.random(n) < rng.choice([0, 0.3]), B=B, C=C, dt=dt)
    return system, system.dual(rng.random(n) < rng.choice([0, 0.3]))


class Definition:
    """For a model and its dual alike. If `is_generic`, its nonzeros get random values."""

    def __init__(self, system, is_generic=False):
        self.is_dual, self.dt, self.n = system.is_dual, system.dt, system.n
        A, F, B, C = (system.dual() if system.is_dual else system).to_numpy()
        random = np.random.default_rng(1)
        if is_generic:
            A, F, B, C = ((M != 0) * random.integers(1, 10**6, M.shape) for M in (A, F, B, C))
        self.A, self.F, self.own = A, F, C.T if system.is_dual else B
        self.inverse = (exact(A) - SHIFT * exact(F)).inv()
        self.M = self.inverse * exact(F)
        self.V = self.M**self.n

    def holds(self, columns, goal="control", targets=None):
        """`columns` are those of B, or the rows of C."""
        columns = np.hstack([columns, np.zeros((self.n, 1))])
        every = np.eye(self.n)[slice(None) if targets is None else targets]
        if goal == "stabilise":
            return self._is_stabilisable(columns)
        if goal == "impulse" and not self._has_no_impulse(columns):
            return False
        if self.is_dual:  # a direction of V that the outputs miss is zero in the targets
            seen = [(exact(columns.T) * self.M**k * self.V).tolist() for k in range(self.n)]
            return rank(*seen, (exact(every) * self.V).tolist()) == rank(*seen)
        first = self.V * self.inverse * exact(columns)
        reached = [(exact(every) * self.M**k * first).transpose().tolist() for k in range(self.n)]
        return rank(*reached) == (exact(every) * self.V).rank()

    def _has_no_impulse(self, columns):
        A, F, zero = self.A, self.F, 0 * self.F
        if self.is_dual:
            blocks = [[F, A], [zero, F], [0 * columns.T, columns.T]]
        else:
            blocks = [[F, zero, 0 * columns], [A, F, columns]]
        return exact(np.block(blocks)).rank() == self.n + exact(F).rank()

    def _is_stabilisable(self, columns):
        """No feedback moves the common roots of the closed loops."""
        A, F = (self.A.T, self.F.T) if self.is_dual else (self.A, self.F)
        random, common = np.random.default_rng(2), fmpq_poly([])
        for size in (0, 999, 999):
            closed = A + columns @ random.integers(-size, size + 1, columns.T.shape)
            common = common.gcd(determinant(closed, F))
        simple = common // common.gcd(common.derivative()) if common.degree() else common
        roots = np.roots([float(x) for x in simple.coeffs()[::-1]])
        return bool(((abs(roots) - 1 if self.dt else roots.real) < -1e-9).all())

    def index(self):
        ranks = [(self.M**k).rank() for k in range(self.n + 2)]
        return next(k for k in range(self.n + 1) if ranks[k] == ranks[k + 1])


def exact(matrix):
    return fmpq_mat(*matrix.shape, [fmpq(*x.as_integer_ratio()) for x in (matrix * 1.0).flat])


def rank(*tables):
    return fmpq_mat([row for table in tables for row in table]).rank()


def determinant(A, F):
    """det(A - zF), from its values at 0, 1, ..."""
    points = range(len(A) + 1)
    values = fmpq_mat([[(exact(A) - z * exact(F)).det()] for z in points])
    return fmpq_poly(fmpq_mat([[z**k for k in points] for z in points]).solve(values).entries())


def minimal_sets(usable, works, survive=0):
    """All sets without a member to spare."""
    works, found = cache(works), []
    for size in range(len(usable) + 1):
        for members in combinations(usable, size):
            is_new = not any(set(other) <= set(members) for other in found)
            if is_new and all(map(works, combinations(members, max(size - survive, 0)))):
                found.append(members)
    return found
