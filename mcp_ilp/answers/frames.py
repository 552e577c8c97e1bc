"""Answers as DataFrames with a row for each equation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.answers.solution import Solution
from mcp_ilp.problem.arrays import entry_rows, mask_of
from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    import pandas as pd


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
    return equation_frame(system, **{system.words.input: inputs, "fault": fault})


def equation_frame(system: System, **columns: Any) -> pd.DataFrame:
    import pandas as pd

    names = np.fromiter(system.equations, dtype=object, count=system.n)
    index = pd.Index(names, dtype=object, name=system.words.equation, copy=False)
    return pd.DataFrame({**columns, "forbidden": system.forbidden_mask}, index=index)
