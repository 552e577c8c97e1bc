"""Placement by definition: try every set of equations with the rank test."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from mcp_ilp.judges.rank import Instance
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.senses import STRUCTURAL
from mcp_ilp.problem.system import System


def cheapest_cost(
    system: System, costs: Floats | None = None, sense: str = STRUCTURAL
) -> float | None:
    """The lowest cost of a set of allowed equations that works, or None if none does."""
    instance = Instance.of(system, sense)
    if instance.is_singular:
        return None
    allowed = np.flatnonzero(~system.forbidden_mask).tolist()
    prices = np.ones(system.n) if costs is None else costs
    subsets = (list(rows) for k in range(len(allowed) + 1) for rows in combinations(allowed, k))
    one_input_each = np.eye(system.n, dtype=np.bool_)
    for price, rows in sorted((math.fsum(prices[rows]), rows) for rows in subsets):
        if instance.uncontrollable_modes(one_input_each[:, rows]) == 0:
            return price
    return None
