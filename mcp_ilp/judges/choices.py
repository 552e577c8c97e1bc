"""What a placement or a repair must satisfy in any sense, beside its solution."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.placement import Choice, Placement, Repair, inner_status
from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.solution import Solution
from mcp_ilp.judges import losses
from mcp_ilp.judges.claim import require
from mcp_ilp.judges.exhaustive import Test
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
    inner = inner_status(result.status, result.found, result.sense, survive)
    require(inner == result.solution.status, "status", "two statuses are given")
    if isinstance(result, Repair):
        require(result.original.n == system.n, "shape", f"the system has {system.n} equations")
        require(result.status != "infeasible", "status", "allowing all equations is a repair")
        system = repaired_by(system, result.positions)
    elif isinstance(result, Placement) and (result.lost or survive):
        system = _after_losses(system, result)
    confirm_solution(system, result.solution)
    if isinstance(result, Placement) and result.found:
        _check_price(result)
        if survive:
            losses.confirm(system, result, test_of)
    if result.found and result.lower_bound is not None:
        price = (result.cost or 0) if isinstance(result, Placement) else len(result.positions)
        fits = result.lower_bound <= price * (1 + 1e-6)
        require(fits, "cost", f"the lower bound is above the set's own cost, {price}")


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


def _check_price(placement: Placement) -> None:
    rows, costs = placement.positions, placement.costs
    if not Proof.of(placement.solution).shares_equations:
        is_plain = sp.csr_array(placement.B).nnz == len(rows)
        require(is_plain, "one-entry", "an actuated equation has several entries in B")
    price = len(rows) if costs is None else math.fsum(np.take(costs, rows))
    require(placement.cost == price, "cost", f"the set costs {price}, not {placement.cost}")
