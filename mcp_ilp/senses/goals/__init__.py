"""The goals beyond control. Each makes, of a sense, the one that answers for the goal."""

from __future__ import annotations

from collections.abc import Callable

from mcp_ilp.problem.goals import Goal
from mcp_ilp.senses.goals.impulse import Impulse
from mcp_ilp.senses.goals.stabilise import Stabilise
from mcp_ilp.senses.goals.targets import Targets
from mcp_ilp.senses.sense import Sense

# By the kind of goal, with the senses that it has a meaning in. The first of them is its default.
GOALS: dict[str, tuple[Callable[[Sense, Goal], Sense], tuple[str, ...]]] = {
    "stabilise": (Stabilise, ("numerical",)),
    "impulse": (Impulse, ("structural", "exact", "numerical")),
    "targets": (Targets, ("structural", "exact")),
}
