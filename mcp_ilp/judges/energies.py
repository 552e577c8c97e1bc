"""Claims about energy, held against the simulation."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from mcp_ilp.answers.energy import Energy, as_volume
from mcp_ilp.errors import LimitError
from mcp_ilp.judges.claim import require
from mcp_ilp.judges.residuals import in_floats
from mcp_ilp.judges.simulation import Simulation, Steering
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.transfer import MEAN, VOLUME, WORST, Demand
from mcp_ilp.problem.values import Values

TOLERANCE = 2e-6
BLURRED = "rounding keeps a second method from confirming these digits"


def confirm_energy(simulation: Simulation, claim: Energy) -> None:
    """It raises LimitError if the two differ by no more than the simulation's own error."""
    if simulation.basis.shape[1] != claim._dimension:
        raise LimitError("the simulation finds another number of independent states")
    steering = simulation.steering(simulation.response(in_floats(claim._inputs)))
    found = steering.energies()
    if claim.more_than is not None:
        shortfall = claim.more_than / found[WORST] - 1
        _agree(steering, min(shortfall, 10), f"no direction needs more than {found[WORST]:.6g}")
        return
    if steering.inputs is None:
        _agree(steering, 1e-3, "the inputs do not reach every direction")
        return
    for measure in (WORST, MEAN):
        miss = abs(getattr(claim, measure) / found[measure] - 1)
        _agree(steering, miss, f"the {measure} energy is {found[measure]:.6g}")
    volume = as_volume(found[VOLUME], claim._dimension)
    _agree(steering, abs(claim.volume - volume) / claim._dimension, f"the volume is {volume:.6g}")
    needed = np.square(steering.inputs @ simulation.basis.T @ list(claim.hardest.values())).sum()
    _agree(steering, abs(needed / claim.worst - 1), f"the hardest direction needs {needed:.6g}")
    root = simulation.basis @ np.linalg.inv(np.linalg.qr(steering.inputs, mode="r"))
    miss = np.linalg.norm(root @ root.T - claim.gramian) / np.linalg.norm(claim.gramian)
    _agree(steering, float(miss), "the Gramian is another")


def better_sets(
    simulation: Simulation, B: Values, costs: Floats, demand: Demand, bound: float
) -> Iterator[tuple[int, ...]]:
    """By exhaustive search among the columns of `B`, those sets that beat the bound of a result."""
    inputs = in_floats(B).tocsc()
    responses = [simulation.response(inputs[:, [item]]) for item in range(len(costs))]
    limit = demand.max_energy or bound
    for members in rivals(costs, demand, bound):
        steering = simulation.steering(np.vstack([responses[item] for item in members]))
        gain = limit / steering.energies()[demand.measure] - 1
        if gain > max(2 * TOLERANCE, steering.error):
            yield members
        elif gain > 2 * TOLERANCE:
            raise LimitError(BLURRED)


def rivals(costs: Floats, demand: Demand, bound: float) -> Iterator[tuple[int, ...]]:
    """The sets of the count, or those that cost less than the bound."""
    if demand.count is not None:
        yield from combinations(range(len(costs)), demand.count)
        return
    most = bound * (1 - 1e-8)

    def extended(members: Sequence[int], first: int, spent: float) -> Iterator[tuple[int, ...]]:
        yield tuple(members)
        for item in range(first, len(costs)):
            if spent + costs[item] < most:
                yield from extended([*members, item], item + 1, spent + costs[item])

    yield from filter(None, extended([], 0, 0.0))


def _agree(steering: Steering, miss: float, finding: str) -> None:
    if TOLERANCE < miss <= steering.error or math.isnan(miss):
        raise LimitError(BLURRED)
    require(miss <= TOLERANCE, "energy", f"by a second method {finding}")
