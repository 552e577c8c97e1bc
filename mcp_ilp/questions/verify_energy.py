"""Does an energy hold, or a set that was chosen by it?"""

from __future__ import annotations

import math
from itertools import combinations, islice

import numpy as np

from mcp_ilp.answers.audit import CHEAPEST, Audit
from mcp_ilp.answers.energy import Energy
from mcp_ilp.answers.energy_set import EnergySet
from mcp_ilp.errors import LimitError
from mcp_ilp.host.threads import one_thread
from mcp_ilp.judges.claim import require
from mcp_ilp.judges.energies import TOLERANCE, better_sets, confirm_energy, rivals
from mcp_ilp.judges.simulation import Lyapunov, Simulation
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.candidates import candidate_inputs, facing, items_among
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import VOLUME
from mcp_ilp.questions.candidates import column_test
from mcp_ilp.questions.check import checked
from mcp_ilp.senses import sense_with_numbers
from mcp_ilp.words import listed

# For `place` and the commands, and for `verify`: about a second, and about a minute.
QUICK_WORK, MOST_WORK = 1e10, 1e12
QUICK_SETS, MOST_SETS = 1_000, 100_000
QUICK_TESTS, MOST_TESTS = 300, 30_000  # sets times equations, where each set takes a rank test


def audit_energy(system: System, result: Energy | EnergySet, quickly: bool = False) -> Audit:
    """It is false, and says why, if nothing can be confirmed."""
    try:
        return verify_energy(system, result, quickly)
    except LimitError as error:
        return Audit(unchecked=(f"the whole result, as {error}",), _text=f"Not verified: {error}.")


def verify_energy(system: System, result: Energy | EnergySet, quickly: bool = False) -> Audit:
    """It raises LimitError if nothing can be confirmed."""
    with one_thread():
        if isinstance(result, Energy):
            proved, unchecked = [_fact(_confirmed(system, result, quickly), result)], list[str]()
        else:
            proved, unchecked = _of_set(facing(system, result.among), result, quickly)
    doubts = "".join(f" It is not checked that {doubt}." for doubt in unchecked)
    text = f"Confirmed: {', and '.join(proved)}.{doubts}"
    return Audit(proved=tuple(proved), unchecked=tuple(unchecked), _text=text)


def _confirmed(system: System, claim: Energy, quickly: bool) -> Simulation:
    """The judge that has confirmed it."""
    is_same = (system.n, system.is_dual) == (claim.system.n, claim.system.is_dual)
    require(is_same, "shape", "the energy is that of another system, or of the dual of this one")
    work = QUICK_WORK if quickly else MOST_WORK
    try:
        confirm_energy(judge := Simulation(system, claim._transfer, claim.horizon, work), claim)
    except LimitError:
        if claim.horizon < math.inf or claim.more_than is not None:
            raise
        confirm_energy(judge := Lyapunov(system, claim._transfer, claim.horizon, work), claim)
    return judge


def _fact(judge: Simulation, claim: Energy) -> str:
    if claim.more_than is None:
        return f"{judge.name} gives the same energies"
    return f"{judge.name} finds no input with less energy than stated"


def _of_set(system: System, result: EnergySet, quickly: bool) -> tuple[list[str], list[str]]:
    demand, effort, items = result.demand, result.effort, items_among(system, result.among)
    noun, usable = items.words.equation, np.flatnonzero(~items.forbidden_mask)
    require(items.equations == result.candidates.equations, "shape", f"the model has other {noun}s")
    if not result.found and result.status == "unknown":
        raise LimitError("the run was stopped without an answer")
    require(result.found == (result.status in ("optimal", "unknown")), "status", "it does not fit")
    if effort is None:
        return [_without_set(system, result, quickly)], []
    value, bound = _value(effort, demand.measure), result.lower_bound or 0.0
    if not result.found:
        is_all = np.array_equal(np.flatnonzero(~result.candidates.forbidden_mask), usable)
        require(is_all, "energy", f"other {noun}s are allowed than the result has tried")
        least = effort._at_least[demand.measure]
        require(least > (demand.max_energy or math.inf), "energy", "all together are within it")
        return [
            f"by {_confirmed(system, effort, quickly).name}, all together exceed the budget"
        ], []

    columns, costs = result.columns, np.ones(items.n) if result.costs is None else result.costs
    require(not items.forbidden_mask[columns].any(), "forbidden-input", "a forbidden one is chosen")
    require(result.cost == math.fsum(costs[columns]), "cost", "the set has another")
    if demand.max_energy is None:
        require(len(columns) == demand.count, "count", f"the set has {len(columns)} members")
    else:
        require(value <= demand.max_energy * (1 + TOLERANCE), "energy", "it exceeds the budget")
        value = result.cost or 0.0
    require(bound <= value * (1 + TOLERANCE), "cost", "the lower bound is above the set's own")
    is_met = result.status != "optimal" or bound >= value * (1 - TOLERANCE)
    require(is_met, "status", "it is called optimal, but its bound is lower")

    proved = [_fact(judge := _confirmed(system, effort, quickly), effort)]
    claim = "no set beats the bound"
    if result.status == "optimal":
        claim = CHEAPEST if demand.count is None else "no set of this size is better"
    unchecked = [] if effort.more_than is None else ["the set works at all"]
    most = QUICK_SETS if quickly else MOST_SETS
    if next(islice(rivals(costs[usable], demand, bound), most, None), None):
        return proved, [*unchecked, claim]
    try:
        inputs = candidate_inputs(system, result.among, usable)
        for members in better_sets(judge, inputs, costs[usable], demand, bound):
            names = listed(items.equations.take(usable[list(members)]))
            require(False, "optimal", f"by {judge.name} a better set is {names}")
    except LimitError:
        return proved, [*unchecked, claim]
    return [*proved, f"by exhaustive search {claim}"], unchecked


def _without_set(system: System, result: EnergySet, quickly: bool) -> str:
    """That none of the count works, or none of fewer members than the bound."""
    sense, usable = (
        sense_with_numbers(result.transfer.goal),
        ~items_among(system, result.among).forbidden_mask,
    )
    inputs, size = candidate_inputs(system, result.among, np.flatnonzero(usable)), int(usable.sum())
    count = size if result.lower_bound is None else min(int(result.lower_bound) - 1, size)
    require(count >= (result.demand.count or 0), "count", "the bound does not rule it out")
    is_quick = math.comb(size, count) * system.n <= (QUICK_TESTS if quickly else MOST_TESTS)
    if not is_quick or system.n > MAX_RANK_EQUATIONS:
        raise LimitError("there are too many sets to try them all")
    if result.status == "singular":
        require(checked(sense, system, inputs, "rank").singular, "regular", "it is not singular")
        return "the system is singular"
    works = column_test(sense, system, inputs)
    is_none = not any(map(works, combinations(range(size), count)))
    require(is_none, "works", f"a set of {count:,} works")
    return f"no set of {count:,} works"


def _value(effort: Energy, measure: str) -> float:
    """As an energy."""
    if measure == VOLUME and effort.more_than is None:
        return math.exp(-effort.volume / effort._dimension)
    return math.inf if effort.more_than is not None else float(getattr(effort, measure))
