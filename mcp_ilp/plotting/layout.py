"""Places for the nodes of a graph, and for what is drawn beside them."""

from __future__ import annotations

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components, shortest_path

from mcp_ilp.problem.arrays import Floats, Sparse

EXACTLY_UP_TO = 300  # nodes; beyond, fitting all distances takes too long
GAP = 1.9, 1.3  # between two parts, across and down, where their inputs go
ROUNDS = 60  # of pushing nodes apart


def node_positions(lengths: Sparse) -> Floats:
    """A point for each node, about 1 or more from the others. Arcs want the given lengths.

    The connected parts stand in rows, the largest first.
    """
    count, part_of = connected_components(lengths, directed=False)
    parts = [np.flatnonzero(part_of == part) for part in range(count)]
    parts.sort(key=len, reverse=True)
    layouts = [_connected(lengths[part][:, part]) for part in parts]
    sizes = np.array([np.ptp(layout, axis=0) + GAP for layout in layouts])
    most = max(sizes[:, 0].max(), 1.3 * np.sqrt(sizes.prod(axis=1).sum()))
    points, left, top, bottom = np.empty((len(part_of), 2)), 0.0, 0.0, 0.0
    for part, layout, (width, height) in zip(parts, layouts, sizes, strict=True):
        left, top = (0.0, bottom) if left + width > most else (left, top)
        points[part] = layout - (layout[:, 0].min() - left, layout[:, 1].max() - top)
        left, bottom = left + width, min(bottom, top - height)
    return points


def _connected(lengths: Sparse) -> Floats:
    if (n := lengths.shape[0]) == 1:
        return np.zeros((1, 2))
    distances = shortest_path(lengths, directed=False)
    start = dict(enumerate(_start(distances)))
    if n <= EXACTLY_UP_TO:
        wanted = {node: dict(enumerate(row)) for node, row in enumerate(distances.tolist())}
        found = nx.kamada_kawai_layout(nx.empty_graph(n), wanted, start)
    else:
        graph = nx.from_scipy_sparse_array(lengths)
        found = nx.spring_layout(graph, pos=start, weight=None, seed=0)
    points = np.array([found[node] for node in range(n)]) * 0.8 * np.sqrt(n)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # the long side lies across
    for _ in range(ROUNDS):
        gaps = points[:, None] - points
        apart = np.linalg.norm(gaps, axis=2, keepdims=True) + 1e-9
        points += 0.4 * (gaps / apart * np.maximum(1.1 - apart, 0)).sum(axis=1)
    return np.asarray(points)


def _start(distances: Floats) -> Floats:
    """Classical scaling, shaken so that twins part. From a circle the layout tends to fold."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    shake = np.random.default_rng(0).normal(scale=0.1, size=(len(distances), 2))
    return np.asarray(shake + vectors[:, -2:] * np.sqrt(np.abs(values[-2:])))


class FreeDirections:
    """Hands out the directions from each node that are farthest from its arcs, and each other."""

    ANGLES = np.radians(np.arange(-90, 270, 15))

    def __init__(self, points: Floats, arcs: Iterable[tuple[int, int]]) -> None:
        self.taken: list[list[float]] = [[] for _ in points]
        for tail, head in arcs:
            if tail != head:
                across, up = points[head] - points[tail]
                self.taken[tail].append(math.atan2(up, across))
                self.taken[head].append(math.atan2(-up, -across))

    def take(self, node: int, width: int = 1) -> Floats:
        """A unit vector. Something of more `width` keeps later things farther away."""
        nearness = np.cos(self.ANGLES[:, None] - self.taken[node]).max(axis=1, initial=-1)
        angle = float(self.ANGLES[nearness.argmin()])
        self.taken[node] += [angle - 0.3 * (width - 1), angle + 0.3 * (width - 1)]
        return np.array([math.cos(angle), math.sin(angle)])
