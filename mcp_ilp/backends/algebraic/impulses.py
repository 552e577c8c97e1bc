"""The impulses are the eigenvectors at infinity that start a longer Jordan chain."""

from __future__ import annotations

import numpy as np

from mcp_ilp.backends.algebraic.counting import chains_at_infinity
from mcp_ilp.backends.algebraic.eigenspace import Eigenspace
from mcp_ilp.backends.algebraic.pencil import Pencil, Vector, subtract
from mcp_ilp.problem.arrays import Floats, Indices
from mcp_ilp.problem.values import Values


class ChainStarts:
    """For a pencil that is not singular."""

    def __init__(self, pencil: Pencil) -> None:
        pencil.clock.report("finding the index")
        self.pencil, self.index, n = pencil, 0, pencil.system.n
        eigenvectors, starts = list[Vector](), list[Vector]()
        for self.index, link in enumerate(chains_at_infinity(pencil), 1):
            if self.index == 1:
                eigenvectors = link.vectors()
            for successor in link.vectors() if self.index == 2 else ():
                starts.append({})
                for row, weight in successor.items():
                    if row >= n:
                        subtract(starts[-1], weight, eigenvectors[row - n])
        self._space = Eigenspace(None, starts)

    def missed(self, B: Values, prices: Floats) -> dict[int, Indices]:
        if not self._space.basis:
            return {}
        order = np.argsort(np.argsort(prices, kind="stable")).tolist().__getitem__
        vectors = self._space.uncontrollable(self.pencil.inputs(B), order, self.pencil.clock)
        return {min(vector, key=order): np.array(sorted(vector)) for vector in vectors}
