"""The cheapest equations to actuate, for any costs and any overlap of the candidate sets."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mcp_ilp.answers.placement import actuated_rows
from mcp_ilp.answers.solution import Solution, solved
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.milp.adapter import Model, Solver, integers, total
from mcp_ilp.backends.milp.inputs import NAME, Pencil, solve_with_pencil
from mcp_ilp.backends.milp.models import add_assignment, lowest_labels, start_matching
from mcp_ilp.backends.milp.outcome import Outcome, TimeUp
from mcp_ilp.backends.milp.weights import RESOLUTION, weights_for
from mcp_ilp.backends.settings import Settings
from mcp_ilp.problem.arrays import Floats, Indices, Mask, mask_of
from mcp_ilp.problem.patterns import from_entries
from mcp_ilp.problem.system import System


def cheapest(system: System, costs: Floats, settings: Settings) -> Found:
    """A solution that actuates the cheapest set found."""
    solver = Solver(settings)
    try:
        best, pencil = solve_with_pencil(system, solver)
    except TimeUp:
        return Found(Solution(system=system, backend=NAME, status="unknown"))
    if best.status != "optimal":
        return Found(best)

    def price(solution: Solution) -> float:
        return math.fsum(costs[actuated_rows(solution)])

    fewest = 0 if not pencil.dynamic.any() else best.n_inputs  # each input needs an equation
    usable = ~system.forbidden_mask
    bound = math.fsum(np.sort(costs[usable])[:fewest])
    with suppress(TimeUp):
        sets = _candidate_sets(system, solver, pencil)
        while True:
            is_priced = costs[usable].any()  # if all are free, the fewest are chosen
            weights = weights_for(costs * usable if is_priced else np.ones(system.n))
            outcome = _search(system, solver, weights.values, usable, sets)
            bound = max(bound, (outcome.bound or 0.0) * weights.rate * is_priced)
            if outcome.values is None:
                break
            chosen = integers(outcome, "y", system.n) == 1
            found = _realise(best, Solver(settings), chosen, sets)
            if outcome.optimal and weights.prove_exactly(weights.values[chosen].sum()):
                return Found(found)
            best = min(found, best, key=price)
            if not outcome.optimal:
                break
            # A row that alone costs more than the set is of no use, and only blurs the others.
            if not (too_dear := usable & (costs > price(best))).any():
                return Found(best, bound=price(best) * (1 - 1 / RESOLUTION))
            usable &= ~too_dear
    return Found(best, bound, stopped=True)


def fewest_to_allow(system: System, settings: Settings) -> Found:
    """A solution for the system with the fewest forbidden rows allowed."""
    forbidden = system.forbidden_mask
    found = cheapest(system.with_forbidden(), forbidden.astype(float), settings)
    repaired = system.with_forbidden(forbidden & ~mask_of(actuated_rows(found.solution), system.n))
    return found._replace(solution=replace(found.solution, system=repaired))


def _candidate_sets(system: System, solver: Solver, pencil: Pencil) -> list[list[int]]:
    """For each maximal s-component, the allowed rows in or upstream of it.

    Give each dynamic row its number as a label. In a maximal s-component one row keeps its own,
    and every dynamic row upstream of it has the same.
    """
    n = system.n
    label = lowest_labels(solver, pencil.feeds, np.where(pencil.dynamic, np.arange(n), n)).tolist()
    feeders = from_entries(pencil.feeds.heads, pencil.feeds.tails, (n, n)).tolil().rows
    allowed = (~system.forbidden_mask).tolist()
    sets = []
    for leader in (row for row in range(n) if label[row] == row):
        members, pending = {leader}, [leader]
        while pending and label[pending[-1]] in (leader, n):
            new = set(feeders[pending.pop()]) - members
            members |= new
            pending.extend(new)
        if not pending:
            sets.append(sorted(row for row in members if allowed[row]))
    return sets


def _search(
    system: System, solver: Solver, weights: Floats, usable: Mask, sets: list[list[int]]
) -> Outcome:
    """Choose rows y_i such that the others can be matched and every candidate set is met."""
    model = Model("placement")
    y = model.variables("y", usable.astype(int).tolist())
    add_assignment(model, system.A, y, exact=False)
    for members in sets:
        model.require(total([y[row] for row in members]) >= 1)
    model.minimise(y, weights.tolist())
    with solver.start(model, "search") as wait:
        return wait()


def _realise(first: Solution, solver: Solver, chosen: Mask, sets: list[list[int]]) -> Solution:
    """Match all rows that were not chosen, and as many more as possible."""
    system = first.system
    with start_matching(solver, system.A, 2 - chosen) as wait:
        matching = wait()
    certificate = replace(first.certificate, matching=matching)
    return solved(system, NAME, certificate, _needed(chosen, matching >= 0, sets))


def _needed(chosen: Mask, matched: Mask, sets: list[list[int]]) -> Indices:
    """The chosen, matched rows, less any that no set needs; those cost nothing, but are clutter."""
    hits = [int(chosen[members].sum()) for members in sets]
    sets_of: dict[int, list[int]] = {row: [] for row in np.flatnonzero(chosen & matched).tolist()}
    for number, members in enumerate(sets):
        for row in filter(sets_of.__contains__, members):
            sets_of[row].append(number)
    kept = []
    for row, numbers in sets_of.items():
        if any(hits[number] == 1 for number in numbers):
            kept.append(row)
        else:
            for number in numbers:
                hits[number] -= 1
    return np.array(kept, dtype=np.int64)
