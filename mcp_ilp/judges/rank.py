"""The rank test: controllability by linear algebra on random values modulo a prime.

With S = A - sF at a random s, M = S⁻¹F and C = S⁻¹B, the system is controllable exactly when the
range of Mⁿ lies in the span of C, MC, M²C, ... No graph algorithm is involved. The chance of a
wrong verdict is a polynomial in n over the prime, which is about 2.3e18.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.system import System, require_system

PRIME = 2**61 - 1


def rank_test(system: System, *, seed: int = 0) -> RankVerdict:
    """Find n_D by trying 1, 2, ... inputs, each of which enters every allowed equation."""
    require_system(system)
    instance = Instance(system.A, system.F, seed)
    if instance.is_singular:
        return RankVerdict(status="singular")
    allowed = ~system.forbidden_mask
    most = max(int(allowed.sum()), 1)
    everywhere = np.repeat(allowed[:, None], most, axis=1)
    if instance.uncontrollable_modes(everywhere):
        # "matching" is a loss of rank at z = 0. Filling A where F is nonzero moves every mode away
        # from zero and changes nothing else, so what then remains is "reachability".
        shifted = Instance(system.A + system.F, system.F, seed)
        failed = {
            "matching": instance.rank_at_zero(everywhere) < system.n,
            "reachability": shifted.uncontrollable_modes(everywhere) > 0,
        }
        return RankVerdict(status="infeasible", reasons=tuple(k for k in failed if failed[k]))
    too_few, enough = 0, most
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if instance.uncontrollable_modes(everywhere[:, :middle]):
            too_few = middle
        else:
            enough = middle
    return RankVerdict(status="optimal", n_inputs=enough)


class Instance:
    """Random values on the patterns of `A` and `F`."""

    def __init__(self, A: Sparse, F: Sparse, seed: int = 0) -> None:
        self.n = A.shape[0]
        if self.n > MAX_RANK_EQUATIONS:
            raise LimitError(
                f"the rank test takes at most {MAX_RANK_EQUATIONS:,} equations, not {self.n:,}; "
                "the graph method of check, and verify, work at any size"
            )
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
        self._random = np.random.default_rng(seed)
        self._A, values_F = self._fill(A.toarray()), self._fill(F.toarray())
        S = self._A - values_F * int(self._random.integers(1, PRIME))
        self.is_singular: bool = S.rank() < self.n
        if not self.is_singular:
            self._inverse = S.inv()
            self._powers = [self._inverse * values_F]  # M, M², M⁴, ... up to the n-th or beyond
            while 2 ** (len(self._powers) - 1) < self.n:
                self._powers.append(self._powers[-1] * self._powers[-1])

    def uncontrollable_modes(self, B: Any) -> int:
        """How many finite eigenvalues inputs with the dense pattern `B` cannot move."""
        span = self._inverse * self._fill(B)
        for power in self._powers[:-1]:  # each step doubles the number of terms
            span = self._sum_of_ranges(span, power * span)
        return int(self._sum_of_ranges(span, self._powers[-1]).rank() - span.rank())

    def rank_at_zero(self, B: Any) -> int:
        """The rank of [A | B]."""
        return int(self._sum_of_ranges(self._A, self._fill(B)).rank())

    def _sum_of_ranges(self, left: Any, right: Any) -> Any:
        """A matrix of at most n columns whose range is, generically, the sum of both ranges."""
        width = min(left.ncols() + right.ncols(), self.n)
        return left * self._dense(left.ncols(), width) + right * self._dense(right.ncols(), width)

    def _dense(self, rows: int, columns: int) -> Any:
        return self._fill(np.ones((rows, columns), dtype=np.bool_))

    def _fill(self, pattern: Any) -> Any:
        from flint import nmod_mat

        values = self._random.integers(1, PRIME, size=pattern.shape) * pattern
        return nmod_mat(*pattern.shape, values.ravel().tolist(), PRIME)
