"""The cheapest set that survives, and each minimal set in turn, on the one covering loop."""

from __future__ import annotations

import math
from collections.abc import Iterator
from importlib import import_module

import numpy as np

from mcp_ilp.answers.solution import Solution, undecided
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.found import Found
from mcp_ilp.backends.milp.adapter import Solver, integers, proved
from mcp_ilp.backends.milp.covering import Tester, cheapest_cover, search, without_spare
from mcp_ilp.backends.milp.inputs import NAME
from mcp_ilp.backends.milp.weights import RESOLUTION, weights_among
from mcp_ilp.backends.sets.surviving import Fatal, Surviving
from mcp_ilp.backends.settings import Settings
from mcp_ilp.problem.arrays import Floats, Indices, mask_of
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System

TESTERS = {STRUCTURAL: "sets.structural", EXACT: "algebraic.placement", STRONG: "milp.strong.rows"}


def cheapest_surviving(
    system: System, costs: Floats, settings: Settings, sense: str, losses: int
) -> Found:
    """If none survives, the solution is for the system in which a fatal loss is forbidden."""
    solver = Solver(settings)
    try:
        tester = _tester(system, costs, solver, sense, losses)
        if isinstance(tester, Solution):
            return Found(tester)
        first = tester.realise(np.zeros(system.n, dtype=np.bool_))
        return cheapest_cover(first, costs, solver, tester)
    except Fatal as fatal:
        lost = mask_of(np.array(fatal.rows), system.n)
        rest = system.with_forbidden(system.forbidden_mask | lost)
        return cheapest_surviving(rest, costs, settings, sense, 0)
    except TimeUp:
        return Found(undecided(system, NAME, sense))


def minimal_sets(
    system: System, costs: Floats, settings: Settings, sense: str, losses: int
) -> Iterator[Found]:
    """Each is the cheapest that holds none of those before it. Raises TimeUp if one takes long."""
    solver, usable = Solver(settings), ~system.forbidden_mask
    tester = _tester(system, costs, solver, sense, losses)
    if isinstance(tester, Solution):
        if tester.status == "unknown":
            raise TimeUp
        return
    try:
        known = tester.missed(np.zeros(system.n, dtype=np.bool_))
    except Fatal:
        return
    if not known:
        yield Found(tester.realise(np.zeros(system.n, dtype=np.bool_)))
        return

    weights = weights_among(costs, usable)
    given: list[Indices] = []
    bound = None
    while True:
        solver.report(f"placing: {len(given):,} minimal sets so far")
        outcome = proved(search(solver, weights.values, usable, known, tester, given))
        if integers(outcome, "t", 1).any():
            return
        chosen = integers(outcome, "y", system.n) == 1
        if missed := tester.missed(chosen):
            known += missed
            continue
        is_exact = weights.prove_exactly(weights.values[chosen].sum())
        doubtful = np.flatnonzero(chosen & (costs == 0) if is_exact else chosen)
        chosen = without_spare(tester, chosen, doubtful.tolist())
        if bound is None:
            bound = math.fsum(costs[chosen]) * (1 if is_exact else 1 - 1 / RESOLUTION)
        given.append(np.flatnonzero(chosen))
        yield Found(tester.realise(chosen), bound)
        solver.restart()


def _tester(
    system: System, costs: Floats, solver: Solver, sense: str, losses: int
) -> Solution | Tester:
    module = import_module(f"mcp_ilp.backends.{TESTERS[sense]}")
    tester: Solution | Tester = module.tester(system, costs, solver)
    if isinstance(tester, Solution) or losses == 0:
        return tester
    return Surviving(tester, losses, costs, solver)
