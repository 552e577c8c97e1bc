"""Places for the nodes of a graph, and for what is drawn beside them."""

from __future__ import annotations

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path

from mcp_ilp.problem.arrays import Floats, Sparse

EXACTLY_UP_TO = 300  # nodes; beyond, fitting all distances takes too long
ROUNDS = 60  # of pushing nodes apart


def places(lengths: Sparse) -> Floats:
    """A point for each node, about 1 or more from the others. Arcs want the given lengths."""
    n = lengths.shape[0]
    distances = shortest_path(lengths, directed=False)
    distances[np.isinf(distances)] = max(distances[np.isfinite(distances)].max(), 1) * 0.6 + 1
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
    return np.asarray(points - points.mean(axis=0))


def _start(distances: Floats) -> Floats:
    """Classical scaling, shaken so that twins part. From a circle the layout tends to fold."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    shake = np.random.default_rng(0).normal(scale=0.1, size=(len(distances), 2))
    return np.asarray(shake + vectors[:, -2:] * np.sqrt(np.abs(values[-2:])))


class Sides:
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
