"""Answers as DataFrames with a row for each equation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    import pandas as pd


def equation_frame(system: System, **columns: Any) -> pd.DataFrame:
    import pandas as pd

    names = np.fromiter(system.equations, dtype=object, count=system.n)
    index = pd.Index(names, dtype=object, name=system.words.equation, copy=False)
    return pd.DataFrame({**columns, "forbidden": system.forbidden_mask}, index=index)
