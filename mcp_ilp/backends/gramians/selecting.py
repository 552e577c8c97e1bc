"""The set that needs the least energy, or the cheapest within a budget: which method runs when."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.gramians import branching
from mcp_ilp.backends.gramians.contest import TIE, Budget, Contest, FixedCount
from mcp_ilp.backends.gramians.greedy import RIDGES, Exchanges, greedy_budget, greedy_count
from mcp_ilp.backends.gramians.pool import Pool
from mcp_ilp.backends.settings import ENERGY_BACKENDS, Settings
from mcp_ilp.problem.arrays import Floats, Mask

AUTO, SEARCH, MILP = ENERGY_BACKENDS
WITHIN_REACH = 1e14  # sets times the cube of the dimension, up to which a search may well end
SHORT_SEARCH = 5e9  # operations, beyond that


class Selection(NamedTuple):
    chosen: Mask
    greedy: Mask
    backend: str
    bound: float  # on the energy for a count, and on the cost for a budget
    limit: str | None  # what kept it from being proved optimal


def best_of_count(
    pool: Pool,
    count: int,
    backend: str,
    settings: Settings,
    clock: Clock,
    starts: list[Mask] | None = None,
) -> Selection:
    """The first of any `starts` must be the greedy set."""
    contest, exchanges = FixedCount(pool, count), Exchanges(pool, clock)
    contest.offer(greedy := starts[0] if starts else greedy_count(pool, count))
    if backend == MILP:
        from mcp_ilp.backends.gramians import obstructions  # imports PuLP

        limit = None if obstructions.best_of_count(contest, settings, clock) else "time"
    else:
        others = (greedy_count(pool, count, x) for x in RIDGES[1:] if exchanges.may_go_on)
        for start in starts or (greedy, *others):
            exchanges.improve_count(contest, start)
        limit = _searched(contest, backend, clock)

    found, bound, chosen = pool.estimate(contest.best), contest.energy, contest.best
    if not found.has_digits:  # so that noise has decided between it and the greedy set
        chosen = greedy
    if not found.is_resolved or found.energies[pool.measure] > bound * (1 + TIE):
        is_rough = limit is None and found.has_digits
        rough = min(bound, found.at_least[pool.measure]) if is_rough else 0.0
        bound, limit = max(pool.least_energy(count), rough), "rounding"
    elif limit:
        bound = pool.least_energy(count)
        limit = limit if bound < contest.energy * (1 - 2 * TIE) else None
    bound = bound if limit else found.energies[pool.measure]
    return Selection(chosen, greedy, MILP if backend == MILP else SEARCH, bound, limit)


def cheapest_within(
    pool: Pool, costs: Floats, max_energy: float, backend: str, settings: Settings, clock: Clock
) -> Selection:
    """All candidates together must be within the budget."""
    contest, exchanges = Budget(pool, costs, max_energy), Exchanges(pool, clock)
    contest.offer(greedy := greedy_budget(contest))
    limit: str | None = "time"
    name, bound = SEARCH, 0.0
    if backend != MILP:
        for ridge in RIDGES:
            if exchanges.may_go_on:
                start = greedy if ridge == RIDGES[0] else greedy_budget(contest, ridge)
                contest.offer(start)
                exchanges.improve_budget(contest, start)
        limit = _searched(contest, backend, Clock(clock.left * (0.8 if backend == AUTO else 1)))
    if limit and backend != SEARCH:
        from mcp_ilp.backends.gramians import obstructions  # imports PuLP

        found = obstructions.cheapest_within(contest, settings, clock, partial(_completed, contest))
        name, bound, limit = MILP, found.bound or 0.0, "time" if found.stopped else None

    chosen = _without_spare(contest, contest.best, costs == 0)
    cost = contest.cost(chosen)
    bound = min(max(bound, _least_cost(contest)) if limit else cost, contest.doubt, cost)
    if bound > contest.most_cost:
        return Selection(chosen, greedy, name, cost, None)
    return Selection(chosen, greedy, name, bound, limit or "rounding")


def _searched(contest: Contest, backend: str, clock: Clock) -> str | None:
    """What has stopped the branch and bound, if anything."""
    pool = contest.pool
    is_within_reach = branching.sets_to_rule_out(contest) * pool.dimension**3 <= WITHIN_REACH
    is_short = backend == AUTO and not (is_within_reach and pool.estimate(contest.best).is_resolved)
    try:
        is_over = branching.search(contest, clock, SHORT_SEARCH if is_short else math.inf)
    except TimeUp:
        return "time"
    return None if is_over else "size"


def _completed(contest: Budget, chosen: Mask) -> Mask:
    if contest.works(chosen):
        return chosen
    whole = greedy_budget(contest, start=chosen)
    return _without_spare(contest, whole, chosen)


def _without_spare(contest: Budget, chosen: Mask, doubtful: Mask) -> Mask:
    if len(items := np.flatnonzero(chosen & doubtful)) == 0:
        return chosen
    from mcp_ilp.backends.milp.covering import without_spare  # imports PuLP

    return without_spare(contest, chosen, items[np.argsort(-contest.costs[items])].tolist())


def _least_cost(contest: Budget) -> float:
    """That of the cheapest so many as the eigenvalues of their own Gramians demand."""
    pool, count = contest.pool, 1
    while count < pool.size and pool.least_energy(count) > contest.most_energy:
        count += 1
    return math.fsum(np.sort(contest.costs)[:count])
