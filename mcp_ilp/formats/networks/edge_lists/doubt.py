"""A reason not to take a table for a list of arcs."""

from __future__ import annotations

from typing import NamedTuple

HEAD_THEM = 'if it is a list of arcs, put a line with "source" and "target" above the two columns'
TRIPLETS = "if each line is a matrix's row, column and value, pass --format triplets"


class Doubt(NamedTuple):
    cause: str
    advice: str
    line: int | None = None
