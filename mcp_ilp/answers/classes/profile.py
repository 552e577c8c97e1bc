"""The answer of `profile`: a row of the table of networks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any

from mcp_ilp.answers.classes.links import LINK_ROLES
from mcp_ilp.answers.documents import header
from mcp_ilp.answers.solution import Solution
from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    import pandas as pd

CAUSES = ("sources", "external", "internal")  # of the unmatched equations


def profile_series(
    solution: Solution,
    drawn: Mapping[str, Sequence[int]],  # the n_D of each draw, by null model
    link_counts: Sequence[int],
    cause_counts: Sequence[int],
) -> pd.Series[Any]:
    import pandas as pd

    n, n_inputs = solution.system.n, solution.n_inputs or math.nan
    row = {"nodes": n, "links": solution.system.A.nnz, "n_D": n_inputs, "n_D/n": n_inputs / n}
    for model, values in drawn.items():
        row[f"{model}_mean"] = fmean(values) / n if values else math.nan
        row[f"{model}_sd"] = stdev(values) / n if len(values) > 1 else math.nan
    for names, counts in ((LINK_ROLES, link_counts), (CAUSES, cause_counts)):
        total = sum(counts) or math.nan
        row |= {name: count / total for name, count in zip(names, counts, strict=True)}
    return pd.Series({**row, "status": solution.status}, dtype=object)


def profile_document(file: str, system: System, row: pd.Series[Any]) -> dict[str, Any]:
    known = {str(key): None if value != value else value for key, value in row.items()}
    return {**header("profile", system), "file": file, **known}
