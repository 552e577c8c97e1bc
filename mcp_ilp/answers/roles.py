"""The answer of `roles`, which is a plain DataFrame, and its other forms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.answers.documents import header
from mcp_ilp.answers.frames import equation_frame
from mcp_ilp.answers.solution import Status
from mcp_ilp.problem.arrays import Indices, Mask
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed

if TYPE_CHECKING:
    import pandas as pd

ROLES = ("always", "sometimes", "never")


def roles_frame(system: System, codes: Indices, essential: Mask | None) -> pd.DataFrame:
    """A row for each equation, from its role's position in ROLES."""
    import pandas as pd

    frame = equation_frame(system, role=pd.Categorical.from_codes(codes, pd.Index(ROLES)))
    is_unknown = np.full(system.n, essential is None)
    frame["essential"] = pd.arrays.BooleanArray(
        ~is_unknown if essential is None else essential, is_unknown
    )
    return frame


def describe_roles(system: System, frame: pd.DataFrame, status: Status) -> str:
    words = system.words
    lines = [
        f"Which {words.equation}s need an {words.input} of their own, over all ways to use the "
        f"fewest {words.input}s:"
    ]
    for name in ROLES:
        members = frame.index[frame["role"] == name].tolist()
        lines.append(f"  {name} ({len(members):,}): {listed(members) or '-'}")
    lines.append(f"One that never does may still need an {words.input}, but can share it.")
    if status != "optimal":
        return "\n".join([*lines, f"The system is {status} all the same; solve says why."])
    members = frame.index[frame["essential"].to_numpy(dtype=bool)].tolist()
    lines.append(f"Which {words.equation}s every placement that works must {words.actuate}:")
    return "\n".join([*lines, f"  essential ({len(members):,}): {listed(members) or '-'}"])


def roles_document(system: System, frame: pd.DataFrame, status: Status) -> dict[str, Any]:
    essential = frame.index[frame["essential"].to_numpy(dtype=bool, na_value=False)].tolist()
    return {
        **header("roles", system),
        "status": status,
        "roles": frame["role"].to_dict(),
        "essential": essential if status == "optimal" else None,
    }
