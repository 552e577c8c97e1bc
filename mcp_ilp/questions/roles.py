"""Which equations need an input of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from combinatorial.inputs import find_faults
from combinatorial.obstructions import essential_rows
from combinatorial.roles import row_roles
from mcp_ilp.answers.report import explain_fault
from mcp_ilp.answers.roles import roles_frame
from mcp_ilp.backends.combinatorial import structure_of
from mcp_ilp.errors import InfeasibleError
from mcp_ilp.problem.system import System, require_system

if TYPE_CHECKING:
    import pandas as pd


def roles(system: System) -> pd.DataFrame:
    """Whether each equation needs an input of its own "always", "sometimes" or "never".

    That is, whether it is unmatched in every, some or no maximum matching of `A` that covers the
    forbidden equations. If no matching covers them, InfeasibleError names the ones at fault.

    One that never does may still have to share an input. The column "essential" is true for an
    allowed equation without which no placement works, and NA for all if none works anyway.

    >>> roles(System([[0, 0, 0], [1, 0, 0], [1, 0, 0]]))["role"].to_dict()
    {'e1': 'always', 'e2': 'sometimes', 'e3': 'sometimes'}
    """
    require_system(system)
    structure = structure_of(system)
    if not structure.cover.is_complete:
        raise InfeasibleError(explain_fault(system, "matching", structure.cover.crowded_rows()))
    codes = row_roles(structure.A, system.forbidden_mask, structure.matching)
    return roles_frame(system, codes, None if find_faults(structure) else essential_rows(structure))
