"""The order of the DM blocks as a graph, upstream at the top."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch

from mcp_ilp.plotting.scene import FAULT, INPUT, S_ARC, Scene, add_legend, short
from mcp_ilp.problem.arrays import Indices, entry_rows
from mcp_ilp.words import counted

MOST_LEVELS, MOST_ACROSS = 8, 6  # beyond either, blocks of one level and kind are drawn as one
ALGEBRAIC, DYNAMIC, ACTUATED, AT_FAULT = 0, 1, 2, 4  # bits of a block's kind


class Node(NamedTuple):
    level: int
    kind: int
    rows: Indices
    n_blocks: int


def draw_blocks(scene: Scene, axes: Axes) -> None:
    nodes, graph, merged = _nodes(scene)
    places = _places(nodes, graph)
    boxes = {}
    for number, node in enumerate(nodes):
        across = sum(other.level == node.level for other in nodes)
        write = partial(
            axes.text,
            *places[number],
            _caption(scene, node),
            ha="center",
            va="center",
            fontsize=10 if across <= 3 and len(nodes) <= 8 else 7.5,
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.4", **_style(node.kind)},
        )
        # An arrow knows where a box ends only once that is drawn, yet must pass behind the others.
        boxes[number] = write(zorder=1).get_bbox_patch()
        write(zorder=3)
    for tail, head in graph.edges:
        bend = 0.0 if abs(nodes[head].level - nodes[tail].level) == 1 else 0.3
        arrow = FancyArrowPatch(
            places[tail],
            places[head],
            patchA=boxes[tail],
            patchB=boxes[head],
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=12,
            color="#555555",
            linewidth=0.9,
            zorder=2,
        )
        axes.add_patch(arrow)

    words, kinds = scene.system.words, {node.kind for node in nodes}
    legend = {ALGEBRAIC: "no s-arc", DYNAMIC: "s-component"}
    for bit, label in ((ACTUATED, f"{words.input} {words.enters}"), (AT_FAULT, "at fault")):
        legend |= {bit: label} if any(kind & bit for kind in kinds) else {}
    add_legend(axes, [Patch(label=label, **_style(kind)) for kind, label in legend.items()])
    grouped = ", grouped by level and kind" if merged else ""
    axes.set_title(f"{counted(scene.dm.n_blocks, 'DM block')}{grouped}", fontsize=10)
    axes.set(xlim=(0, 1), ylim=(max(node.level for node in nodes) + 0.5, -0.5))
    axes.set_axis_off()


def _nodes(scene: Scene) -> tuple[list[Node], nx.DiGraph[int], bool]:
    """The boxes, the arcs between them that no path implies, and whether blocks share boxes."""
    dm, pencil = scene.dm, scene.system.A + scene.system.F
    row_block, column_block = scene.ranks(dm.row_block) + 1, scene.ranks(dm.column_block) + 1
    count = dm.n_blocks + 2
    arcs = np.unique(
        column_block[pencil.indices].astype(np.int64) * count + row_block[entry_rows(pencil)]
    )
    tails, heads = np.divmod(arcs[arcs // count != arcs % count], count)
    depth = [0] * count
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):  # by ascending tail
        depth[head] = max(depth[head], depth[tail] + 1)

    kind = np.pad(dm.has_s_arc, 1).astype(np.int64)
    kind[row_block[scene.actuated]] |= ACTUATED
    kind[row_block[scene.at_fault]] |= AT_FAULT
    level, key = np.array(depth), np.arange(count)
    sizes = np.bincount(row_block, minlength=count)
    merged = level.max() >= MOST_LEVELS or np.bincount(level[sizes > 0]).max() > MOST_ACROSS
    if merged:
        level = level * MOST_LEVELS // max(level.max() + 1, MOST_LEVELS)
        key = np.where(sizes * 5 > scene.system.n, key, count + 8 * level + kind)
    keys, node_of_row = np.unique(key[row_block], return_inverse=True)
    nodes = []
    for number in range(len(keys)):
        rows = np.flatnonzero(node_of_row == number)
        blocks = np.unique(row_block[rows])
        nodes.append(Node(int(level[blocks[0]]), int(kind[blocks[0]]), rows, len(blocks)))

    graph: nx.DiGraph[int] = nx.empty_graph(len(nodes), nx.DiGraph)
    downward = level[tails] < level[heads]
    ends = (np.searchsorted(keys, key[side[downward]]).tolist() for side in (tails, heads))
    graph.add_edges_from(set(zip(*ends, strict=True)))
    return nodes, nx.transitive_reduction(graph), bool(merged)


def _places(nodes: list[Node], graph: nx.DiGraph[int]) -> dict[int, tuple[float, float]]:
    """Spread each level evenly, with each box near the ones that feed it."""
    places: dict[int, tuple[float, float]] = {}

    def pull(number: int) -> float:
        return float(np.mean([places[tail][0] for tail in graph.predecessors(number)] or [0.5]))

    for level in sorted({node.level for node in nodes}):
        members = sorted((i for i, node in enumerate(nodes) if node.level == level), key=pull)
        places |= {i: ((rank + 0.5) / len(members), level) for rank, i in enumerate(members)}
    return places


def _caption(scene: Scene, node: Node) -> str:
    names = [short(name) for name in scene.system.equations.take(node.rows[:4])]
    if len(node.rows) <= 3 and node.n_blocks == 1:
        return (", " if sum(map(len, names)) <= 9 else "\n").join(names)
    rows = counted(len(node.rows), scene.system.words.equation)
    return rows if node.n_blocks == 1 else f"{rows}\nin {node.n_blocks:,} blocks"


def _style(kind: int) -> dict[str, Any]:
    fill = "#CFE6F5" if kind & DYNAMIC else "white"
    if kind & (ACTUATED | AT_FAULT):
        return {
            "facecolor": fill,
            "edgecolor": FAULT if kind & AT_FAULT else INPUT,
            "linewidth": 2.5,
        }
    return {"facecolor": fill, "edgecolor": S_ARC if kind & DYNAMIC else "#777777", "linewidth": 1}
