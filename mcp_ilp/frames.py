"""Answers as DataFrames with a row for each equation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial.constrained import match_covering
from combinatorial.pattern import Pattern
from combinatorial.roles import row_roles
from mcp_ilp.arrays import entry_rows, mask_of
from mcp_ilp.errors import InfeasibleError
from mcp_ilp.report import explain_fault
from mcp_ilp.solution import Solution
from mcp_ilp.system import System, require_system

if TYPE_CHECKING:
    import pandas as pd

ROLES = ("always", "sometimes", "never")


def roles(system: System) -> pd.DataFrame:
    """Whether each equation needs an input of its own "always", "sometimes" or "never".

    That is, whether it is unmatched in every, some or no maximum matching of `A` that covers the
    forbidden equations. If no matching covers them, InfeasibleError names the ones at fault.

    >>> roles(System([[0, 0, 0], [1, 0, 0], [1, 0, 0]]))["role"].to_dict()
    {'e1': 'always', 'e2': 'sometimes', 'e3': 'sometimes'}
    """
    import pandas as pd

    require_system(system)
    A = Pattern.wrap(system.A)
    cover, matching = match_covering(A, system.forbidden_mask)
    if not cover.is_complete:
        raise InfeasibleError(explain_fault(system, "matching", cover.crowded_rows()))
    codes = row_roles(A, system.forbidden_mask, matching)
    return _frame(system, role=pd.Categorical.from_codes(codes, pd.Index(ROLES)))


def solution_frame(solution: Solution) -> pd.DataFrame:
    import pandas as pd

    system = solution.system
    number = np.zeros(system.n, dtype=np.int64)
    if solution.B is not None:
        B = solution.B.tocsr()
        number[entry_rows(B)] = B.indices + 1
    fault = np.full(system.n, "", dtype=object)
    for reason, rows in solution.certificate.witnesses.items():
        at_fault = mask_of(rows, system.n)
        fault[at_fault] = [f"{other}, {reason}" if other else reason for other in fault[at_fault]]
    inputs = pd.arrays.IntegerArray(number, number == 0)
    return _frame(system, **{system.words.input: inputs, "fault": fault})


def _frame(system: System, **columns: Any) -> pd.DataFrame:
    import pandas as pd

    index = pd.Index(list(system.equations), dtype=object, name=system.words.equation)
    return pd.DataFrame({**columns, "forbidden": system.forbidden_mask}, index=index)
