"""Good sets without a proof: the greedy choice by log det, and exchanges that improve on it."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.gramians import measures
from mcp_ilp.backends.gramians.contest import CHEAPER, TIE, Budget, FixedCount
from mcp_ilp.backends.gramians.pool import Pool
from mcp_ilp.problem.arrays import Floats, Mask

# Times the roots of the diagonal of all candidates' Gramian. Without one, log det is at first -inf.
# The first gives the plain greedy choice, and the others further sets to start from.
RIDGES = (1e-14, 1e-6, 1e-3)
NEWCOMERS = 12  # that are tried in an exchange, unless there are few
WORK = 5e10  # of exchanges, as the cube of the dimension for each set that is tried
MOST_TRIED = 20_000


def greedy_order(
    pool: Pool, costs: Floats, ridge: float, start: Mask | None = None
) -> Iterator[int]:
    """The candidates, each time that which adds most to log det for its cost.

    Of equal ones it takes the first. Gains only shrink, unless coordinates are hidden, so most
    need not be computed anew.
    """
    start = np.zeros(pool.size, dtype=np.bool_) if start is None else start
    floor = ridge * np.sqrt(pool.diagonal) * (np.arange(pool.dimension) >= pool.hidden)
    R = pool.with_items(np.maximum(pool.ridge, np.diag(floor)), np.flatnonzero(start).tolist())
    heap = [(-np.inf, item, -1) for item in np.flatnonzero(~start).tolist()]
    for turn in range(len(heap)):
        volume = measures.log_det(R, pool.hidden)
        if pool.hidden:
            heap = sorted((-np.inf, item, -1) for _, item, _ in heap)
        while heap[0][2] != turn:
            item = heap[0][1]
            gain = round(measures.log_det(pool.with_items(R, [item]), pool.hidden) - volume, 7)
            heapq.heapreplace(heap, (-gain / (costs[item] or 1e-200), item, turn))
        yield (item := heapq.heappop(heap)[1])
        R = pool.with_items(R, [item])


def greedy_sets(pool: Pool, ridge: float) -> Iterator[Mask]:
    """One of each size."""
    chosen = np.zeros(pool.size, dtype=np.bool_)
    for item in greedy_order(pool, np.ones(pool.size), ridge):
        chosen[item] = True
        yield chosen.copy()


def greedy_count(
    pool: Pool, count: int, ridge: float = RIDGES[0], start: Mask | None = None
) -> Mask:
    chosen = np.zeros(pool.size, dtype=np.bool_) if start is None else start.copy()
    order = greedy_order(pool, np.ones(pool.size), ridge, start)
    chosen[list(islice(order, count - int(chosen.sum())))] = True
    return chosen


def greedy_budget(contest: Budget, ridge: float = RIDGES[0], start: Mask | None = None) -> Mask:
    """It stops as soon as the set is within the budget."""
    pool = contest.pool
    chosen = np.zeros(pool.size, dtype=np.bool_) if start is None else start.copy()
    R = pool.factor(chosen)
    for item in greedy_order(pool, contest.costs, ridge, start):
        chosen[item], R = True, pool.with_items(R, [item])
        if pool.energy_of(R) <= contest.most_energy and contest.works(chosen):
            break
    return chosen


class Exchanges:
    """They end with their share of the work, so that the same question gets the same answer."""

    def __init__(self, pool: Pool, clock: Clock) -> None:
        self._pool, self._clock = pool, clock
        self._left = min(WORK / pool.dimension**3, MOST_TRIED)

    @property
    def may_go_on(self) -> bool:
        return self._left > 0 and self._clock.left > 0

    def improve_count(self, contest: FixedCount, start: Mask) -> None:
        contest.offer(self._descended(start, contest.costs, contest.count, 0))

    def improve_budget(self, contest: Budget, start: Mask) -> None:
        """Drop the member that is missed least, and exchange until the rest is within it again."""
        chosen, costs = start, contest.costs
        while chosen.sum() > 1 and contest.cost(chosen) and self.may_go_on:
            rests = [(self._tried(R), x) for x, R in self._without_each(chosen) if costs[x]]
            spare = [item for energy, item in rests if energy <= contest.most_energy]
            chosen = chosen.copy()
            chosen[max(spare, key=costs.__getitem__) if spare else min(rests)[1]] = False
            most_cost = contest.cost(start) * CHEAPER
            start = chosen = self._descended(chosen, costs, most_cost, contest.most_energy)
            if not contest.works(chosen):
                return
            contest.offer(chosen)

    def _descended(self, start: Mask, costs: Floats, most_cost: float, enough: float) -> Mask:
        """After the best exchange of one member, for as long as that helps."""
        pool, chosen = self._pool, start.copy()
        while self.may_go_on and (energy := pool.energy_of(whole := pool.factor(chosen))) > enough:
            room, best = most_cost - costs[chosen].sum(), (energy * (1 - TIE), -1, -1)
            newcomers = self._promising(chosen, whole)
            for member, R in self._without_each(chosen):
                for item in newcomers if self.may_go_on else ():
                    if costs[item] - costs[member] <= room:
                        best = min(best, (self._tried(pool.with_items(R, [item])), member, item))
            if best[1] < 0:
                break
            chosen[best[1]], chosen[best[2]] = False, True
        return chosen

    def _promising(self, chosen: Mask, R: Floats) -> list[int]:
        """Those outside the set that are strongest in its hardest directions."""
        outside = np.flatnonzero(~chosen)
        if len(outside) > 2 * NEWCOMERS:
            energies, directions = measures.hardest_directions(R, self._pool.hidden, 8)
            gains = np.minimum(self._pool.strengths(directions) * energies, 10) @ energies
            outside = outside[np.argsort(-gains[outside], kind="stable")[:NEWCOMERS]]
        return list(outside.tolist())

    def _without_each(self, chosen: Mask) -> Iterator[tuple[int, Floats]]:
        """Each member, with the factor of the others."""

        def split(R: Floats, members: list[int]) -> Iterator[tuple[int, Floats]]:
            if len(members) == 1:
                yield members[0], R
                return
            first, second = members[: len(members) // 2], members[len(members) // 2 :]
            yield from split(self._pool.with_items(R, second), first)
            yield from split(self._pool.with_items(R, first), second)

        return split(self._pool.ridge, np.flatnonzero(chosen).tolist())

    def _tried(self, R: Floats) -> float:
        self._left -= 1
        return self._pool.energy_of(R)
