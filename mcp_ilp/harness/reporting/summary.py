"""From the rows of runs.csv to one row for each group."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mcp_ilp.backends import COMPARED
from mcp_ilp.errors import InputError

# "unchecked" is a verified answer with no second one to compare it with.
OUTCOMES = ("agree", "disagree", "unknown", "crashed", "unchecked")
MIX = ("singular", "matching", "reachability", "both", "n_D=1", "n_D=2", "n_D=3", "n_D>3")


def by_system(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each system, with the answer of the first back end whose certificate verified."""
    systems = runs.drop_duplicates("system").set_index("system")
    verified = runs[runs["verified"].fillna(False) & (runs["outcome"] != "disagree")]
    answer = ["status", "reasons", "n_D", "cost"]
    systems[answer] = verified.drop_duplicates("system").set_index("system")[answer]

    for backend in (*COMPARED, "paper"):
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

    seconds = group[[f"{backend}_seconds" for backend in COMPARED]]
    row |= {str(column): _median(seconds[column]) for column in seconds}
    row["time_ratio"] = _median(group["milp_seconds"] / group["combinatorial_seconds"])
    return row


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
