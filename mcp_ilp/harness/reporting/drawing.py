"""What the figures share: panels, and names for lines."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcp_ilp.harness.reporting.scope import Scope, label
from mcp_ilp.plotting.style import WIDTH
from mcp_ilp.words import printable

MOST_PANELS = 6


class Drawing(NamedTuple):
    figure: Figure
    caption: str


def varying_keys(scope: Scope, keys: Sequence[str], groups: int) -> list[str]:
    """The keys that vary, less the last ones until they make no more than so many groups."""
    kept = [key for key in keys if scope.varies(key)]
    while scope.count(kept) > groups:
        index = max((n for n, key in enumerate(kept) if key != "sampling"), default=len(kept) - 1)
        del kept[index]
    return kept


def group_name(keys: Sequence[str], values: Sequence[Any]) -> str:
    """A group's name, which Matplotlib takes as it is."""
    parts = [
        label(value) if key in ("family", "sampling", "path") else f"{key} = {label(value)}"
        for key, value in zip(keys, values, strict=True)
        if label(value)
    ]
    return for_matplotlib(", ".join(parts))


def for_matplotlib(text: str) -> str:
    short = text if len(text) <= 52 else f"{text[:21]}\N{HORIZONTAL ELLIPSIS}{text[-30:]}"
    shown = printable(short).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown  # a legend skips "_..."


def panels(titles: Sequence[str], xlabel: str, ylabel: str) -> tuple[Figure, list[Axes]]:
    """Panels with common axes, side by side in pairs."""
    across = min(len(titles), 2)
    down = math.ceil(len(titles) / across)
    height = 1.0 + (1.5 if across == 1 else 1.35) * down
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    grid = list(figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).flat)
    for axes, title in zip(grid, titles, strict=False):
        axes.set_title(textwrap.fill(title, 48 // across), pad=3)
        axes.grid(alpha=0.3)
    for spare in grid[len(titles) :]:
        spare.remove()
        grid[-1 - across].tick_params(labelbottom=True)
    figure.supxlabel(xlabel, fontsize=8)
    figure.supylabel(ylabel, fontsize=8)
    return figure, grid[: len(titles)]


def stacked_bars(names: Sequence[str], parts: Mapping[str, tuple[str, Any]]) -> tuple[Figure, Axes]:
    """A bar for each name. Each part has a colour, and its per cent of every bar."""
    are_long = max(map(len, names)) > 24  # then each stands above its bar
    height = 0.9 + (0.24 if are_long else 0.16) * len(names)
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    axes, places, left = figure.subplots(), np.arange(len(names)), np.zeros(len(names))
    for title, (colour, shares) in parts.items():
        axes.barh(places, shares, 0.35 if are_long else 0.8, left, label=title, color=colour)
        left = left + shares
    if are_long:
        axes.set_yticks([])
        for place, name in enumerate(names):
            axes.text(1, place - 0.2, name, fontsize=7, va="bottom", clip_on=True, in_layout=False)
    else:
        axes.set_yticks(places, names)
    axes.set(xlabel="share of the systems (%)", xlim=(0, 100))
    axes.set_ylim(len(names) - 0.5, -0.8 if are_long else -0.5)
    return figure, axes


def add_legend(figure: Figure, title: str) -> None:
    """Above the panels. Its title says what the error bars are."""
    found = {
        name: handle
        for axes in figure.axes
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not found:
        figure.suptitle(title, fontsize=7.5)
        return
    columns = min(max(50 // (max(map(len, found)) + 5), 1), len(found), 4)
    figure.legend(found.values(), found, loc="outside upper center", ncols=columns, title=title)
    figure.set_figheight(figure.get_figheight() + 0.15 * (math.ceil(len(found) / columns) - 1))


def set_size_ticks(axes: Axes, sizes: Any) -> None:
    """A short axis would have one power of ten as its only number, or none."""
    if sizes.max() < 30 * sizes.min():
        marks = np.unique(sizes)
        marks = marks if len(marks) <= 4 else marks[[0, len(marks) // 2, -1]]
        axes.set_xticks(marks, [f"{mark:,.0f}" for mark in marks])
