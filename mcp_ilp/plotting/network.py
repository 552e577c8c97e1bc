"""The system as nodes and arrows, with the paths and cycles of its matching.

A node is an equation with the state that it sets. A matching of `A` gives each node at most one
arc in and one out, so it falls into paths, which start at the unmatched nodes, and cycles.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.patheffects import withStroke

from mcp_ilp.errors import LimitError
from mcp_ilp.limits import MAX_DRAWN_ARCS, MAX_DRAWN_NODES
from mcp_ilp.plotting.layout import FreeDirections, node_positions
from mcp_ilp.plotting.scene import (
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
from mcp_ilp.problem.arrays import Floats, entry_rows, filled_rows

RADIUS = 0.17  # of a node; neighbours are about 1 apart
THICKNESS = {False: 0.018, True: 0.045}  # of an arc, by whether it is matched
FEW = 20  # inputs that stand out, and nodes that also show their states
OTHER, CYCLE, NO_INPUT = "#BBBBBB", "black", "#666666"


class Arc(NamedTuple):
    tail: int
    head: int
    colour: str
    is_matched: bool


class Network:
    def __init__(self, scene: Scene) -> None:
        self.scene, system = scene, scene.system
        if system.n > MAX_DRAWN_NODES or system.A.nnz + system.F.nnz > MAX_DRAWN_ARCS:
            raise LimitError(
                f"the view 'network' draws at most {MAX_DRAWN_NODES:,} equations and "
                f"{MAX_DRAWN_ARCS:,} nonzeros, not {system.n:,} and "
                f"{system.A.nnz + system.F.nnz:,}; choose another, or write the graph for a "
                "network program with solve -o FILE.graphml"
            )
        self.arcs, self.names = arcs_of(scene), _names(scene)
        has_derivative = (
            filled_rows(system.F.T.tocsr())[scene.own] if system.is_dual else filled_rows(system.F)
        )
        self.is_algebraic = ~has_derivative
        ends = np.array([arc[:2] for arc in self.arcs], dtype=np.int32).reshape(-1, 2).T
        lengths = [1.0 if arc.is_matched else 1.4 for arc in self.arcs]
        graph = sp.csr_array((lengths, tuple(ends)), shape=(system.n, system.n))
        self.points = node_positions(graph)
        margin = max(0.1 * max(map(len, self.names)), 1.0), 0.8
        self.corners = self.points.min(axis=0) - margin, self.points.max(axis=0) + margin
        span = self.corners[1] - self.corners[0]
        inches = min(max(7 / span.max(), 0.65), 13 / span.max(), 1.1)
        self.size = max(inches * span[0], 4.5), inches * span[1] + 1

    def draw(self, axes: Axes) -> None:
        (width, height), (low, high) = extent(axes), self.corners
        unit = float(min(width / (high - low)[0], height / (high - low)[1]))  # in points
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
        sides = FreeDirections(self.points, [(arc.tail, arc.head) for arc in self.arcs])
        nodes = PatchCollection(list(map(self._node, range(len(self.points)))), match_original=True)
        axes.add_collection(nodes).set_zorder(3)
        self._draw_arcs(axes, False)
        self._draw_arcs(axes, True)
        size = min(unit / 5.5, 10)
        for row in range(len(self.points)) if size >= SMALLEST else ():
            if len(name := self.names[row]) <= 3:
                _write(axes, self.points[row], (0, 0), name, min(size, unit / 7))
            else:
                side = sides.take(row, width=2)
                _write(axes, self.points[row] + 1.3 * RADIUS * side, side, name, size)
        self._draw_inputs(axes, sides, size, max(1, 60 / unit))
        for tail, _, colour, is_matched in (arc for arc in self.arcs if arc.tail == arc.head):
            centre = self.points[tail] + 1.35 * RADIUS * sides.take(tail)
            ring = Circle(centre, 0.65 * RADIUS, fill=False, color=colour, zorder=2)
            axes.add_patch(ring).set_linewidth(THICKNESS[is_matched] * unit)
        add_legend(axes, self._legend(), width)

    def _node(self, row: int) -> Patch:
        system, is_faulty = self.scene.system, self.scene.at_fault[row]
        style: dict[str, Any] = {
            "facecolor": FORBIDDEN if system.forbidden_mask[row] else "white",
            "edgecolor": FAULT if is_faulty else "#333333",
            "linewidth": 2.5 if is_faulty else 0.8,
        }
        if not self.is_algebraic[row]:
            return Circle(self.points[row], RADIUS, **style)
        return Rectangle(self.points[row] - 0.85 * RADIUS, 1.7 * RADIUS, 1.7 * RADIUS, **style)

    def _draw_arcs(self, axes: Axes, is_matched: bool) -> None:
        """Matched arcs lie over the nodes, so that none seems to stop at one that it passes."""
        arcs = [x for x in self.arcs if x.tail != x.head and x.is_matched == is_matched]
        pairs = {arc[:2] for arc in self.arcs}
        tails, heads = self.points[[x.tail for x in arcs]], self.points[[x.head for x in arcs]]
        along = (heads - tails) / np.linalg.norm(heads - tails, axis=1, keepdims=True)
        is_two_way = np.array([(arc.head, arc.tail) in pairs for arc in arcs])
        aside = 0.4 * RADIUS * is_two_way[:, None] * along[:, ::-1] * (1, -1)
        ends = tails + aside + RADIUS * along, heads + aside - 1.1 * RADIUS * along
        colours = [arc.colour for arc in arcs]
        self._arrows(axes, *ends, colours, THICKNESS[is_matched], zorder=4 if is_matched else 1)

    def _draw_inputs(self, axes: Axes, sides: FreeDirections, size: float, scale: float) -> None:
        """A few inputs are drawn larger by `scale`, so that they show in a large network."""
        rows = np.flatnonzero(self.scene.actuated)
        inputs = [self.scene.inputs_of(rows[[place]]) for place in range(len(rows))]
        scale, size = (scale, max(size, 8)) if len(rows) <= FEW else (1, size)
        away = np.array([sides.take(row) for row in rows.tolist()]).reshape(-1, 2)
        heads = self.points[rows] + 1.1 * RADIUS * away
        tails = heads + 0.3 * scale * away
        for tail, side, own in zip(tails, away, inputs, strict=True) if size >= SMALLEST else ():
            _write(axes, tail, side, self.scene.input_names(own), size, color=colour_of(own))
        colours = list(map(colour_of, inputs))
        halo = {"edgecolor": "white", "linewidth": 0.8 * (scale > 1)}
        self._arrows(axes, tails, heads, colours, THICKNESS[True] * scale, zorder=5, **halo)

    def _arrows(
        self,
        axes: Axes,
        tails: Floats,
        heads: Floats,
        colours: list[str],
        width: float,
        **style: Any,
    ) -> None:
        if self.scene.system.is_dual:  # as they run in the user's own system
            tails, heads = heads, tails
        head = 6 if width < THICKNESS[True] else 3.4  # as a multiple of the width
        style |= {"headwidth": 0.9 * head, "headlength": 1.1 * head, "headaxislength": head}
        style |= {"angles": "xy", "scale_units": "xy", "units": "xy", "scale": 1}
        if colours:
            axes.quiver(*tails.T, *(heads - tails).T, color=colours, width=width, **style)

    def _legend(self) -> list[Line2D]:
        scene, system, words = self.scene, self.scene.system, self.scene.system.words
        colours = {arc.colour for arc in self.arcs}
        input_label = f"{words.input}, with its path" if colours & {*INPUTS} else words.input
        lines = (
            (INPUTS[0], 2.5, input_label),
            (NO_INPUT, 2.5, "matched path"),
            (CYCLE, 2.5, "matched cycle"),
            (OTHER, 1, "other link" if scene.solution.certificate.matching is not None else "link"),
            (S_ARC, 1, "derivative"),
        )
        colours |= {INPUTS[0]} if scene.actuated.any() else set()
        nodes = (
            (self.is_algebraic.any(), "s", "white", "#333333", "algebraic"),
            (system.forbidden_mask.any(), "o", FORBIDDEN, "#333333", "forbidden"),
            (scene.at_fault.any(), "o", "white", FAULT, "at fault"),
        )
        return [
            Line2D([], [], color=c, lw=w, label=text) for c, w, text in lines if c in colours
        ] + [
            Line2D([], [], ls="", marker=marker, ms=9, mfc=fill, mec=edge, mew=1.5, label=text)
            for is_shown, marker, fill, edge, text in nodes
            if is_shown
        ]


def arcs_of(scene: Scene) -> list[Arc]:
    """An arc for each nonzero of `A`, and for each of `F` between two nodes."""
    system, matching = scene.system, scene.solution.certificate.matching
    arcs, owner = {}, np.argsort(scene.own)
    for matrix, colour in ((system.A, OTHER), (system.F, S_ARC)):
        for ends in zip(owner[matrix.indices].tolist(), entry_rows(matrix).tolist(), strict=True):
            if matrix is system.A or ends[0] != ends[1]:
                arcs[ends] = Arc(*ends, colour, False)
    if matching is None:
        return list(arcs.values())
    following = {int(owner[matching[row]]): int(row) for row in np.flatnonzero(matching >= 0)}
    for start in np.flatnonzero(matching < 0):
        inputs, node = scene.inputs_of(np.array([start])), int(start)
        while node in following:
            tail, node = node, following.pop(node)
            arcs[tail, node] = Arc(tail, node, colour_of(inputs) if inputs else NO_INPUT, True)
    arcs |= {ends: Arc(*ends, CYCLE, True) for ends in following.items()}
    return list(arcs.values())


def _names(scene: Scene) -> list[str]:
    """Each node's equation, and in a small descriptor system its state too."""
    names = scene.equations.take(np.arange(scene.system.n))
    if scene.system.assumed_identity or len(names) > FEW:
        return names
    pairs = zip(names, scene.states.take(scene.own), strict=True)
    return [name if name == state else f"{name} ({state})" for name, state in pairs]


def _write(axes: Axes, place: Any, side: Any, text: str, size: float, **style: Any) -> None:
    """The text lies to that side of the place."""
    across, up = np.sign(np.round(np.multiply(side, 1.3))).astype(int)
    style |= {"ha": ("center", "left", "right")[across], "va": ("center", "bottom", "top")[up]}
    style |= {"path_effects": [withStroke(linewidth=size / 4, foreground="white")], "zorder": 6}
    axes.text(place[0], place[1], text, fontsize=size, parse_math=False, **style)
