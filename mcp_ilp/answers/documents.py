"""What the JSON forms of all results share."""

from __future__ import annotations

from typing import Any

from mcp_ilp.problem.senses import STRUCTURAL
from mcp_ilp.problem.system import System

FORMAT = 2  # with a sense; a structural result is written as format 1, which means just that


def header(kind: str, system: System, sense: str = STRUCTURAL) -> dict[str, Any]:
    """The keys with which every result opens."""
    read = {
        "nonzeros_A": system.A.nnz,
        "nonzeros_F": system.F.nnz,
        "F_is_assumed_identity": system.assumed_identity,
        "notes": [*system.notes, *system.assumptions],
    }
    opening = {"format": 1 if sense == STRUCTURAL else FORMAT, "kind": kind, "sense": sense}
    return {**opening, "n": system.n, "observe": system.is_dual, "read": read}
