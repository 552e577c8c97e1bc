"""A question about a system, and the reductions from one such question to another."""

from __future__ import annotations

from dataclasses import dataclass

from mcp_ilp.problem.arrays import Floats, Indices, mask_of
from mcp_ilp.problem.system import System


@dataclass(frozen=True, eq=False)
class Problem:
    system: System
    costs: Floats | None = None  # of actuating each equation
    survive: int = 0  # the loss of so many actuators

    @property
    def weights(self) -> Floats:
        """The costs or, without any, 1 for each allowed equation."""
        return (~self.system.forbidden_mask).astype(float) if self.costs is None else self.costs


def repair_as_placement(system: System) -> Problem:
    """Every equation may be actuated, and only the forbidden ones cost anything."""
    return Problem(system.with_forbidden(), system.forbidden_mask.astype(float))


def repaired_by(system: System, actuated: Indices) -> System:
    """The way back, from the rows of that placement."""
    return system.with_forbidden(system.forbidden_mask & ~mask_of(actuated, system.n))
