"""The answer of `links`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mcp_ilp.answers.classes.remarks import class_line, remarks
from mcp_ilp.answers.documents import header
from mcp_ilp.answers.frames import categories, link_frame
from mcp_ilp.answers.solution import Solution
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.system import System
from mcp_ilp.words import shown_of

if TYPE_CHECKING:
    import pandas as pd

LINK_ROLES = ("critical", "ordinary", "redundant")


def links_frame(system: System, codes: Indices) -> pd.DataFrame:
    """A row for each nonzero of `A`, from its role's position in LINK_ROLES."""
    return link_frame(system, role=categories(codes, LINK_ROLES))


def describe_links(frame: pd.DataFrame, solution: Solution) -> str:
    lines = [
        "Which links are part of all, some or none of the ways to use the fewest "
        f"{solution.system.words.input}s:"
    ]
    for name in LINK_ROLES:
        members = frame[frame["role"] == name]
        first = members.head(shown_of(len(members)))
        arcs = [f"{u} -> {v}" for u, v in zip(first["source"], first["target"], strict=True)]
        lines.append(class_line(name, arcs, len(members)))
    return "\n".join(lines + remarks(solution, counts=True))


def links_document(frame: pd.DataFrame, solution: Solution) -> dict[str, Any]:
    return {
        **header("links", solution.system),
        "status": solution.status,
        "links": frame.to_dict("records"),
    }
