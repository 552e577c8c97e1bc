"""The answers of `energy_of_each` and `tradeoff`, which are DataFrames, as text and as JSON."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from mcp_ilp.answers.energy import as_bound, as_number, describe_horizon, energy_header
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import MEAN, MEASURES, VOLUME, WORST, Transfer
from mcp_ilp.words import counted, listed

if TYPE_CHECKING:
    import pandas as pd

NAMES = {WORST: "worst-case energy", MEAN: "mean energy", VOLUME: "log det of the Gramian"}
UNRESOLVED = "Where rounding leaves fewer than six digits there is a bound, or nothing."


def cells_of_each(frame: pd.DataFrame) -> pd.DataFrame:
    """Those that are allowed, with the largest trace first."""
    rows = frame[~frame["forbidden"]].sort_values("trace", ascending=False, kind="stable")
    cells = rows.index.to_frame(index=False)
    cells["trace"] = ["" if math.isnan(x) else as_number(x, WORST) for x in rows["trace"]]
    for measure in MEASURES if WORST in rows else ():
        cells[measure] = _texts(rows, measure)
    return cells


def caption_of_each(system: System, frame: pd.DataFrame) -> str:
    adjective = "observability" if system.is_dual else "controllability"
    sentences = [
        f"Each {system.words.device} by itself{_terms(system, frame)}.",
        f"Trace: that of its Gramian, the average {adjective}; larger is better.",
    ]
    if (
        frame.filter(["more_than"]).notna().any(axis=None)
        or frame["trace"].isna().sum() > frame["forbidden"].sum()
    ):
        sentences.append(UNRESOLVED)
    return " ".join(sentences)


def cells_of_tradeoff(frame: pd.DataFrame) -> pd.DataFrame:
    import pandas as pd

    measure, dimension = frame.attrs["measure"], frame.attrs["dimension"]
    cells = pd.DataFrame({f"{frame.attrs['device']}s": frame["count"].map("{:,}".format)})
    cells["chosen"] = [listed(names, most=4) for names in frame["chosen"]]
    cells[measure] = _texts(frame, measure)
    cells["greedy"] = [as_number(x, measure) if math.isfinite(x) else "" for x in frame["greedy"]]
    energies = (-frame["bound"] / dimension).map(math.exp) if measure == VOLUME else frame["bound"]
    cells["optimum"] = [
        "proved" if status == "optimal" else as_bound(energy, measure, dimension)
        for status, energy in zip(frame["status"], energies, strict=True)
    ]
    return cells


def caption_of_tradeoff(system: System, frame: pd.DataFrame) -> str:
    start = "the fewest that work" if frame.attrs["is_fewest"] else "the fewest found to work"
    sentences = [
        f"The {NAMES[frame.attrs['measure']]} of the best set found of each size, from {start}"
        f"{_terms(system, frame)}.",
        "Greedy: that of the greedy choice by log det.",
    ]
    if frame["more_than"].notna().any() or not frame["greedy"].map(math.isfinite).all():
        sentences.append(UNRESOLVED)
    return " ".join(sentences)


def table_document(
    kind: str, system: System, transfer: Transfer, frame: pd.DataFrame
) -> dict[str, Any]:
    """With null for a number that is infinite or missing."""
    records = (frame.reset_index() if frame.index.name else frame).to_dict("records")
    rows = [
        {
            key: None if isinstance(x, float) and not math.isfinite(x) else x
            for key, x in row.items()
        }
        for row in records
    ]
    own: dict[str, Any] = {
        key: frame.attrs[key] for key in ("measure", "is_fewest") if key in frame.attrs
    }
    return {**energy_header(kind, system, transfer, frame.attrs["horizon"]), **own, "rows": rows}


def _texts(frame: pd.DataFrame, measure: str) -> list[str]:
    """Only the worst energy has a bound in the table."""
    return [
        as_number(value, measure)
        if math.isnan(least)
        else (f"more than {least:g}" if measure == WORST else "")
        for value, least in zip(frame[measure], frame["more_than"], strict=True)
    ]


def _terms(system: System, frame: pd.DataFrame) -> str:
    targets = frame.attrs["targets"]
    purpose = f", for {counted(len(targets), 'target')}" if targets else ""
    horizon = describe_horizon(system, frame.attrs["horizon"], frame.attrs["why_horizon"])
    return f"{purpose}, {horizon}"
