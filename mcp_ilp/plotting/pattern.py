"""The pattern of `A - sF` in block triangular order, with the inputs beside it."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from mcp_ilp.plotting.scene import ENTRY, FAULT, FORBIDDEN, INPUT, S_ARC, Scene, add_legend, short
from mcp_ilp.problem.arrays import Indices, Sparse, entry_rows

NAMED = 40  # up to this many equations, each is labelled
RESOLUTION = 600  # beyond this many, neighbouring entries share a dot


def draw_pattern(scene: Scene, axes: Axes) -> None:
    system, n, words = scene.system, scene.system.n, scene.system.words
    row_ranks, column_ranks = scene.ranks(scene.dm.row_block), scene.ranks(scene.dm.column_block)
    rows = np.argsort(row_ranks, kind="stable")
    y = np.argsort(rows)
    owner = np.full(n, n)
    owner[scene.dm.matching[scene.dm.matching >= 0]] = y[scene.dm.matching >= 0]
    columns = np.lexsort((owner, column_ranks))  # so that the matching lies on the diagonal
    x = np.argsort(columns)

    size = float(np.clip(150 / n, 1.2, 17))
    step = max(1.0, n / 40)  # the width of a marker column, in entries
    handles: list[Any] = [
        _dots(axes, system.A, x, y, marker="s", color=ENTRY, markersize=size, label="nonzero of A"),
        _dots(
            axes,
            system.F,
            x,
            y,
            marker="o",
            color=S_ARC,
            markersize=max(0.7 * size, 1.6),
            label="s-arc (F)",
        ),
    ]
    if system.forbidden_mask.any():
        _shade(axes, system.forbidden_mask[rows])
        handles.append(Patch(color=FORBIDDEN, label=f"forbidden {words.equation}"))
    _outline_blocks(axes, row_ranks[rows], column_ranks[columns])
    handles.append(Patch(fill=False, edgecolor="black", label="DM block"))

    for marked, marker, colour, label in (
        (scene.actuated, "<", INPUT, f"{words.input} {words.enters}"),
        (scene.at_fault, "X", FAULT, "at fault"),
    ):
        if marked.any():
            places = np.unique(_coarse(y[marked], n))
            style = {"marker": marker, "color": colour, "markersize": max(0.8 * size, 6)}
            handles.append(
                _scatter(
                    axes, np.full(len(places), n - 0.5 + 0.6 * step), places, label=label, **style
                )
            )
    axes.axvline(n - 0.5, color="black", linewidth=0.6)
    axes.set(xlim=(-0.5, n - 0.5 + 1.2 * step), ylim=(n - 0.5, -0.5), aspect="equal")
    _label(scene, axes, rows, columns)
    add_legend(axes, handles)


def _dots(axes: Axes, pattern: Sparse, x: Indices, y: Indices, **style: Any) -> Line2D:
    n = len(x)
    cells = np.unique(_coarse(y[entry_rows(pattern)], n) * n + _coarse(x[pattern.indices], n))
    return _scatter(axes, cells % n, cells // n, **style)


def _scatter(axes: Axes, x: Any, y: Any, **style: Any) -> Line2D:
    """Draw markers, and return one of a fixed size for the legend."""
    axes.plot(x, y, linestyle="", markeredgewidth=0, rasterized=len(x) > 5_000, **style)
    return Line2D([], [], linestyle="", markeredgewidth=0, **{**style, "markersize": 8})


def _coarse(places: Indices, n: int) -> Indices:
    width = -(-n // RESOLUTION)
    return places // width * width


def _shade(axes: Axes, forbidden: Any) -> None:
    """Bands behind the forbidden rows; where rows share a band, as strong as their share."""
    n = len(forbidden)
    bands = np.array([part.mean() for part in np.array_split(forbidden, min(n, RESOLUTION))])
    colours = LinearSegmentedColormap.from_list("forbidden", ["white", FORBIDDEN])
    extent = (-0.5, n - 0.5, n - 0.5, -0.5)
    axes.imshow(bands[:, None], colours, vmin=0, vmax=1, extent=extent, interpolation="nearest")


def _outline_blocks(axes: Axes, row_ranks: Indices, column_ranks: Indices) -> None:
    """A frame around each block that is large enough to see."""
    ranks, tops, heights = np.unique(row_ranks, return_index=True, return_counts=True)
    lefts, rights = (np.searchsorted(column_ranks, ranks, side) for side in ("left", "right"))
    for block in np.flatnonzero(heights * 150 >= len(row_ranks)):
        corner = (lefts[block] - 0.5, tops[block] - 0.5)
        width = rights[block] - lefts[block]
        axes.add_patch(
            Rectangle(corner, width, heights[block], fill=False, linewidth=1.2, zorder=3)
        )


def _label(scene: Scene, axes: Axes, rows: Indices, columns: Indices) -> None:
    system, n, words = scene.system, scene.system.n, scene.system.words
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.set(xlabel=f"{words.state}s", ylabel=f"{words.equation}s, upstream first")
    if n > NAMED:
        return
    across = [short(name) for name in system.states.take(columns)]
    upright = sum(map(len, across)) <= 36
    style: dict[str, Any] = {"parse_math": False, "fontsize": 10 if n <= 20 else 6}
    axes.set_xticks(range(n), across, rotation=0 if upright else 90, **style)
    axes.set_yticks(range(n), [short(name) for name in system.equations.take(rows)], **style)
    axes.tick_params(length=0)
