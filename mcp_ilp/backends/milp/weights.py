"""From a user's costs to weights that a solver in floating point can tell apart.

A solver takes two totals for equal if they differ by less than its tolerances, some of which are
relative. So it is given whole numbers that are as small as possible and rank all sets as the costs
do. Where those would still be too large, it is given scaled costs, and proves less.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mcp_ilp.problem.arrays import Floats, Mask
from mcp_ilp.problem.costs import in_units

RESOLUTION = 10**9  # a solver is trusted to tell totals apart that differ by one part in so many


class Weights(NamedTuple):
    values: Floats
    are_whole: bool  # and rank all sets exactly as the costs do
    rate: float  # a set costs at least this much for each unit of its weight

    def prove_exactly(self, total: float) -> bool:
        """Whether a set of this weight, which the solver calls optimal, has no cheaper rival."""
        return total == 0 or (self.are_whole and total <= RESOLUTION)


def weights_among(costs: Floats, usable: Mask) -> Weights:
    """If all that are usable are free, the fewest are chosen."""
    return weights_for(costs * usable if costs[usable].any() else np.ones(len(costs)))


def weights_for(costs: Floats) -> Weights:
    """Weights for costs that are not all zero.

    >>> weights_for(np.array([0.1, 0.25, 0])).values.tolist()
    [2.0, 5.0, 0.0]
    >>> weights_for(np.array([1e12, 1e12 + 3, 2e12 + 1])).values.tolist()
    [5.0, 8.0, 11.0]
    """
    distinct, position, counts = np.unique(costs, return_inverse=True, return_counts=True)
    units = _narrowed(in_units(distinct.tolist())[0], counts.tolist())
    are_whole = max(units) <= RESOLUTION
    values = np.array(units, dtype=float) if are_whole else distinct / distinct[-1] * RESOLUTION
    rate = float((distinct[values > 0] / values[values > 0]).min())
    return Weights(values[position], are_whole, rate)


def _narrowed(units: list[int], counts: list[int]) -> list[int]:
    """Smaller numbers for costs that all lie close to the multiples of one large step.

    If the remainders together are less than the step, a set with fewer steps always wins, and the
    remainders only break ties. Any step that is still larger than their sum ranks the sets alike.
    """
    best, smallest = units, min(unit for unit in units if unit)
    for step in (smallest, *(10**power for power in range(1, len(str(max(units)))))):
        parts, spread = [], 0
        for unit, count in zip(units, counts, strict=True):
            steps = (unit + step // 2) // step
            parts.append((steps, rest := unit - steps * step))
            if (spread := spread + count * abs(rest)) >= step:
                break
        else:
            best = min(best, [steps * (spread + 1) + rest for steps, rest in parts], key=max)
    return best
