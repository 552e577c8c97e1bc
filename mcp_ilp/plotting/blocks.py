"""The order of the DM blocks as a graph, with the inputs' side at the top."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch

from mcp_ilp.plotting.routing import Routing
from mcp_ilp.plotting.scene import FAULT, INPUTS, S_ARC, Scene, add_legend, colour_of, extent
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

ARROW = "#555555"
HEAD: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 15, "shrinkA": 0, "zorder": 3}
HEAD |= {"color": ARROW, "linewidth": 0}
LETTER, LINE_HEIGHT = 0.085, 0.27  # inches in a box, with their share of the room around it


class Blocks:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.boxes, self.arrows = summarise(scene)
        levels = [box.level for box in self.boxes]
        self.lines = sorted({(a, b) if levels[a] < levels[b] else (b, a) for a, b in self.arrows})
        self.routing = Routing(levels, self.lines)
        self.captions = list(map(self._caption, self.boxes))
        self.letters = 4 + max(11, *(len(x) for text in self.captions for x in text.split("\n")))
        self.row = LINE_HEIGHT * (1 + max(2, *(text.count("\n") + 1 for text in self.captions)))
        self.size = (
            LETTER * self.letters * self.routing.width + 0.5,
            self.row * self.routing.height + 1.2,
        )

    def draw(self, axes: Axes) -> None:
        (width, height), routing = extent(axes), self.routing
        room = min(
            1.6 * width / routing.width / self.letters, 0.16 * height / routing.height / self.row
        )
        outlines = []
        for number, box in enumerate(self.boxes):
            style = _style(box.kind, colour_of(self.scene.inputs_of(box.rows)))
            text = axes.text(
                *routing.place(number),
                self.captions[number],
                ha="center",
                va="center",
                fontsize=float(np.clip(room, 3, 9.5)),
                parse_math=False,
                bbox={"boxstyle": "round,pad=0.4", **style},
                zorder=2,
            )
            outlines.append(text.get_bbox_patch())
        for (upper, lower), route in zip(self.lines, routing.routes(), strict=True):
            axes.plot(*zip(*route, strict=True), color=ARROW, linewidth=0.9, zorder=1)
            for tail, head, step in ((upper, lower, route[-2:]), (lower, upper, route[1::-1])):
                # A sensor's arrows run as in the user's own system.
                if ((head, tail) if self.scene.system.is_dual else (tail, head)) in self.arrows:
                    axes.add_patch(FancyArrowPatch(*step, patchB=outlines[head], **HEAD))

        add_legend(axes, self._legend(), width)
        is_grouped = any(box.n_blocks > 1 for box in self.boxes)
        title = counted(self.scene.dm.n_blocks, "block")
        axes.set_title(f"{title},\nsome in one box" if is_grouped else title, fontsize=10)
        rows = max(routing.height, height / 72 / self.row / 1.3)
        axes.set(xlim=(-routing.width / 2, routing.width / 2), ylim=(rows - 0.5, -0.5))
        axes.set_axis_off()

    def _caption(self, box: Box) -> str:
        system = self.scene.system
        lines = [counted(len(box.rows), system.words.equation)]
        if len(box.rows) <= 3:
            lines = self.scene.equations.take(box.rows)
            lines = [", ".join(lines)] if sum(map(len, lines)) <= 9 else lines
        lines += [f"in {box.n_blocks:,} blocks"] if box.n_blocks > 1 else []
        if inputs := self.scene.inputs_of(box.rows):
            lines.append(f"{'→' if system.is_dual else '←'} {self.scene.input_names(inputs)}")
        return "\n".join(lines)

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
