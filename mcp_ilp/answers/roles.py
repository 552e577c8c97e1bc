"""The answer of `roles`, which is a plain DataFrame, and its other forms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mcp_ilp.answers.documents import header
from mcp_ilp.answers.frames import equation_frame
from mcp_ilp.answers.solution import Status
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed

if TYPE_CHECKING:
    import pandas as pd

ROLES = ("always", "sometimes", "never")


def roles_frame(system: System, codes: Indices) -> pd.DataFrame:
    """A row for each equation, from its role's position in ROLES."""
    import pandas as pd

    return equation_frame(system, role=pd.Categorical.from_codes(codes, pd.Index(ROLES)))


def describe_roles(system: System, frame: pd.DataFrame, status: Status) -> str:
    words = system.words
    lines = [f"Which {words.equation}s need an {words.input} of their own:"]
    for name in ROLES:
        members = frame.index[frame["role"] == name].tolist()
        lines.append(f"  {name} ({len(members):,}): {listed(members) or '-'}")
    if status != "optimal":
        lines.append(f"The system is {status} all the same; solve says why.")
    return "\n".join(lines)


def roles_document(system: System, frame: pd.DataFrame, status: Status) -> dict[str, Any]:
    return {**header("roles", system), "status": status, "roles": frame["role"].to_dict()}
