"""From the rows of runs.csv to one row for each group."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mcp_ilp.backends import BACKENDS, BY_SENSE, COMPARED
from mcp_ilp.errors import InputError
from mcp_ilp.problem.senses import EXACT

# "unchecked" is a verified answer with no second one to compare it with.
OUTCOMES = ("agree", "disagree", "unknown", "crashed", "unchecked")
COUNTS = ("n_D=1", "n_D=2", "n_D=3", "n_D>3")
MIX = ("singular", "matching", "reachability", "both", "mode", *COUNTS)


def by_system(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each system, with the first answer that stands, in the study's first sense.

    Where the exact sense is the second, its answer is in the columns that start with "exact_".
    """
    systems = runs.drop_duplicates("system").set_index("system")
    is_exact = runs["backend"].isin(BY_SENSE[EXACT])
    is_answer = runs["status"].isin(["optimal", "infeasible", "singular"])
    stands = runs["verified"].fillna(is_exact & is_answer) & (runs["outcome"] != "disagree")
    is_second = is_exact & (not is_exact.all())
    answer = ["status", "reasons", "n_D", "cost", *["works_on_model"] * ("sense" in runs)]
    systems[answer] = (
        runs[stands & ~is_second].drop_duplicates("system").set_index("system")[answer]
    )
    if is_second.any():
        second = runs[stands & is_second].set_index("system")[answer[:4]]
        systems = systems.join(second.add_prefix("exact_"))

    for backend in BACKENDS:
        own = runs[runs["backend"] == backend].set_index("system").reindex(systems.index)
        systems[f"{backend}_seconds"] = own["seconds"].where(own["status"] != "unknown")
        systems[f"{backend}_status"] = own["status"]
    systems["feasible"] = systems["status"] == "optimal"
    systems["paper_wrong"] = systems["feasible"] & (systems["paper_status"] == "infeasible")
    kind = systems["reasons"].replace("matching reachability", "both")
    kind = kind.where(systems["status"] == "infeasible", systems["status"])
    counts = systems["n_D"].map(lambda n_D: "n_D>3" if n_D > 3 else f"n_D={n_D:.0f}", "ignore")
    systems["kind"] = kind.where(~systems["feasible"], counts)
    return systems


def summarise(runs: pd.DataFrame, group_by: Sequence[str]) -> pd.DataFrame:
    """Counts, weighted by class size, with means and medians, for each group and for all."""
    for key in group_by:
        if key not in runs or list(group_by).count(key) > 1:
            raise InputError(f"cannot group by {key!r}: it is repeated or not a column of runs.csv")
    systems = by_system(runs)
    rows = [
        {**dict(zip(group_by, key, strict=True)), **statistics(group)}
        for key, group in systems.groupby(list(group_by), sort=False, dropna=False)
    ]
    if len(rows) > 1:
        rows.append({group_by[0]: "all", **statistics(systems)})
    summary = pd.DataFrame(rows)
    for key in group_by:
        summary[key] = pd.Series([row.get(key) for row in rows], dtype=object)
    return summary


def statistics(group: pd.DataFrame) -> dict[str, Any]:
    weight = group["weight"].astype(np.int64)

    def count(chosen: pd.Series[bool]) -> int:
        return int(weight[chosen].sum())

    feasible = group[group["feasible"]]
    row: dict[str, Any] = {"systems": int(weight.sum()), "solved": len(group)}
    row |= {outcome: count(group["outcome"] == outcome) for outcome in OUTCOMES}
    row |= {"judged": count(group["judge"] != ""), "feasible": count(group["feasible"])}
    row["infeasible"] = count(group["status"] == "infeasible")
    row |= {kind: count(group["kind"] == kind) for kind in MIX}
    row["n_D_mean"], row["n_D_ci95"] = mean_and_interval(feasible, feasible["n_D"])
    if (group["task"] == "place").any():
        row["polynomial"] = count(group["combinatorial_status"] == "optimal")
        row["cost_mean"], row["cost_ci95"] = mean_and_interval(feasible, feasible["cost"])
    else:
        row["paper_wrong"] = count(group["paper_wrong"])

    if "exact_status" in group:
        row |= _gaps(group[group["feasible"] & group["exact_status"].notna()])
        only_exact = (group["status"] == "infeasible") & (group["exact_status"] == "optimal")
        row["exact_less"] = count(only_exact | (group["exact_cost"] < group["cost"]))

    timed = (*COMPARED, *BY_SENSE[EXACT] * ("sense" in group))
    seconds = group[[f"{backend}_seconds" for backend in timed]]
    row |= {str(column): _median(seconds[column]) for column in seconds}
    row["time_ratio"] = _median(group["milp_seconds"] / group["combinatorial_seconds"])
    return row


def _gaps(group: pd.DataFrame) -> dict[str, Any]:
    """What the model's values make of the systems whose pattern is feasible."""
    key = "cost" if (group["task"] == "place").any() else "n_D"
    gap = (group[f"exact_{key}"] - group[key]).astype(float)
    kinds = {
        "compared": group["feasible"],
        "B_tried": group["works_on_model"].notna(),
        "B_fails": ~group["works_on_model"].fillna(True),
        "exact_singular": group["exact_status"] == "singular",
        "exact_infeasible": group["exact_status"] == "infeasible",
        "exact_more": gap > 0,
    }
    row: dict[str, Any] = {name: int(group["weight"][kind].sum()) for name, kind in kinds.items()}
    row["gap_mean"], row["gap_ci95"] = mean_and_interval(group[gap > 0], gap[gap > 0])
    return row | {"gap_max": gap.max()}


def mean_and_interval(group: pd.DataFrame, values: pd.Series[Any]) -> tuple[float, float]:
    """The weighted mean, and half the width of its 95% t interval where it is from a sample."""
    if group.empty:
        return math.nan, math.nan
    numbers = values.to_numpy(dtype=float)
    mean = float(np.average(numbers, weights=group["weight"].to_numpy(dtype=float)))
    if len(group) < 2 or group["family"].isin(["census", "file"]).any():
        return mean, math.nan
    error = numbers.std(ddof=1) / math.sqrt(len(numbers))
    return mean, float(stdtrit(len(numbers) - 1, 0.975) * error)


def _median(values: pd.Series[float]) -> float:
    known = values.dropna()
    return float(known.median()) if len(known) else math.nan
