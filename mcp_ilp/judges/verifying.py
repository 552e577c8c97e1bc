"""Verify any result, with the checker of its sense."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.check import Check
from mcp_ilp.answers.placement import Choice, Placement, Repair, inner_status, solution_of
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.judges import by_ranks, certificate, losses, orders
from mcp_ilp.judges.claim import require
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.selection import select
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System

CHECKERS: dict[str, Callable[[System, Solution], None]] = {
    STRUCTURAL: certificate.confirm,
    EXACT: by_ranks.confirm,
    STRONG: orders.confirm,
}
QUICK = 300  # equations, up to which an exact answer is verified within about two seconds


def verify(system: System, result: Solution | Choice | Check) -> None:
    """Confirm a result for `system`, or raise CertificateError naming the rule that fails.

    For a solution this shows the status, the reasons, that `B` works, and that no `B` has fewer
    columns. For a placement or a repair it shows that the set works, not that none is cheaper.
    A structural result is proved in linear time. So is a strong one, or a strong `Check`, except
    that no fewer columns do. An exact one is tried by the rank test, which raises LimitError beyond
    its size, and does not look at the `modes`. For a surviving placement every loss is tried.
    """
    if isinstance(system, System) and isinstance(result, Check) and result.sense == STRONG:
        orders.confirm_check(system, result)
        return
    if not isinstance(system, System) or not isinstance(result, Solution | Choice):
        raise InputError(
            "verify takes a System and a result of solve, place or repair, or of a strong check"
        )
    require(result.sense in CHECKERS, "status", f"there is no sense {result.sense!r}")
    if isinstance(result, Solution):
        require(has_claim(result), "status", "the status 'unknown' claims nothing to verify")
        CHECKERS[result.sense](system, result)
        return
    survive = result.survive if isinstance(result, Placement) else 0
    inner = inner_status(result.status, result.found, result.sense, survive)
    require(inner == result.solution.status, "status", "two statuses are given")
    if isinstance(result, Repair):
        require(result.original.n == system.n, "shape", f"the system has {system.n} equations")
        system = system.with_forbidden(system.forbidden_mask & ~mask_of(result.positions, system.n))
    elif isinstance(result, Placement) and (result.lost or survive):
        system = _after_losses(system, result)
    CHECKERS[result.sense](system, result.solution)
    if isinstance(result, Placement) and result.found:
        _check_price(result)
        if survive:
            losses.confirm(system, result)
    if result.found and result.lower_bound is not None:
        price = (result.cost or 0) if isinstance(result, Placement) else len(result.positions)
        fits = result.lower_bound <= price * (1 + 1e-6)
        require(fits, "cost", f"the lower bound is above the set's own cost, {price}")


def has_claim(result: Solution | Choice) -> bool:
    """Only the strong sense gives a `B` for the fewest inputs before they are proved."""
    if isinstance(result, Solution) and result.sense != STRONG:
        return result.status != "unknown"
    return solution_of(result).is_claim


def is_quick(system: System, sense: str) -> bool:
    """Whether an answer is verified without being asked."""
    return sense != EXACT or system.n <= QUICK


def is_due(result: Solution | Choice) -> bool:
    """Whether there is a claim, and it is verified without being asked."""
    solution = solution_of(result)
    if isinstance(result, Placement) and result.survive and result.found:
        return losses.is_quick(result) and is_quick(solution.system, result.sense)
    return has_claim(result) and is_quick(solution.system, result.sense)


def is_possible(result: Solution | Choice) -> bool:
    """Whether `verify` takes a result of this size."""
    if isinstance(result, Placement) and result.survive and result.found:
        return losses.is_possible(result)
    return result.sense != EXACT or solution_of(result).system.n <= MAX_RANK_EQUATIONS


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
    is_plain = placement.sense != STRUCTURAL or sp.csr_array(placement.B).nnz == len(rows)
    require(is_plain, "one-entry", "an actuated equation has several entries in B")
    price = len(rows) if costs is None else math.fsum(costs[rows])
    require(placement.cost == price, "cost", f"the set costs {price}, not {placement.cost}")
