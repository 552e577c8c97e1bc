"""What the JSON forms of all results share."""

from __future__ import annotations

from typing import Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.goals import CONTROL, Goal
from mcp_ilp.problem.system import System

# A result is written in the oldest format that holds it, so that no older reader overlooks a part.
WITH_SENSE, WITH_GOAL = 2, 3  # the first also with losses, and the second also with candidates
FORMAT = WITH_GOAL
DEFAULT_SENSE = "structural"  # of whatever is stored without one
NULL = type(None)


def header(
    kind: str, system: System, sense: str = DEFAULT_SENSE, goal: Goal = CONTROL
) -> dict[str, Any]:
    """The keys with which every result opens."""
    read = {
        "nonzeros_A": system.A.nnz,
        "nonzeros_F": system.F.nnz,
        "F_is_assumed_identity": system.assumed_identity,
        "notes": [*system.notes, *system.assumptions],
    }
    opening = {"format": 1 if sense == DEFAULT_SENSE else WITH_SENSE, "kind": kind, "sense": sense}
    if goal != CONTROL:
        opening |= {"format": WITH_GOAL, "goal": goal.name, "targets": list(goal.targets)}
    return {**opening, "n": system.n, "observe": system.is_dual, "read": read}


def entry(document: dict[str, Any], key: str, *kinds: type) -> Any:
    """The value of a key, which must have one of these types."""
    if type(document.get(key)) not in kinds:
        raise InputError(f'"{key}" is missing or has the wrong type')
    return document.get(key)


def integers(values: list[Any], key: str) -> Indices:
    if not all(type(value) is int and abs(value) < 2**62 for value in values):
        raise InputError(f'"{key}" must be a list of whole numbers')
    return np.array(values, dtype=np.int64)
