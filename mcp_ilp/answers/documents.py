"""What the JSON forms of all results share."""

from __future__ import annotations

from typing import Any

from mcp_ilp.problem.system import System

FORMAT = 1


def header(kind: str, system: System) -> dict[str, Any]:
    """The keys with which every result opens."""
    read = {
        "nonzeros_A": system.A.nnz,
        "nonzeros_F": system.F.nnz,
        "F_is_assumed_identity": system.assumed_identity,
        "notes": list(system.notes),
    }
    return {"format": FORMAT, "kind": kind, "n": system.n, "observe": system.is_dual, "read": read}
