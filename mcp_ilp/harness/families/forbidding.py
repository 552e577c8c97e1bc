"""Ways to draw the forbidden set.

They use only answers that are unique (the status and the equations at fault), so a seed gives the
same set whichever matching is found.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping

import numpy as np
from numpy.random import Generator

from mcp_ilp.backends.combinatorial import fault_finder
from mcp_ilp.problem.arrays import Indices, Mask, mask_of
from mcp_ilp.problem.system import System


def uniform(rng: Generator, system: System, share: float) -> System:
    """Forbid each equation with probability `share`, besides those that already are."""
    return system.with_forbidden(system.forbidden_mask | (rng.random(system.n) < share))


def feasible(rng: Generator, system: System, share: float) -> System:
    """Draw uniformly, then allow a random half of the equations at fault until none is left."""
    return system.with_forbidden(_feasible(rng, system, share, fault_finder(system)))


def edge(rng: Generator, system: System, share: float) -> System:
    """Add equations to a feasible set in random order; stop just before or after it fails."""
    faults_of = fault_finder(system)
    start = _feasible(rng, system, share, faults_of)
    order = rng.permutation(np.flatnonzero(~start))

    def extended(count: int) -> Mask:
        return start | mask_of(order[:count], system.n)

    counts = range(len(order) + 1)
    first_failure = bisect_left(counts, True, key=lambda count: bool(faults_of(extended(count))))
    return system.with_forbidden(extended(max(first_failure - int(rng.integers(2)), 0)))


def _feasible(
    rng: Generator, system: System, share: float, faults_of: Callable[[Mask], Mapping[str, Indices]]
) -> Mask:
    drawn = uniform(rng, system, share).forbidden_mask
    while (faults := faults_of(drawn)) and "singular" not in faults:
        at_fault = np.unique(np.concatenate(list(faults.values())))
        optional = at_fault[~system.forbidden_mask[at_fault]]
        rows = rng.permutation(optional if len(optional) else at_fault)
        drawn = drawn & ~mask_of(rows[: (len(rows) + 1) // 2], system.n)
    return drawn


SAMPLINGS = {"uniform": uniform, "feasible": feasible, "edge": edge}
