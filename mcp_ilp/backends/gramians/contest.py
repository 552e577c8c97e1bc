"""The best set so far, and what another must do to beat it. Every method reports its sets here."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from mcp_ilp.backends.gramians.estimates import SAFETY
from mcp_ilp.backends.gramians.pool import Pool
from mcp_ilp.problem.arrays import Floats, Mask

TIE = 1e-6  # energies that differ by less are not told apart
CHEAPER = 1 - 1e-9  # likewise for costs


class Contest(ABC):
    """A better set has a cost of at most `most_cost` and an energy of at most `most_energy`."""

    best: Mask
    most_cost: float
    most_energy: float

    def __init__(self, pool: Pool, costs: Floats) -> None:
        self.pool, self.costs = pool, costs

    def cost(self, chosen: Mask) -> float:
        return math.fsum(self.costs[chosen])

    @abstractmethod
    def offer(self, chosen: Mask) -> bool:
        """Keep the set if it is better, and say whether it was."""


class FixedCount(Contest):
    def __init__(self, pool: Pool, count: int) -> None:
        super().__init__(pool, np.ones(pool.size))
        self.most_cost = self.count = count
        self.energy = self.most_energy = math.inf

    def offer(self, chosen: Mask) -> bool:
        """A smaller set is filled up with any others, which can only help."""
        if (missing := self.count - int(chosen.sum())) < 0:
            return False
        filled = chosen.copy()
        filled[np.flatnonzero(~chosen)[:missing]] = True
        if not (energy := self.pool.energy(filled)) <= self.most_energy:
            return False
        self.best, self.energy, self.most_energy = filled, energy, energy * (1 - TIE)
        return True


class Budget(Contest):
    """All candidates together must be within it."""

    def __init__(self, pool: Pool, costs: Floats, max_energy: float) -> None:
        super().__init__(pool, costs)
        self.max_energy, self.most_energy = max_energy, max_energy * (1 + TIE)
        self.doubt = math.inf  # the least cost of a set that rounding has left open
        self._keep(np.ones(pool.size, dtype=np.bool_))

    def works(self, chosen: Mask) -> bool:
        if not self.pool.energy(chosen) <= self.most_energy:
            return False
        if (verdict := is_within(self.pool, chosen, self.max_energy)) is None:
            self.doubt = min(self.doubt, self.cost(chosen))
        return bool(verdict)

    def offer(self, chosen: Mask) -> bool:
        if is_better := self.cost(chosen) <= self.most_cost and self.works(chosen):
            self._keep(chosen.copy())
        return is_better

    def _keep(self, chosen: Mask) -> None:
        self.best, self.most_cost = chosen, self.cost(chosen) * CHEAPER - 1e-300


def is_within(pool: Pool, chosen: Mask, max_energy: float) -> bool | None:
    """None if rounding leaves that open. A set that meets the budget to the last digit is."""
    found = pool.estimate(chosen)
    if found.is_resolved:
        return found.energies[pool.measure] * (1 - SAFETY * found.error - 1e-14) <= max_energy
    return False if found.at_least[pool.measure] > max_energy else None
