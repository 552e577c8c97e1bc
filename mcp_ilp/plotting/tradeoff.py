"""Energy against the number of actuators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mcp_ilp.answers.energy_tables import NAMES
from mcp_ilp.errors import InputError
from mcp_ilp.plotting.style import LINES, STYLE, WIDTH, widen_to_decades
from mcp_ilp.problem.transfer import MEAN, VOLUME

if TYPE_CHECKING:
    import pandas as pd

BEST, GREEDY = (each["color"] for each in LINES[:2])


def draw_tradeoff(frame: pd.DataFrame, axes: Any) -> Figure:
    """On these axes, or on a new figure that is one column wide."""
    if "measure" not in frame.attrs or not {"count", "status", "greedy"} <= set(frame.columns):
        raise InputError(
            "expected a result of solve, place or repair, not DataFrame, unless it is one that "
            "tradeoff has given"
        )
    if not isinstance(axes, Axes | None):
        raise InputError(f"a tradeoff needs one Axes, not {axes!r}")
    with matplotlib.rc_context(STYLE if axes is None else {}):
        axes = axes or Figure((WIDTH, 2.4), layout="constrained").subplots()
        _draw(frame, axes)
    figure: Figure = axes.figure
    return figure


def _draw(frame: pd.DataFrame, axes: Axes) -> None:
    measure = frame.attrs["measure"]
    rows = frame.replace([np.inf, -np.inf], np.nan)
    count, value, is_proved = rows["count"], rows[measure], rows["status"] == "optimal"
    size = float(np.clip(150 / len(rows), 2, 3.5))
    axes.plot(count, value, color=BEST, zorder=3)

    def mark(values: pd.Series[float], label: str, **style: Any) -> None:
        if values.notna().any():
            style = {"color": BEST, "linestyle": "none", "markersize": size, "zorder": 4, **style}
            axes.plot(count, values, label=label, markeredgewidth=size / 5, **style)

    mark(value.where(is_proved), "optimal", marker="o")
    mark(value.where(~is_proved), "best found", marker="o", markerfacecolor="white")
    if measure != VOLUME:
        least = rows["more_than"] / (frame.attrs["dimension"] if measure == MEAN else 1)
        mark(least, "more than this", marker="^", color="0.35")
    mark(rows["greedy"], "greedy by log det", color=GREEDY, linestyle="--", marker="x", zorder=2)
    if (value.notna() & ~is_proved).any():
        shading: dict[str, Any] = {"color": BEST, "alpha": 0.15, "linewidth": 0}
        axes.fill_between(count, rows["bound"], value, label="where the optimum lies", **shading)

    axes.set(xlabel=f"number of {frame.attrs['device']}s", ylabel=NAMES[measure])
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    if measure != VOLUME:
        axes.set_yscale("log")
        widen_to_decades(axes)
    axes.grid(alpha=0.3)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower right" if measure == VOLUME else "upper right")
