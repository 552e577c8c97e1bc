"""Ways to draw the forbidden set.

They use only answers that are unique (the status and the equations at fault), so a seed gives the
same set whichever matching is found.
"""

from __future__ import annotations

from bisect import bisect_left

import numpy as np
from numpy.random import Generator

from mcp_ilp.backends.combinatorial import solve
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.system import System


def uniform(rng: Generator, system: System, share: float) -> System:
    """Forbid each equation with probability `share`, besides those that already are."""
    return system.with_forbidden(system.forbidden_mask | (rng.random(system.n) < share))


def feasible(rng: Generator, system: System, share: float) -> System:
    """Draw uniformly, then allow a random half of the equations at fault until none is left."""
    drawn = uniform(rng, system, share)
    while (solution := solve(drawn)).status == "infeasible":
        at_fault = np.unique(np.concatenate(list(solution.certificate.witnesses.values())))
        optional = at_fault[~system.forbidden_mask[at_fault]]
        rows = rng.permutation(optional if len(optional) else at_fault)
        released = mask_of(rows[: (len(rows) + 1) // 2], system.n)
        drawn = drawn.with_forbidden(drawn.forbidden_mask & ~released)
    return drawn


def edge(rng: Generator, system: System, share: float) -> System:
    """Add equations to a feasible set in random order; stop just before or after it fails."""
    start = feasible(rng, system, share)
    order = rng.permutation(np.flatnonzero(~start.forbidden_mask))

    def extended(count: int) -> System:
        return start.with_forbidden(start.forbidden_mask | mask_of(order[:count], system.n))

    def fails(count: int) -> bool:
        return solve(extended(count)).status != "optimal"

    first_failure = bisect_left(range(len(order) + 1), True, key=fails)
    return extended(max(first_failure - int(rng.integers(2)), 0))


SAMPLINGS = {"uniform": uniform, "feasible": feasible, "edge": edge}
