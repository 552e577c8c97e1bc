"""A model's impulses, as a back end gives them: the row vectors w with w F = 0 and w A = v F.

Inputs control the impulses when w B is not zero for any of these.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from mcp_ilp.problem.arrays import Floats, Indices, Mask
from mcp_ilp.problem.patterns import one_each
from mcp_ilp.problem.values import Values


class ImpulseSpace(Protocol):
    index: int

    def missed(self, B: Values, prices: Floats) -> dict[int, Indices]:
        """The rows of independent vectors with w B = 0, each under a cheap row that only it has."""


def missed_by_rows(space: ImpulseSpace, chosen: Mask, prices: Floats) -> dict[int, Indices]:
    """With an input in each chosen row."""
    return space.missed(Values(one_each(np.flatnonzero(chosen), len(chosen))), prices)
