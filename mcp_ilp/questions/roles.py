"""Which equations need an input of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from combinatorial.constrained import match_covering
from combinatorial.pattern import Pattern
from combinatorial.roles import row_roles
from mcp_ilp.answers.report import explain_fault
from mcp_ilp.answers.roles import roles_frame
from mcp_ilp.errors import InfeasibleError
from mcp_ilp.problem.system import System, require_system

if TYPE_CHECKING:
    import pandas as pd


def roles(system: System) -> pd.DataFrame:
    """Whether each equation needs an input of its own "always", "sometimes" or "never".

    That is, whether it is unmatched in every, some or no maximum matching of `A` that covers the
    forbidden equations. If no matching covers them, InfeasibleError names the ones at fault.

    >>> roles(System([[0, 0, 0], [1, 0, 0], [1, 0, 0]]))["role"].to_dict()
    {'e1': 'always', 'e2': 'sometimes', 'e3': 'sometimes'}
    """
    require_system(system)
    A = Pattern.wrap(system.A)
    cover, matching = match_covering(A, system.forbidden_mask)
    if not cover.is_complete:
        raise InfeasibleError(explain_fault(system, "matching", cover.crowded_rows()))
    return roles_frame(system, row_roles(A, system.forbidden_mask, matching))
