"""The order of the DM blocks as a graph, with the inputs' side at the top."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch

from mcp_ilp.plotting.scene import FAULT, INPUTS, S_ARC, Scene, add_legend, colour_of, extent, short
from mcp_ilp.plotting.summary import (
    ACTUATED,
    ALGEBRAIC,
    AT_FAULT,
    DYNAMIC,
    UNREACHED,
    Box,
    summarise,
)
from mcp_ilp.words import counted

CELL = 1.3, 0.95  # the inches across and down that a box takes, with its arrows


class Blocks:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.boxes, self.arrows = summarise(scene)
        self.across = Counter(box.level for box in self.boxes)
        self.size = (
            CELL[0] * max(self.across.values()) + 0.5,
            CELL[1] * (max(self.across) + 1) + 1.2,
        )

    def draw(self, axes: Axes) -> None:
        (width, height), places, levels = extent(axes), self._places(), max(self.across) + 1
        outlines = []
        for box, place in zip(self.boxes, places, strict=True):
            room = min(width / self.across[box.level] / 8, height / levels / 5.5)
            write = partial(
                axes.text,
                *place,
                self._caption(box),
                ha="center",
                va="center",
                fontsize=float(np.clip(room, 5, 9.5)),
                parse_math=False,
                bbox={"boxstyle": "round,pad=0.4", **self._style(box)},
            )
            # An arrow knows where a box ends only once that is drawn, yet must pass behind others.
            outlines.append(write(zorder=1).get_bbox_patch())
            write(zorder=3)
        for tail, head in self.arrows:
            across, down = np.subtract(places[head], places[tail])
            length = np.hypot(across * width, down * 72 * CELL[1])  # in points
            bend = 0 if down == 1 else min(0.5, (100 if down else 62) / length)  # round a box
            arrow = FancyArrowPatch(
                places[tail],
                places[head],
                patchA=outlines[tail],
                patchB=outlines[head],
                arrowstyle="<|-" if self.scene.system.is_dual else "-|>",
                connectionstyle=f"arc3,rad={bend}",
                mutation_scale=12,
                color="#555555",
                linewidth=0.9,
                zorder=2,
                clip_on=False,
            )
            axes.add_patch(arrow)

        add_legend(axes, self._legend(), width)
        is_grouped = any(box.n_blocks > 1 for box in self.boxes)
        title = (
            counted(self.scene.dm.n_blocks, "DM block")
            + ",\ngrouped by level and kind" * is_grouped
        )
        axes.set_title(title, fontsize=10)
        axes.set(xlim=(0, 1), ylim=(max(levels, height / 72 / CELL[1] / 1.3) - 0.5, -0.55))
        axes.set_axis_off()

    def _places(self) -> list[tuple[float, float]]:
        """Spread each level evenly, with each box near the ones above that feed it."""
        x: dict[int, float] = {}

        def pull(number: int) -> float:
            feeders = [x[tail] for tail, head in self.arrows if head == number and tail in x]
            return float(np.mean(feeders or [0.5]))

        for level in sorted(self.across):
            members = [i for i, box in enumerate(self.boxes) if box.level == level]
            x |= {i: (k + 0.5) / len(members) for k, i in enumerate(sorted(members, key=pull))}
        return [(x[number], box.level) for number, box in enumerate(self.boxes)]

    def _caption(self, box: Box) -> str:
        system = self.scene.system
        lines = [counted(len(box.rows), system.words.equation)]
        if len(box.rows) <= 3:
            lines = [short(name) for name in system.equations.take(box.rows)]
            lines = [", ".join(lines)] if sum(map(len, lines)) <= 9 else lines
        lines += [f"in {box.n_blocks:,} blocks"] * (box.n_blocks > 1)
        if inputs := self.scene.inputs_of(box.rows):
            lines.append(f"{'→' if system.is_dual else '←'} {self.scene.named(inputs)}")
        return "\n".join(lines)

    def _style(self, box: Box) -> dict[str, Any]:
        return _style(box.kind, colour_of(self.scene.inputs_of(box.rows)))

    def _legend(self) -> list[Patch]:
        words = self.scene.system.words
        labels = {
            ALGEBRAIC: "algebraic",
            DYNAMIC: "has dynamics",
            ACTUATED: f"{words.input} {words.enters}",
            AT_FAULT: "at fault",
            UNREACHED: f"no {words.input} reaches",
        }
        kinds = {bit for box in self.boxes for bit in labels if bit & box.kind}
        kinds |= {box.kind & DYNAMIC for box in self.boxes}
        colour = INPUTS[0] if self.scene.B.shape[1] == 1 else "black"
        return [Patch(label=labels[kind], **_style(kind, colour)) for kind in sorted(kinds)]


def _style(kind: int, input_colour: str) -> dict[str, Any]:
    colour, width = S_ARC if kind & DYNAMIC else "#777777", 1.0
    if kind & (ACTUATED | AT_FAULT):
        colour, width = FAULT if kind & AT_FAULT else input_colour, 2.5
    return {
        "facecolor": "#CFE6F5" if kind & DYNAMIC else "white",
        "edgecolor": colour,
        "linewidth": width,
        "linestyle": "--" if kind & UNREACHED else "-",
    }
