"""The rank test: controllability by the ranks of dense matrices.

With S = A - sF at a random s, M = S⁻¹F and C = S⁻¹B, the system is controllable exactly when the
range of Mⁿ lies in the span of C, MC, M²C, ... Neither a graph algorithm nor an eigenvalue is
involved. What has no value of its own gets a random one, modulo a prime of at least 2.3e18.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from random import Random
from typing import Any, Protocol

import numpy as np

from mcp_ilp.answers.dimensions import Dimensions
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.judges.field import RATIONAL_RANGE, Field
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.exactness import radicands_of, require_exact
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values

PRIME = 2**61 - 1  # for patterns; a model's own numbers might be multiples of any fixed one
SMALL = 32  # equations, up to which a random matrix takes longer to draw than to multiply by


class Ranks(Protocol):
    """A judge of whether inputs with random gains on a dense pattern are enough."""

    sense: str
    n: int
    is_singular: bool

    def uncontrollable_modes(self, B: Any) -> int: ...
    def reasons(self, system: System, everywhere: Any) -> tuple[str, ...]: ...


def verdict_on(system: System, instance: Ranks) -> RankVerdict:
    """Find n_D by trying 1, 2, ... inputs, each of which enters every allowed equation."""
    sense = instance.sense
    if instance.is_singular:
        return RankVerdict(status="singular", sense=sense)
    allowed = ~system.forbidden_mask
    most = max(int(allowed.sum()), 1)
    everywhere = np.repeat(allowed[:, None], most, axis=1)
    too_few, enough = 0, 1
    while instance.uncontrollable_modes(everywhere[:, :enough]):
        if enough == most:
            reasons = instance.reasons(system, everywhere)
            return RankVerdict(status="infeasible", reasons=reasons, sense=sense)
        too_few, enough = enough, min(8 * enough, most)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if instance.uncontrollable_modes(everywhere[:, :middle]):
            too_few = middle
        else:
            enough = middle
    return RankVerdict(status="optimal", n_inputs=enough, sense=sense)


class Instance:
    """`A` and `F` with random values on their patterns. A `B` is a dense pattern, or `Values`."""

    sense = "structural"
    alternative = "the graph method of check, and verify, work at any size"
    _prime: int | None = PRIME  # None for rational arithmetic
    _on_step: Callable[[], object] = staticmethod(lambda: None)  # between the long steps

    def __init__(self, A: Sparse | Values, F: Sparse | Values, seed: int = 0) -> None:
        self.n, self._seed = A.shape[0], _checked(seed)
        self.require_size(self.n)
        self._random = np.random.default_rng(self._seed)
        self._A, values_F = self._matrix(A), self._matrix(F)
        self._S = self._A - values_F * int(_draw(self._random, self._prime, ()))
        self.is_singular: bool = self._S.rank() < self.n
        if not self.is_singular:
            self._inverse = self._S.inv()
            self._powers = [self._inverse * values_F]  # M, M², M⁴, ... up to the n-th or beyond
            while 2 ** (len(self._powers) - 1) < self.n:
                self._on_step()
                self._powers.append(self._powers[-1] * self._powers[-1])

    @classmethod
    def require_size(cls, n: int) -> None:
        if n > MAX_RANK_EQUATIONS:
            raise LimitError(
                f"the rank test takes at most {MAX_RANK_EQUATIONS:,} equations, not {n:,}; "
                f"{cls.alternative}"
            )

    def findings(self, B: Values) -> dict[str, Any]:
        """The fields of a `Check`."""
        if self.is_singular:
            return {"controllable": False, "singular": True}
        used = B.take(None, np.unique(B.pattern.indices))
        modes = self.uncontrollable_modes(used)
        missing = self.n - self.rank_at_zero(used)
        return {
            "controllable": modes == 0,
            "missing_inputs": missing,
            "uncontrollable_modes": modes,
        }

    def reasons(self, system: System, everywhere: Any) -> tuple[str, ...]:
        """Why these inputs fail. The reason "matching" is a loss of rank at z = 0.

        Filling A where F is nonzero moves every mode away from zero and changes nothing else, so
        what then remains is "reachability".
        """
        shifted = Instance(system.A + system.F, system.F, self._seed)
        failed = {
            "matching": self.rank_at_zero(everywhere) < system.n,
            "reachability": shifted.uncontrollable_modes(everywhere) > 0,
        }
        return tuple(reason for reason in failed if failed[reason])

    def uncontrollable_modes(self, B: Any) -> int:
        """How many finite eigenvalues the inputs cannot move."""
        span = self._inverse * self._inputs(B)
        rank = span.rank()
        for step, power in enumerate(self._powers[:-1], 1):  # each doubles the number of terms
            span, before = self._sum_of_ranges(span, power * span, step), rank
            if (rank := span.rank()) in (before, self.n):  # once it stops growing, it is complete
                break
        if rank == self.n:
            return 0
        return int(self._sum_of_ranges(span, self._powers[-1]).rank() - rank)

    def rank_at_zero(self, B: Any) -> int:
        """The rank of [A | B]."""
        return int(self._sum_of_ranges(self._A, self._inputs(B)).rank())

    def are_dependent(self, rows: Indices) -> bool:
        """Whether these rows of A - sF are, for every s."""
        return bool((self._fill(np.eye(self.n, dtype=np.bool_)[rows]) * self._S).rank() < len(rows))

    def _sum_of_ranges(self, left: Any, right: Any, step: int = 0) -> Any:
        """A matrix of at most n columns whose range is, generically, the sum of both ranges.

        Sums that build on each other must differ in their `step`, which picks the random numbers.
        """
        self._on_step()
        width = min(left.ncols() + right.ncols(), self.n)
        dense = _remembered_dense if self.n <= SMALL else _dense
        if left.ncols() != width:
            left = left * dense(self._prime, (self._seed, step, 1), (left.ncols(), width))
        return left + right * dense(self._prime, (self._seed, step, 2), (right.ncols(), width))

    def _matrix(self, given: Any) -> Any:
        pattern = given.upright().pattern if isinstance(given, Values) else given
        return self._fill(pattern if isinstance(pattern, np.ndarray) else pattern.toarray())

    def _inputs(self, B: Any) -> Any:
        return self._matrix(B.upright().pattern if isinstance(B, Values) and B.data is None else B)

    def _fill(self, pattern: Any) -> Any:
        return _of_numbers(self._prime, _draw(self._random, self._prime, pattern.shape) * pattern)


class ExactInstance(Instance):
    """With the model's own values, in a field in which those of `B` exist too."""

    sense = "exact"
    alternative = "in the exact sense, nothing else can confirm the back end's answer"

    def __init__(
        self,
        system: System,
        seed: int = 0,
        B: Values | None = None,
        is_rational: bool = False,
        on_step: Callable[[], object] = lambda: None,
    ) -> None:
        self.require_size(system.n)
        require_exact(system, B)
        self._field = Field(Random(_checked(seed)), radicands_of(system, B), is_rational)
        self._prime, self._on_step = self._field.prime, on_step
        super().__init__(system.values.A, system.values.F, seed)

    def findings(self, B: Values) -> dict[str, Any]:
        """With "dimensions" too. The rank of Mⁿ is the number of finite eigenvalues."""
        found = super().findings(B)
        if not self.is_singular:
            total, missed = int(self._powers[-1].rank()), found["uncontrollable_modes"]
            found["dimensions"] = Dimensions(total - missed, total, None if missed else True)
        return found

    def reasons(self, system: System, everywhere: Any) -> tuple[str, ...]:
        return ("mode",)

    def _matrix(self, given: Any) -> Any:
        if not isinstance(given, Values):
            return super()._matrix(given)
        matrix = self._fill(np.zeros(given.shape, dtype=np.bool_))
        for row, column, value in given:
            matrix[row, column] = self._field.element(value)
        return matrix


def _dense(prime: int | None, seed: tuple[int, ...], shape: tuple[int, int]) -> Any:
    return _of_numbers(prime, _draw(np.random.default_rng(seed), prime, shape))


_remembered_dense = lru_cache(maxsize=1_024)(_dense)


def _of_numbers(prime: int | None, numbers: Any) -> Any:
    import flint

    if prime is None:
        return flint.fmpq_mat(*numbers.shape, numbers.ravel().tolist())
    return flint.nmod_mat(*numbers.shape, numbers.ravel().tolist(), prime)


def _draw(random: np.random.Generator, prime: int | None, shape: tuple[int, ...]) -> Any:
    return random.integers(1, prime or RATIONAL_RANGE, size=shape)


def _checked(seed: object) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    return int(seed)
