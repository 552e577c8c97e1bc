"""The arcs of an edge list, before anything is made of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mcp_ilp.problem.arrays import Indices, Mask
from mcp_ilp.problem.names import Names


@dataclass
class Arcs:
    """One for each row. Nodes that are all whole numbers come in ascending order."""

    nodes: Names
    tails: Indices
    heads: Indices
    zeros: Mask | None = None  # whose weight is 0, if there are weights
    both_ways: Sequence[bool] | None = None  # if each row says so

    def __len__(self) -> int:
        return len(self.tails)
