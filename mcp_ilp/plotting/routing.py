"""Rows of boxes, and lines between them that pass no other box."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

Point: TypeAlias = tuple[float, float]

LANE = 0.25  # the width that a passing line takes in a row, where a box takes 1
REACH = 0.42  # how far up and down from its centre a box may extend


class Routing:
    """Each line leads to a later row, and has a lane of its own in the rows between."""

    def __init__(self, rows: Sequence[int], lines: Sequence[tuple[int, int]]) -> None:
        self._row, self._widths, self._chains = list(rows), [1.0] * len(rows), []
        for upper, lower in lines:
            passed = range(rows[upper] + 1, rows[lower])
            lanes = range(len(self._row), len(self._row) + len(passed))
            self._chains.append([upper, *lanes, lower])
            self._row += passed
            self._widths += [LANE] * len(passed)
        self.height = max(rows) + 1
        self._x: dict[int, float] = {}
        self.width = max(map(self._arrange, range(self.height)))

    def place(self, box: int) -> Point:
        return self._x[box], self._row[box]

    def routes(self) -> list[list[Point]]:
        """From centre to centre. A line moves sideways mostly between two rows."""
        routes = []
        for chain in self._chains:
            route = [self.place(chain[0])]
            for upper, lower in pairwise(chain):
                route += [self._gate(upper, lower), self._gate(lower, upper), self.place(lower)]
            routes.append(_rounded(_rounded(route)))
        return routes

    def _arrange(self, row: int) -> float:
        """Centre a row, with each item near those above that it is joined to. Gives its width."""
        above: dict[int, list[float]] = {i: [] for i, own in enumerate(self._row) if own == row}
        for upper, lower in (pair for chain in self._chains for pair in pairwise(chain)):
            if lower in above:
                above[lower].append(self._x[upper])
        width = sum(self._widths[item] for item in above)
        left = -width / 2
        for item in sorted(above, key=lambda item: sum(above[item]) / max(len(above[item]), 1)):
            self._x[item] = left + self._widths[item] / 2
            left += self._widths[item]
        return width

    def _gate(self, item: int, other: int) -> Point:
        """Where the line to `other` leaves the room of `item`."""
        (x, y), (far_x, far_y), most = self.place(item), self.place(other), self._widths[item] * 0.3
        return x + most * math.tanh(REACH * (far_x - x) / most), y + REACH * (far_y - y)


def _rounded(route: list[Point]) -> list[Point]:
    """With its corners cut off (Chaikin). The steps at its ends stay, for the arrowheads."""
    points = [
        ((1 - share) * x + share * far_x, (1 - share) * y + share * far_y)
        for (x, y), (far_x, far_y) in pairwise(route)
        for share in (0.25, 0.75)
    ]
    return [*route[:2], *points[2:-2], *route[-2:]]
