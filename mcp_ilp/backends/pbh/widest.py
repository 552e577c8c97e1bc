"""Among the sets of one cost, one with a large margin."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import combinations

import numpy as np

from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.pbh import rows
from mcp_ilp.backends.pbh.inputs import Trial
from mcp_ilp.backends.pbh.search import Model, Weakness
from mcp_ilp.problem.arrays import Floats, Mask, mask_of

MOST_SETS = 5_000  # that are compared at a time
EFFORT = 3_000  # margins that are found, times the number of equations
BETTER = 1.02  # a smaller gain is within the error of a margin


def widest(model: Model, chosen: Mask, costs: Floats, is_fit: Callable[[Mask], bool]) -> Mask:
    """Each weakest mode that is found bounds the margin of all other sets, so few are tried."""
    weakest = Trial.of(model, rows.dedicated(chosen)).weakest
    if weakest is None or not chosen.any():
        return chosen
    margin, known = weakest.margin, [(chosen, weakest)]
    rivals, bounds = np.empty((0, len(chosen)), dtype=np.bool_), None
    with suppress(TimeUp):
        for _ in range(EFFORT // (len(chosen) + 10)):
            if bounds is None:
                rivals = _rivals(chosen, costs, ~model.system.forbidden_mask)
                bounds = np.min([_bounds(rivals, *each) for each in known], axis=0)
            if bounds.max(initial=0) <= BETTER * margin:
                break
            rival = rivals[number := bounds.argmax()]
            mode = Trial.of(model, rows.dedicated(rival)).weakest
            assert mode is not None
            known.append((rival, mode))
            bounds = np.minimum(bounds, _bounds(rivals, rival, mode))
            bounds[number] = 0
            if mode.margin > BETTER * margin and is_fit(rival):
                chosen, margin, bounds = rival, mode.margin, None
    return chosen


def _bounds(sets: Mask, tried: Mask, mode: Weakness) -> Floats:
    """The residual of the mode's vector with other inputs."""
    squares = []
    for found in (mode.balanced, mode.given):
        shares = abs(found.vectors[:, 0]) ** 2
        squares.append(max(found.value**2 - shares[tried].sum(), 0) + sets @ shares)
    return np.asarray(np.sqrt(np.maximum(*squares)))


def _rivals(chosen: Mask, costs: Floats, allowed: Mask) -> Mask:
    """Sets of the same cost: all where there are few, and else those that differ in one row."""
    own, pool = np.flatnonzero(chosen).tolist(), np.flatnonzero(allowed).tolist()
    sets: list[list[int]] = [
        [*(row for row in own if row != old), int(new)]
        for old in own
        for new in np.flatnonzero(allowed & ~chosen & (costs == costs[old]))
    ][:MOST_SETS]
    sizes = [size for size in range(1, len(pool) + 1) if math.comb(len(pool), size) <= MOST_SETS]
    price = math.fsum(costs[own])
    for size in sizes if np.ptp(costs[pool]) else {len(own)}.intersection(sizes):
        usable = pool if size <= len(own) else [row for row in pool if costs[row]]  # no clutter
        subsets = (list(each) for each in combinations(usable, size))
        sets += [each for each in subsets if math.fsum(costs[each]) == price]
    masks = [mask_of(np.array(each), len(chosen)) for each in sets]
    return np.array(masks, dtype=np.bool_).reshape(-1, len(chosen))
