"""The arcs of an edge list, before anything is made of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mcp_ilp.problem.arrays import Floats, Indices, Mask, mask_of
from mcp_ilp.problem.names import Names


@dataclass
class Arcs:
    """One for each row. Nodes that are all whole numbers come in ascending order."""

    nodes: Names
    tails: Indices
    heads: Indices
    zeros: Mask | None = None  # whose weight is 0, if there are weights
    numbers: Callable[[], Floats] | None = None  # the weights, which are parsed only if needed
    both_ways: Sequence[bool] | None = None  # if each row says so
    has_declared_size: bool = False  # so that a node is there even without its arcs

    def __len__(self) -> int:
        return len(self.tails)

    def share_names(self) -> bool:
        """Whether some node is both a source and a target. The first arcs usually show it."""
        n, parts = len(self.nodes), (slice(2**16), slice(None))
        return any(mask_of(self.tails[part], n)[self.heads[part]].any() for part in parts)
