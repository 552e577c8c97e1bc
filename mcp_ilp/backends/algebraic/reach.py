"""What inputs reach of a model's targets. See "Targets" in docs/method.md.

An input b reaches the span of all values of (A - zF)⁻¹ b, less its polynomial part. At a random z
the derivatives span that too, and the first that depends on those before it ends the search.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import count, islice

import numpy as np

from mcp_ilp.backends.algebraic.counting import chains_at_infinity
from mcp_ilp.backends.algebraic.elimination import Elimination
from mcp_ilp.backends.algebraic.operator import Operator, Residues
from mcp_ilp.backends.algebraic.pencil import Pencil
from mcp_ilp.backends.algebraic.span import Span
from mcp_ilp.backends.algebraic.spectrum import Singular
from mcp_ilp.backends.clock import Clock
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values

MOST_KEPT = 30_000_000  # residues of all inputs together; any further ones are found anew


class Input:
    """A column of `B`, with those of its derivatives that have been needed."""

    def __init__(self, gains: Mapping[int, int]) -> None:
        self.gains = gains  # by row
        self.kept: list[Residues] = []


class Reach:
    """Raises Singular, without rows. A `B` says which square roots are needed.

    To steer, inputs must reach all that any inputs do, as far as the targets show it. To estimate,
    which is the question of a dual system, they must reach all that inputs in the targets do.
    """

    def __init__(
        self, system: System, targets: Indices, clock: Clock, B: Values | None = None
    ) -> None:
        self.system, self.targets, self.clock, n = system, targets, clock, system.n
        self.pencil = pencil = Pencil(system.dual(), clock, B)  # an operator acts on rows
        clock.report("eliminating")
        one, factors = (
            pencil.point.whole(1),
            Elimination(pencil.at(pencil.draw(), range(n)), pencil),
        )
        if factors.left_kernel(one):
            raise Singular([])
        self._solver = Operator({row: {row: one} for row in range(n)}, factors)
        self._operator = Operator(pencil.F, factors)
        self._index, self._room = sum(1 for _ in chains_at_infinity(pencil)), MOST_KEPT
        self._shown = np.arange(n) if system.is_dual else targets
        # Inputs in these rows reach what is wanted and no more, so random ones are the best.
        self.sources: list[int] = (targets if system.is_dual else np.arange(n)).tolist()
        self.dedicated = [Input({row: 1}) for row in range(n)]
        self.probe = self._first(self.random_input(self.sources))
        is_tied = self._index and not system.is_dual  # which does not matter for an estimate
        self.free_targets = self.lack(self.span_of()) if is_tied else len(targets)

    def random_input(self, rows: Iterable[int]) -> Input:
        return Input({row: int(self.pencil.draw()) for row in rows})

    def span_of(self, inputs: Iterable[Input] = ()) -> Span:
        self.extend(span := Span(len(self._shown), self.pencil.prime), inputs)
        return span

    def extend(self, span: Span, inputs: Iterable[Input]) -> int:
        """Add what these inputs reach, and give the number of new dimensions."""
        before = span.dimension
        with self._ready():
            for each in inputs:
                self.clock.check()
                all(map(span.add, self._derivatives(each)))
        return span.dimension - before

    def gain(self, span: Span, *added: Input) -> int:
        with span.trial():
            return self.extend(span, added)

    def is_enough(self, span: Span, *added: Input) -> bool:
        """A subspace holds all that is wanted if it holds a random vector of that."""
        with span.trial():
            self.extend(span, added)
            return self.probe in span

    def completion(self, span: Span, rows: Iterable[int]) -> list[Input] | None:
        """Random inputs in these rows until they are enough, or None if they never are."""
        rows, added = list(rows), list[Input]()
        with span.trial():
            while not self.is_enough(span):
                added.append(self.random_input(rows))
                if not self.extend(span, added[-1:]):
                    return None
        return added

    def lack(self, span: Span) -> int:
        """How many dimensions of what is wanted the span does not have."""
        return self.gain(span, *self.fewest)

    def directions(self) -> Iterator[Residues]:
        """For each target, a vector that is reached if that target is, whatever the others do."""
        for number, target in enumerate(self.targets.tolist()):
            unit = (np.arange(len(self._shown)) == number).astype(np.int64)
            yield self._first(self.dedicated[target]) if self.system.is_dual else unit

    @cached_property
    def fewest(self) -> list[Input]:
        """Inputs that reach just what is wanted. No fewer do, in any rows."""
        return self.completion(self.span_of(), self.sources) or []

    def _first(self, given: Input) -> Residues:
        with self._ready():
            return next(self._derivatives(given))

    def _derivatives(self, given: Input) -> Iterator[Residues]:
        """As many as the index are skipped, which takes the polynomial part away."""
        yield from (known := list(given.kept))
        column = np.zeros(self.system.n, dtype=np.int64)
        column[list(given.gains)] = [gain % self.pencil.prime for gain in given.gains.values()]
        [solved] = islice(self._solver.powers(column), 1, 2)
        powers = islice(self._operator.powers(solved), self._index + len(known), None)
        for number, power in zip(count(len(known)), powers):
            vector = power[self._shown]
            if number == len(given.kept) and self._room > 0:
                given.kept.append(vector)
                self._room -= len(vector)
            yield vector

    def _ready(self) -> AbstractContextManager[None]:
        return self._operator.ready_for(self.system.n * len(self._shown))
