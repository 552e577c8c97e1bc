"""The pattern of `A - sF` in block triangular order, with that of `B` beside it."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from mcp_ilp.plotting.scene import (
    ENTRY,
    FAULT,
    FORBIDDEN,
    INPUTS,
    S_ARC,
    SMALLEST,
    Scene,
    add_legend,
    colour_of,
    extent,
)
from mcp_ilp.plotting.summary import block_ranks
from mcp_ilp.problem.arrays import Floats, Indices, Mask, Sparse, entry_rows

NAMED = 150  # up to this many equations, a figure grows so that each can be named
RESOLUTION = 600  # beyond this many, neighbouring entries share a dot
PITCH = 6 / 72  # inches for each name, at the least
FILL = 0.9  # the share of its row that a name may take


class Pattern:
    def __init__(self, scene: Scene) -> None:
        self.scene, n, dm = scene, scene.system.n, scene.dm
        row_ranks, column_ranks = block_ranks(dm, dm.row_block), block_ranks(dm, dm.column_block)
        self.rows = np.argsort(row_ranks, kind="stable")
        self.y = np.argsort(self.rows)
        owner = self.y[np.argsort(scene.own)]
        self.columns = np.lexsort((owner, column_ranks))  # each equation's own on the diagonal
        self.ranks = row_ranks[self.rows], column_ranks[self.columns]

        # An input has a column as wide as a state's; many share a strip, in their order.
        count, unit = max(scene.B.shape[1], 1), max(1.0, n / 40 * (n > NAMED))
        self.step = min(unit, max(n / 4, 12) / count)
        self.end = n - 0.5 + max(count * self.step, unit) + (unit - self.step)
        self.input_x: Floats = n - 0.5 + unit / 2 + self.step * np.arange(count)
        side = max(min(0.55 * n + 1.2, 4.6), n * PITCH / 0.85 if n <= NAMED else 6.5)
        named = self.rows if n <= NAMED else self.rows[:0]
        names = scene.equations.take(named), scene.states.take(named)
        left, top = (0.07 * max([10, *map(len, each)]) for each in names)  # inches for the names
        self.size = side * (self.end + 0.5) / n + left + 0.3, side + top + 0.8

    def draw(self, axes: Axes) -> None:
        system, n, words = self.scene.system, self.scene.system.n, self.scene.system.words
        width, height = extent(axes)
        cell = min(width / (self.end + 0.5), height / n)  # in points
        size, x = float(np.clip(0.7 * cell, 1.2, 17)), np.argsort(self.columns)
        handles: list[Any] = [
            _dots(axes, system.A, x, self.y, "s", ENTRY, size, "nonzero of A"),
            _dots(axes, system.F, x, self.y, "o", S_ARC, max(0.7 * size, 1.2), "nonzero of F"),
        ]
        if system.forbidden_mask.any():
            _shade(axes, system.forbidden_mask[self.rows])
            handles.append(Patch(color=FORBIDDEN, label=f"forbidden {words.equation}"))
        _outline_blocks(axes, *self.ranks)
        handles.append(Patch(fill=False, edgecolor="black", label="block"))
        handles += self._mark(axes, max(size, 5))
        axes.axvline(n - 0.5, color="black", linewidth=0.6)
        axes.set(xlim=(-0.5, self.end), ylim=(n - 0.5, -0.5), aspect="auto")
        self._label(axes, cell)
        add_legend(axes, handles, width)

    def _mark(self, axes: Axes, size: float) -> list[Line2D]:
        """The entries of `B` in the colours of their inputs, or the equations at fault."""
        scene, words, n = self.scene, self.scene.system.words, self.scene.system.n
        if scene.at_fault.any():
            y = np.unique(_coarse(self.y[scene.at_fault], n))
            x = np.full(len(y), self.input_x[0])
            return [_scatter(axes, x, y, "X", FAULT, size, "at fault")]
        y, inputs = _coarse(self.y[entry_rows(scene.B)], n), scene.B.indices
        cells = y * n + _coarse(inputs, len(self.input_x))
        first = np.unique(cells, return_index=True)[1]
        y, inputs = y[first], inputs[first]
        marker, label = ">" if scene.system.is_dual else "<", f"{words.input} {words.enters}"
        handles = [
            _scatter(axes, self.input_x[inputs[own]], y[own], marker, colour, size, label)
            for number, colour in enumerate(INPUTS)
            if (own := inputs % len(INPUTS) == number).any()
        ]
        return handles[:1]

    def _label(self, axes: Axes, cell: float) -> None:
        """All names if they fit. If not, those of the marked rows if these do."""
        scene, system, words = self.scene, self.scene.system, self.scene.system.words
        size, are_named = min(FILL * cell, 10), FILL * cell >= SMALLEST
        y, x = np.arange(system.n), np.arange(system.n * are_named)
        if not are_named:
            y, size = np.sort(self.y[scene.actuated | scene.at_fault]), 8
            y = y if np.diff(y).min(initial=system.n) * FILL * cell >= size else y[:0]
        inputs = np.arange(scene.B.shape[1] * bool(scene.B.nnz))
        if len(inputs) > 1 and self.step * FILL * cell < size * 0.99:
            inputs = inputs[[0, -1]]
            self._name_inputs(axes, y, size)
        states = scene.states.take(self.columns[x])
        across = states + [scene.input_names([number]) for number in inputs]
        rotation = 0 if max(map(len, across), default=0) * 0.6 * size < cell else 90
        style: dict[str, Any] = {"parse_math": False, "fontsize": size}
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
        axes.set_xticks([*x, *self.input_x[inputs]], across, rotation=rotation, **style)
        axes.set_yticks(y, scene.equations.take(self.rows[y]), **style)
        for number, text in zip(inputs, axes.get_xticklabels()[len(states) :], strict=True):
            text.set_color(colour_of([number]))
        axes.tick_params(length=0)
        count, side = "" if are_named else f"{system.n:,} ", "down" if system.is_dual else "up"
        axes.set_xlabel(f"{count}{words.state}s" + f", then {words.input}s" * bool(len(inputs)))
        axes.set_ylabel(f"{count}{words.equation}s, {side}stream first")

    def _name_inputs(self, axes: Axes, places: Indices, size: float) -> None:
        """Beside their marks in the named rows, on the side that has more room."""
        for y in places:
            if inputs := self.scene.inputs_of(self.rows[[y]]):
                side = 1 if 2 * inputs[-1] < len(self.input_x) else -1
                axes.annotate(
                    self.scene.input_names(inputs),
                    (self.input_x[inputs[-1 if side > 0 else 0]], y),
                    (5 * side, 0),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center",
                    fontsize=size,
                    color=colour_of(inputs),
                )


def _dots(axes: Axes, pattern: Sparse, x: Indices, y: Indices, *style: Any) -> Line2D:
    n = len(x)
    cells = np.unique(_coarse(y[entry_rows(pattern)], n) * n + _coarse(x[pattern.indices], n))
    return _scatter(axes, cells % n, cells // n, *style)


def _scatter(
    axes: Axes, x: Any, y: Any, marker: str, colour: str, size: float, label: str
) -> Line2D:
    """Draw markers, and return one of a fixed size for the legend."""
    style: dict[str, Any] = {"marker": marker, "color": colour, "label": label}
    style |= {"linestyle": "", "markeredgewidth": 0}
    axes.plot(x, y, markersize=size, rasterized=len(x) > 5_000, **style)
    return Line2D([], [], markersize=8, **style)


def _coarse(places: Indices, n: int) -> Indices:
    width = -(-n // RESOLUTION)
    return places // width * width


def _shade(axes: Axes, forbidden: Mask) -> None:
    """Bands behind the forbidden rows; where rows share a band, as strong as their share."""
    n = len(forbidden)
    bands = np.array([part.mean() for part in np.array_split(forbidden, min(n, RESOLUTION))])
    colours = LinearSegmentedColormap.from_list("forbidden", ["white", FORBIDDEN])
    corners = (-0.5, n - 0.5, n - 0.5, -0.5)
    axes.imshow(bands[:, None], colours, vmin=0, vmax=1, extent=corners, interpolation="nearest")


def _outline_blocks(axes: Axes, row_ranks: Indices, column_ranks: Indices) -> None:
    """A frame around each block that is large enough to see."""
    blocks, tops, heights = np.unique(row_ranks, return_index=True, return_counts=True)
    lefts, rights = (np.searchsorted(column_ranks, blocks, side) for side in ("left", "right"))
    thickness = 1.2 if len(row_ranks) <= 40 else 0.7
    for block in np.flatnonzero(heights * NAMED >= len(row_ranks)):
        corner = (lefts[block] - 0.5, tops[block] - 0.5)
        width = rights[block] - lefts[block]
        axes.add_patch(
            Rectangle(corner, width, heights[block], fill=False, linewidth=thickness, zorder=3)
        )
