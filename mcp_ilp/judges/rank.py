"""The rank test: controllability by the ranks of dense matrices.

With S = A - sF at a random s, M = S⁻¹F and C = S⁻¹B, the system is controllable exactly when the
range of Mⁿ lies in the span of C, MC, M²C, ... Neither a graph algorithm nor an eigenvalue is
involved. What has no value of its own gets a random one, modulo a prime of at least 2.3e18.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from random import Random
from typing import Any, NamedTuple

import numpy as np

from mcp_ilp.answers.basis import on_unused_weights
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.errors import InputError, LimitError, NotApplicableError
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.points import Point, modulo, random_prime
from mcp_ilp.problem.senses import (
    EXACT,
    STRONG,
    STRUCTURAL,
    radicands_of,
    require_exact,
    require_sense,
)
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values

PRIME = 2**61 - 1  # for patterns; a model's own numbers might be multiples of any fixed one
RATIONAL_RANGE = 2**40  # of the random whole numbers in rational arithmetic
SMALL = 32  # equations, up to which a random matrix takes longer to draw than to multiply by


def rank_test(system: System, *, seed: int = 0, sense: str = STRUCTURAL) -> RankVerdict:
    """Find n_D by trying 1, 2, ... inputs, each of which enters every allowed equation."""
    require_sense(system, sense)
    require_values(sense)
    verdict = verdict_on(system, Instance.of(system, sense, seed), seed)
    return replace(verdict, _warning=on_unused_weights(system)) if sense == EXACT else verdict


def verdict_on(system: System, instance: Instance, seed: int = 0) -> RankVerdict:
    sense = instance.sense
    if instance.is_singular:
        return RankVerdict(status="singular", sense=sense)
    allowed = ~system.forbidden_mask
    most = max(int(allowed.sum()), 1)
    everywhere = np.repeat(allowed[:, None], most, axis=1)
    too_few, enough = 0, 1
    while instance.uncontrollable_modes(everywhere[:, :enough]):
        if enough == most:
            reasons = ("mode",) if sense == EXACT else _reasons(system, instance, everywhere, seed)
            return RankVerdict(status="infeasible", reasons=reasons, sense=sense)
        too_few, enough = enough, min(8 * enough, most)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if instance.uncontrollable_modes(everywhere[:, :middle]):
            too_few = middle
        else:
            enough = middle
    return RankVerdict(status="optimal", n_inputs=enough, sense=sense)


def _reasons(system: System, instance: Instance, everywhere: Any, seed: int) -> tuple[str, ...]:
    """The reason "matching" is a loss of rank at z = 0.

    Filling A where F is nonzero moves every mode away from zero and changes nothing else, so what
    then remains is "reachability".
    """
    shifted = Instance(system.A + system.F, system.F, seed)
    failed = {
        "matching": instance.rank_at_zero(everywhere) < system.n,
        "reachability": shifted.uncontrollable_modes(everywhere) > 0,
    }
    return tuple(reason for reason in failed if failed[reason])


class Exact(NamedTuple):
    """How a model's own values are calculated with."""

    prime: int | None  # None for rational arithmetic
    point: Any
    on_step: Callable[[], object]  # called between the long steps


class Instance:
    """`A` and `F` with random values on their patterns or, if they are `Values`, with their own.

    A `B` is a dense pattern, or `Values`.
    """

    def __init__(
        self, A: Sparse | Values, F: Sparse | Values, seed: int = 0, exact: Exact | None = None
    ) -> None:
        self.n, self.sense = A.shape[0], STRUCTURAL if exact is None else EXACT
        require_size(self.n, self.sense)
        self._seed = _checked(seed)
        self._random = np.random.default_rng(self._seed)
        self._prime, self._point, self._on_step = exact or Exact(PRIME, None, lambda: None)
        self._A, values_F = (
            self._matrix(M if isinstance(M, Values) else M.toarray()) for M in (A, F)
        )
        self._S = self._A - values_F * int(_draw(self._random, self._prime, ()))
        self.is_singular: bool = self._S.rank() < self.n
        if not self.is_singular:
            self._inverse = self._S.inv()
            self._powers = [self._inverse * values_F]  # M, M², M⁴, ... up to the n-th or beyond
            while 2 ** (len(self._powers) - 1) < self.n:
                self._on_step()
                self._powers.append(self._powers[-1] * self._powers[-1])

    @classmethod
    def of(cls, system: System, sense: str, seed: int = 0) -> Instance:
        return cls.exact(system, seed) if sense == EXACT else cls(system.A, system.F, seed)

    @classmethod
    def exact(
        cls,
        system: System,
        seed: int = 0,
        B: Values | None = None,
        is_rational: bool = False,
        on_step: Callable[[], object] = lambda: None,
    ) -> Instance:
        """With the model's values, and a prime modulo which those of `B` exist too."""
        from flint import fmpq

        require_size(system.n, EXACT)
        require_exact(system, B)
        random = Random(_checked(seed))
        prime = random_prime(random, radicands_of(system, B))
        exact = Exact(prime, modulo(prime, lambda _: random.randrange(prime)), on_step)
        if is_rational:
            point = Point(fmpq, lambda _: fmpq(random.randrange(1, RATIONAL_RANGE)))
            exact = Exact(None, point, on_step)
        return cls(system.values.A, system.values.F, seed, exact)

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
        if not isinstance(given, Values):
            return self._fill(given)
        matrix = self._fill(np.zeros(given.shape, dtype=np.bool_))
        for row, column, value in given:
            matrix[row, column] = self._point(value)
        return matrix

    def _inputs(self, B: Any) -> Any:
        is_pattern = isinstance(B, Values) and B.data is None
        return self._matrix(B.upright().pattern.toarray() if is_pattern else B)

    def _fill(self, pattern: Any) -> Any:
        return _of_numbers(self._prime, _draw(self._random, self._prime, pattern.shape) * pattern)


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


def require_values(sense: str) -> None:
    if sense == STRONG:
        raise NotApplicableError(
            "the rank test tries one choice of values, and the strong sense is about all of them"
        )


def require_size(n: int, sense: str) -> None:
    if n > MAX_RANK_EQUATIONS:
        others = "the graph method of check, and verify, work at any size"
        if sense == EXACT:
            others = "in the exact sense, nothing else can confirm the back end's answer"
        raise LimitError(
            f"the rank test takes at most {MAX_RANK_EQUATIONS:,} equations, not {n:,}; {others}"
        )


def _checked(seed: object) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    return int(seed)
