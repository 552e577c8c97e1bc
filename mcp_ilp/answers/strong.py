"""Solutions in the strong sense, from what a back end has found."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcp_ilp.answers.forcing import Order, counterexample
from mcp_ilp.answers.solution import Certificate, Solution, unsolvable
from mcp_ilp.problem.arrays import Indices, Mask, Sparse
from mcp_ilp.problem.senses import STRONG
from mcp_ilp.problem.system import System


def forced(
    system: System, backend: str, pencil: Indices, B: Sparse, orders: tuple[Order, ...]
) -> Solution:
    """A `B` that works, of which nothing more is claimed."""
    return Solution(
        system=system,
        backend=backend,
        status="unknown",
        n_inputs=B.shape[1],
        B=B,
        certificate=Certificate(pencil_matching=pencil, orders=orders),
        sense=STRONG,
    )


def bounded(solution: Solution, bound: int, limit: str) -> Solution:
    """With what is known of the optimum. `limit` is what stopped the search, if anything did."""
    assert solution.n_inputs is not None
    if max(bound, 1) >= solution.n_inputs:
        return replace(solution, status="optimal", lower_bound=solution.n_inputs, limit=None)
    return replace(solution, status="unknown", lower_bound=max(bound, 1), limit=limit)


def stalled(system: System, backend: str, pencil: Indices, fort: Mask, z: int) -> Solution:
    """No `B` works, because of a fort of forbidden rows."""
    certificate = Certificate(
        pencil_matching=pencil,
        witnesses={"fort": np.flatnonzero(fort)},
        counterexample=counterexample(system, fort, z),
    )
    return unsolvable(system, backend, certificate, STRONG)
