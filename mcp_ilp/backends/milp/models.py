"""The two network models from which every answer is built: matching and reachability.

Both are always feasible, so no answer rests on a solver's word that a model is infeasible.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from mcp_ilp.backends.milp.adapter import Model, Solver, Variable, grouped, integers, proved, total
from mcp_ilp.backends.milp.outcome import Method
from mcp_ilp.problem.arrays import Indices, Mask, Sparse, entry_rows


class Arcs(NamedTuple):
    """Arcs between rows."""

    tails: Indices
    heads: Indices

    def reversed(self) -> Arcs:
        return Arcs(self.heads, self.tails)

    def within(self, rows: Mask) -> Arcs:
        keep = rows[self.tails] & rows[self.heads]
        return Arcs(self.tails[keep], self.heads[keep])


def feeds(pattern: Sparse, column_of: Indices) -> Arcs:
    """An arc i -> k wherever the column matched to row i occurs in another row k."""
    owner = np.full(pattern.shape[1], -1)
    owner[column_of[column_of >= 0]] = np.flatnonzero(column_of >= 0)
    tails, heads = owner[pattern.indices], entry_rows(pattern)
    keep = (tails >= 0) & (tails != heads)
    return Arcs(tails[keep], heads[keep])


def add_assignment(
    model: Model, pattern: Sparse, spared: list[Variable], exact: bool = True
) -> list[Variable]:
    """Add x_ij on the nonzeros: at most one in a column, and one in each row not `spared`.

    Unless `exact`, a row may be both matched and spared, and x may be fractional.
    """
    x = model.variables("x", [1] * pattern.nnz, integer=exact)
    for row, members in enumerate(grouped(x, entry_rows(pattern), pattern.shape[0])):
        served = total([*members, spared[row]])
        model.require(served == 1 if exact else served >= 1)
    for members in grouped(x, pattern.indices, pattern.shape[1]):
        if len(members) > 1:
            model.require(total(members) <= 1)
    return x


@contextmanager
def start_matching(
    solver: Solver, pattern: Sparse, row_cost: Indices, entry_cost: Mask | None = None
) -> Iterator[Callable[[], Indices]]:
    """Start on the cheapest matching, where an unmatched row (d_i = 1) has a cost too.

    The function given waits for it and returns each row's column, or -1.
    """
    model = Model("matching")
    d = model.variables("d", [1] * pattern.shape[0])
    x = add_assignment(model, pattern, d)
    costs = np.zeros(pattern.nnz) if entry_cost is None else entry_cost.astype(float)
    model.minimise(d + x, row_cost.tolist() + costs.tolist())
    method: Method = "primal" if entry_cost is None else "dual"  # the faster one in each case

    with solver.start(model, method) as wait:

        def matching() -> Indices:
            chosen = integers(proved(wait()), "x", pattern.nnz) == 1
            column_of = np.full(pattern.shape[0], -1)
            column_of[entry_rows(pattern)[chosen]] = pattern.indices[chosen]
            return column_of

        yield matching


def lowest_labels(solver: Solver, arcs: Arcs, labels: Indices) -> Indices:
    """For each row the lowest label among the rows that reach it, itself included.

    Maximise the sum of potentials p_i <= label_i that do not rise along any arc. This is the dual
    of sending a unit of flow to each row from the cheapest source, and unlike the flow it also says
    which source that is.
    """
    if len(arcs.tails) == 0:
        return labels
    model = Model("reachability")
    p = model.variables("p", labels.tolist())
    model.minimise(p, [-1] * len(p))
    for tail, head in zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True):
        model.require(p[head] <= p[tail])
    with solver.start(model, "dual") as wait:
        return integers(proved(wait()), "p", len(p))


def reached_from(solver: Solver, arcs: Arcs, sources: Mask) -> Indices:
    """The rows that `sources` reach."""
    return np.flatnonzero(lowest_labels(solver, arcs, np.where(sources, 0, 1)) == 0)
