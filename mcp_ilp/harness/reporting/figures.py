"""The figures of a study. Each is drawn if the rows have something to show in it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mcp_ilp.harness.reporting.summary import COUNTS, MIX, by_system, mean_and_interval, statistics
from mcp_ilp.plotting.saving import save_figure

_MIX_COLOURS = (
    "#999999",
    "#E69F00",
    "#D55E00",
    "#8C2D04",
    "#CC79A7",
    "#C6DBEF",
    "#6BAED6",
    "#2171B5",
    "#08306B",
)
_MIX_NAMES = (*MIX[:3], "both reasons", "mode", *(f"${kind}$" for kind in COUNTS))
_TIMED = (
    ("combinatorial", "combinatorial", "o"),
    ("milp", "MILP", "s"),
    ("algebraic", "exact", "D"),
)
_MARKERS = "osD^v<>"


def write_figures(folder: Path, runs: pd.DataFrame) -> None:
    systems = by_system(runs)
    for name, draw in FIGURES.items():
        if (figure := draw(systems)) is not None:
            for suffix in ("pdf", "png"):
                save_figure(figure, folder / f"{name}.{suffix}")


def erdos_renyi_limit(c: float) -> float:
    """The limit of n_D / n for mean out-degree c (Liu, Slotine and Barabási, 2011)."""
    w = 0.0
    for _ in range(20_000):  # from below, the iteration climbs to the smallest root
        w, previous = np.exp(-c * np.exp(-c * w)), w
        if w - previous < 1e-13:
            break
    return float(w - 1 + (1 + c * w) * np.exp(-c * w))


def _answers(systems: pd.DataFrame) -> Figure | None:
    """The share of each kind of answer, by family or, if there is only one, by size."""
    key = "family" if systems["family"].nunique() > 1 or systems["n"].nunique() > 12 else "n"
    groups = {
        f"$n={name}$" if key == "n" else str(name): statistics(group)
        for name, group in systems.groupby(key, sort=key == "n")
    }
    if not groups:
        return None
    figure = Figure(figsize=(6.4, 1.5 + 0.32 * len(groups)), layout="constrained")
    axes, left = figure.subplots(), np.zeros(len(groups))
    for kind, label, colour in zip(MIX, _MIX_NAMES, _MIX_COLOURS, strict=True):
        shares = np.array([100 * row[kind] / row["systems"] for row in groups.values()])
        if kind != "mode" or shares.any():
            axes.barh(list(groups), shares, left=left, label=label, color=colour)
        left += shares
    axes.set(xlabel="share of systems (%)", xlim=(0, 100))
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def _times(systems: pd.DataFrame) -> Figure | None:
    """The median and the quartiles of each back end's time against size."""
    if systems["n"].nunique() < 2 or (systems["family"] == "census").all():
        return None
    figure = Figure(figsize=(4.8, 3.4), layout="constrained")
    axes = figure.subplots()
    for backend, label, marker in _TIMED:
        seconds = systems.dropna(subset=f"{backend}_seconds").groupby("n")[f"{backend}_seconds"]
        low, median, high = (seconds.quantile(share) for share in (0.25, 0.5, 0.75))
        if len(median):
            sizes = median.index.to_numpy(dtype=float)
            line = "" if (systems["family"] == "file").any() else "-"
            axes.errorbar(
                sizes, median, [median - low, high - median], fmt=marker + line, label=label
            )
    if not axes.has_data():
        return None
    axes.set(xscale="log", yscale="log", xlabel="equations $n$", ylabel="median time (s)")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return figure


def _forbidden(systems: pd.DataFrame) -> Figure | None:
    """Feasibility and the printed theorem's error rate against the share of forbidden equations."""
    if "forbidden" not in systems or systems["paper_status"].isna().all():
        return None
    swept = systems.groupby("family")["forbidden"].transform("nunique") > 2
    families = list(systems[swept].groupby("family", sort=False))
    if not families:
        return None
    figure = Figure(figsize=(7.2, 0.6 + 2.5 * len(families)), layout="constrained")
    grid = figure.subplots(len(families), 2, squeeze=False, sharex=True)
    for (left, right), (family, rows) in zip(grid, families, strict=True):
        algebraic = rows.reindex(columns=["algebraic"])["algebraic"].fillna(0)
        for number, (share, line) in enumerate(rows.groupby(algebraic)):
            counts = line.groupby("forbidden")[["feasible", "paper_wrong"]].sum()
            style = {"marker": _MARKERS[number % len(_MARKERS)], "markersize": 4}
            feasible = 100 * counts["feasible"] / line.groupby("forbidden").size()
            left.plot(feasible, label=f"{share:g}", **style)
            enough = counts["feasible"].where(counts["feasible"] >= 10)
            right.plot(100 * counts["paper_wrong"] / enough, **style)
        left.set(title=f"{family}: feasible", ylabel="% of systems")
        right.set(title=f"{family}: printed theorem wrong", ylabel="% of feasible systems")
        left.legend(title="algebraic share", frameon=False, fontsize="small")
    for axes in grid[-1]:
        axes.set_xlabel("share of forbidden equations")
    return figure


def _erdos_renyi(systems: pd.DataFrame) -> Figure | None:
    """n_D / n against the mean degree, beside its limit."""
    rows = systems[(systems["family"] == "erdos-renyi") & systems["feasible"]]
    if rows.empty or rows["density"].nunique() < 3:
        return None
    figure = Figure(figsize=(4.8, 3.4), layout="constrained")
    axes = figure.subplots()
    degrees = np.linspace(rows["density"].min(), rows["density"].max(), 200)
    limits = [erdos_renyi_limit(c) for c in degrees]
    axes.plot(degrees, limits, color="black", linewidth=1, label=r"limit as $n\to\infty$")
    for number, (n, line) in enumerate(rows.groupby("n")):
        points = {c: mean_and_interval(g, g["n_D"] / g["n"]) for c, g in line.groupby("density")}
        means, halves = np.array(list(points.values())).T
        marker = _MARKERS[number % len(_MARKERS)]
        axes.errorbar(
            np.array(list(points)), means, halves, fmt=marker, mfc="none", label=f"$n={n}$"
        )
    axes.set(xlabel="mean out-degree $c$", ylabel="$n_D/n$", yscale="log")
    axes.legend(frameon=False)
    return figure


FIGURES: dict[str, Callable[[pd.DataFrame], Figure | None]] = {
    "answers": _answers,
    "times": _times,
    "forbidden": _forbidden,
    "erdos-renyi": _erdos_renyi,
}
