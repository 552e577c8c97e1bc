"""Verify any result, with the checker of its sense."""

from __future__ import annotations

import math
from collections.abc import Callable

import scipy.sparse as sp

from mcp_ilp.answers.placement import Choice, Placement, Repair
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.judges import by_ranks, certificate
from mcp_ilp.judges.claim import require
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.senses import EXACT, STRUCTURAL
from mcp_ilp.problem.system import System

CHECKERS: dict[str, Callable[[System, Solution], None]] = {
    STRUCTURAL: certificate.confirm,
    EXACT: by_ranks.confirm,
}
QUICK = 300  # equations, up to which an exact answer is verified within about two seconds


def verify(system: System, result: Solution | Choice) -> None:
    """Confirm a result for `system`, or raise CertificateError naming the rule that fails.

    For a solution this shows the status, the reasons, that `B` works, and that no `B` has fewer
    columns. For a placement or a repair it shows that the set works, not that none is cheaper.
    A structural result is proved in linear time. An exact one is tried by the rank test, which
    raises LimitError beyond its size, and does not look at the `modes`.
    """
    if not isinstance(system, System) or not isinstance(result, Solution | Choice):
        raise InputError("verify takes a System and a result of solve, place or repair")
    require(result.sense in CHECKERS, "status", f"there is no sense {result.sense!r}")
    if isinstance(result, Solution):
        CHECKERS[result.sense](system, result)
        return
    stopped = result.status == "unknown" and result.found
    require(stopped or result.status == result.solution.status, "status", "two statuses are given")
    if isinstance(result, Repair):
        require(result.original.n == system.n, "shape", f"the system has {system.n} equations")
        system = system.with_forbidden(system.forbidden_mask & ~mask_of(result.positions, system.n))
    CHECKERS[result.sense](system, result.solution)
    if isinstance(result, Placement) and result.found:
        _check_price(result)
    if result.found and result.lower_bound is not None:
        price = (result.cost or 0) if isinstance(result, Placement) else len(result.positions)
        fits = result.lower_bound <= price * (1 + 1e-6)
        require(fits, "cost", f"the lower bound is above the set's own cost, {price}")


def is_quick(system: System, sense: str) -> bool:
    """Whether an answer is verified without being asked."""
    return sense == STRUCTURAL or system.n <= QUICK


def _check_price(placement: Placement) -> None:
    rows, costs = placement.positions, placement.costs
    is_plain = placement.sense != STRUCTURAL or sp.csr_array(placement.B).nnz == len(rows)
    require(is_plain, "one-entry", "an actuated equation has several entries in B")
    price = len(rows) if costs is None else math.fsum(costs[rows])
    require(placement.cost == price, "cost", f"the set costs {price}, not {placement.cost}")
