"""The DM blocks as a few boxes and arrows.

Where blocks share a box, every arc between two boxes stays, as an arrow or as a path of arrows.
Blocks that an input reaches never share one with others. So the arrows lead from the inputs to
exactly the boxes whose blocks are reached.
"""

from __future__ import annotations

from typing import NamedTuple

import networkx as nx
import numpy as np

from combinatorial import OVERDETERMINED, UNDERDETERMINED, DMDecomposition
from mcp_ilp.plotting.scene import Scene
from mcp_ilp.problem.arrays import Indices, entry_rows

MOST_LEVELS, MOST_ACROSS = 8, 6  # beyond either, blocks of one kind and a similar depth share a box
BANDS = 3  # of similar depths; a large block has one to itself
ALGEBRAIC, DYNAMIC, ACTUATED, AT_FAULT, UNREACHED = 0, 1, 2, 4, 8  # bits of a block's kind


class Box(NamedTuple):
    level: int
    kind: int
    rows: Indices
    n_blocks: int


class Summary(NamedTuple):
    boxes: list[Box]
    arrows: list[tuple[int, int]]  # only where boxes feed each other do some lead up


def block_ranks(dm: DMDecomposition, block: Indices) -> Indices:
    """Block numbers from 1, with the inconsistent parts of a singular pencil first and last."""
    first = np.where(block == OVERDETERMINED, -1, block)
    return np.where(block == UNDERDETERMINED, dm.n_blocks, first) + 1


def summarise(scene: Scene) -> Summary:
    dm = scene.dm
    pencil, count = scene.system.A + scene.system.F, dm.n_blocks + 2
    row_block, column_block = block_ranks(dm, dm.row_block), block_ranks(dm, dm.column_block)
    tails, heads = _distinct(column_block[pencil.indices], row_block[entry_rows(pencil)], count)

    kind = np.pad(dm.has_s_arc, 1).astype(np.int64)
    kind[row_block[scene.actuated]] |= ACTUATED
    kind[row_block[scene.at_fault]] |= AT_FAULT
    depth, reached = [0] * count, (kind & ACTUATED > 0).tolist()
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):  # by ascending tail
        depth[head] = max(depth[head], depth[tail] + 1)
        reached[head] |= reached[tail]
    if scene.actuated.any():
        kind[~np.array(reached)] |= UNREACHED

    key = _keys(np.array(depth), kind, np.bincount(row_block, minlength=count))
    keys, box_of_row = np.unique(key[row_block], return_inverse=True)
    box_of = np.searchsorted(keys, key)
    graph = _without_implied_arcs(*_distinct(box_of[tails], box_of[heads], len(keys)))
    graph.add_nodes_from(range(len(keys)))
    members = [np.flatnonzero(box_of_row == number) for number in range(len(keys))]
    kinds = [int(kind[row_block[rows[0]]]) for rows in members]
    levels, sizes = _levels(graph, kinds), (len(np.unique(row_block[rows])) for rows in members)
    return Summary(list(map(Box, levels, kinds, members, sizes)), sorted(graph.edges))


def _levels(graph: nx.DiGraph[int], kinds: list[int]) -> list[int]:
    """Each box lies below those that feed it. Among boxes that feed each other, inputs go first."""
    level = [-1] * len(kinds)
    turn = {i: (len(nx.ancestors(graph, i)), -(kinds[i] & ACTUATED), i) for i in graph}
    for i in sorted(graph, key=turn.__getitem__):
        level[i] = 1 + max((level[other] for other in nx.all_neighbors(graph, i)), default=-1)
    return level


def _keys(depth: Indices, kind: Indices, sizes: Indices) -> Indices:
    """For each block a key that it shares with the others of its box."""
    own = np.arange(len(depth))
    if depth.max() < MOST_LEVELS and np.bincount(depth[sizes > 0]).max() <= MOST_ACROSS:
        return own
    is_large = (sizes * 6 > sizes.sum()) & (sizes > 1)
    evenly = np.linspace(0, depth.max() + 1, BANDS + 1)[1:-1]
    cuts = np.sort(np.concatenate([evenly, depth[is_large], depth[is_large] + 1]))
    band = np.searchsorted(cuts, depth, "right")
    return np.where(is_large, own, len(own) + 2 * UNREACHED * band + kind)


def _distinct(tails: Indices, heads: Indices, count: int) -> tuple[Indices, Indices]:
    """The arcs without loops and repeats, by ascending tail."""
    arcs = np.unique((tails.astype(np.int64) * count + heads)[tails != heads])
    return arcs // count, arcs % count


def _without_implied_arcs(tails: Indices, heads: Indices) -> nx.DiGraph[int]:
    """Without the arcs that a path implies. Boxes of one band may feed each other in a circle."""
    graph: nx.DiGraph[int] = nx.DiGraph(list(zip(tails.tolist(), heads.tolist(), strict=True)))
    for tail, head in sorted(graph.edges, reverse=True):
        graph.remove_edge(tail, head)
        if not nx.has_path(graph, tail, head):
            graph.add_edge(tail, head)
    return graph
