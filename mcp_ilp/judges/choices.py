"""What a placement or a repair must satisfy in any sense, beside its solution."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.candidate_set import CandidateSet
from mcp_ilp.answers.placement import Choice, Placement, Repair, inner_status
from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.solution import Solution
from mcp_ilp.judges import losses
from mcp_ilp.judges.claim import require
from mcp_ilp.judges.exhaustive import Test
from mcp_ilp.problem.goals import Goal
from mcp_ilp.problem.problem import repaired_by
from mcp_ilp.problem.selection import select
from mcp_ilp.problem.system import System


def confirm(
    system: System,
    result: Choice,
    confirm_solution: Callable[[System, Solution], None],
    test_of: Callable[[System, int], Test],
) -> None:
    """With the two judges of its sense: that of solutions, and that of sets, which takes a seed."""
    survive = result.survive if isinstance(result, Placement) else 0
    inner = inner_status(
        result.status, result.found, result.sense, Goal.of(result.solution), survive
    )
    require(inner == result.solution.status, "status", "two statuses are given")
    if isinstance(result, Repair):
        require(result.original.n == system.n, "shape", f"the system has {system.n} equations")
        require(result.status != "infeasible", "status", "allowing all equations is a repair")
        system = repaired_by(system, result.positions)
    elif isinstance(result, Placement) and (result.lost or survive):
        system = _after_losses(system, result)
    confirm_solution(system, result.solution)
    if isinstance(result, Placement) and result.found:
        if not Proof.of(result.solution).shares_equations:
            is_plain = sp.csr_array(result.B).nnz == len(result.positions)
            require(is_plain, "one-entry", "an actuated equation has several entries in B")
        if survive:
            losses.confirm(result, lambda seed: test_of(system, seed))
    if result.found:
        _check_price(result)


def confirm_candidates(candidates: System, result: CandidateSet, works: Test) -> None:
    """With a test of columns of the model's own `B`, so that the reduction plays no part."""
    noun = candidates.words.equation
    listed = result._items.equations == candidates.equations
    require(listed, "shape", f"the model has other {noun}s")
    lost = select(result.lost, candidates.equations, noun)
    most = result.survive if result.status == "infeasible" else 0
    require(lost.sum() <= most, "survives", "too many are lost")
    require(result.found == (result.status in ("optimal", "unknown")), "status", "it does not fit")
    is_singular = result.check is not None and result.check.singular
    require(
        is_singular == (result.status == "singular"), "regular", "the status is not the model's"
    )
    if not result.found:
        rest = np.flatnonzero(~candidates.forbidden_mask & ~lost).tolist()
        require(
            not works(rest), "works", f"it is not infeasible, as the {noun}s that are left work"
        )
        return
    is_admissible = not candidates.forbidden_mask[result._picked].any()
    require(is_admissible, "forbidden-input", "one that is chosen enters a forbidden equation")
    require(works(result._picked.tolist()), "works", f"the chosen {noun}s are not enough")
    if result.survive:
        losses.confirm(result, lambda _: works)
    _check_price(result)


def _after_losses(system: System, placement: Placement) -> System:
    """The system for which the placement's solution stands."""
    lost = select(placement.lost, system.equations, system.words.equation)
    most = placement.survive if placement.status == "infeasible" else 0
    require(0 <= lost.sum() <= most and placement.survive > 0, "survives", "too many are lost")
    if placement.found:
        B, rows = sp.csr_array(placement.B), placement.positions
        is_plain = B.nnz == len(rows) == len(np.unique(B.indices))
        require(is_plain, "one-entry", "not every actuated equation has one input of its own")
    return system.with_forbidden(system.forbidden_mask | lost)


def _check_price(result: Choice) -> None:
    price: float = len(result.positions)
    if isinstance(result, Placement):
        rows, costs = result._picked, result.costs
        price = len(rows) if costs is None else math.fsum(np.take(costs, rows))
        require(result.cost == price, "cost", f"the set costs {price}, not {result.cost}")
    fits = (result.lower_bound or 0) <= price * (1 + 1e-6)
    require(fits, "cost", f"the lower bound is above the set's own cost, {price}")
