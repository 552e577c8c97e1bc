"""The cheapest equations to actuate, for any costs and any overlap of the candidate sets."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from mcp_ilp.answers.placement import actuated_rows
from mcp_ilp.answers.solution import Solution, solved
from mcp_ilp.backends.milp.adapter import Model, Solver, integers, total
from mcp_ilp.backends.milp.inputs import NAME, Pencil, solve_with_pencil
from mcp_ilp.backends.milp.models import add_assignment, lowest_labels, start_matching
from mcp_ilp.backends.milp.outcome import Outcome, TimeUp
from mcp_ilp.backends.settings import Settings
from mcp_ilp.problem.arrays import Floats, Indices, Mask, mask_of
from mcp_ilp.problem.patterns import from_entries
from mcp_ilp.problem.system import System


def cheapest(system: System, costs: Floats, settings: Settings) -> tuple[Solution, float | None]:
    """A solution that actuates the cheapest set found, and a lower bound unless it is optimal."""
    solver = Solver(settings)
    try:
        first, pencil = solve_with_pencil(system, solver)
    except TimeUp:
        return Solution(system=system, backend=NAME, status="unknown"), None
    if first.status != "optimal":
        return first, None

    unit = min(costs[costs > 0], default=1.0)  # the solver's tolerances are absolute
    fewest = 0 if not pencil.dynamic.any() else first.n_inputs  # each input needs an equation
    bound = math.fsum(np.sort(costs[~system.forbidden_mask])[:fewest])
    try:
        sets = _candidate_sets(system, solver, pencil)
        outcome = _search(system, solver, costs / unit, sets)
        bound = max(bound, (outcome.bound or 0.0) * unit)
        if outcome.values is not None:
            chosen = integers(outcome, "y", system.n) == 1
            best = _realise(first, Solver(settings), chosen, sets)
            if outcome.optimal:
                return best, None
            first = min(best, first, key=lambda found: math.fsum(costs[actuated_rows(found)]))
    except TimeUp:
        pass
    return first, bound


def fewest_to_allow(system: System, settings: Settings) -> tuple[Solution, float | None]:
    """A solution for the system with the fewest forbidden rows allowed, and a bound likewise."""
    forbidden = system.forbidden_mask
    found, bound = cheapest(system.with_forbidden(), forbidden.astype(float), settings)
    if found.status != "optimal":
        return replace(found, system=system), None
    still_forbidden = forbidden & ~mask_of(actuated_rows(found), system.n)
    return replace(found, system=system.with_forbidden(still_forbidden)), bound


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


def _search(system: System, solver: Solver, costs: Floats, sets: list[list[int]]) -> Outcome:
    """Choose rows y_i such that the others can be matched and every candidate set is met."""
    model = Model("placement")
    y = model.variables("y", np.where(system.forbidden_mask, 0, 1).tolist())
    add_assignment(model, system.A, y, exact=False)
    for members in sets:
        model.require(total([y[row] for row in members]) >= 1)
    model.minimise(y, costs.tolist() if costs.any() else [1] * system.n)
    with solver.start(model, "search") as wait:
        outcome = wait()
    return outcome if costs.any() else replace(outcome, bound=0.0)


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
