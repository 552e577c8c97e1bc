"""Answers as DataFrames, with a row for each equation or for each link."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from mcp_ilp.problem.arrays import Indices, entry_rows
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    import pandas as pd


def equation_frame(system: System, **columns: Any) -> pd.DataFrame:
    import pandas as pd

    index = pd.Index(system.equations.texts, dtype=object, name=system.words.equation, copy=True)
    return pd.DataFrame({**columns, "forbidden": system.forbidden_mask}, index=index)


def link_frame(system: System, **columns: Any) -> pd.DataFrame:
    """In the order of the nonzeros of `A`. A link keeps its direction in a dual system."""
    import pandas as pd

    rows = _kind(system.equations)
    states = rows if system.states is system.equations else _kind(system.states)
    ends = [
        pd.Categorical.from_codes(system.A.indices, dtype=states),
        pd.Categorical.from_codes(entry_rows(system.A), dtype=rows),
    ]
    source, target = reversed(ends) if system.is_dual else ends
    return pd.DataFrame({"source": source, "target": target, **columns}, copy=False)


def categories(codes: Indices, names: Sequence[str]) -> pd.Categorical[str]:
    import pandas as pd

    return pd.Categorical.from_codes(codes, pd.Index(names))


def _kind(names: Names) -> pd.CategoricalDtype:
    import pandas as pd

    return pd.CategoricalDtype(pd.Index(names.texts, dtype=object, copy=True))
