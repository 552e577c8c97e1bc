"""The two network models from which every answer is built: matching and reachability.

Both are always feasible, so no answer rests on a solver's word that a model is infeasible.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from mcp_ilp.backends.milp.adapter import (
    Model,
    Solver,
    Variable,
    grouped,
    integers,
    proved,
    total,
)
from mcp_ilp.backends.milp.outcome import Method
from mcp_ilp.problem.arrays import Indices, Mask, Sparse, entry_rows, mask_of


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
) -> None:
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


@contextmanager
def start_matching(
    solver: Solver, pattern: Sparse, gains: Indices, method: Method = "primal"
) -> Iterator[Callable[[], Indices]]:
    """Start on the matching with the highest sum of `gains`, one for each nonzero.

    The function given waits for it and returns each row's column, or -1.
    """
    column_of = np.full(pattern.shape[0], -1)
    if pattern.nnz == 0:
        yield lambda: column_of
        return
    # CBC builds its first basis from the first variables, so those with few rivals come first.
    rows, columns = entry_rows(pattern), pattern.indices
    order = (np.bincount(rows)[rows] + np.bincount(columns)[columns]).argsort(kind="stable")
    rows, columns = rows[order], columns[order]
    with solver.start(partial(_matching_model, rows, columns, gains[order]), method) as wait:

        def matching() -> Indices:
            chosen = integers(proved(wait()), "x", pattern.nnz) == 1
            column_of[rows[chosen]] = columns[chosen]
            return column_of

        yield matching


def _matching_model(rows: Indices, columns: Indices, gains: Indices) -> Model:
    model = Model("matching")
    x = model.variables("x", [None] * len(gains))
    model.minimise(x, (-gains).tolist())
    terms = [(each, 1) for each in x]
    in_row, in_column = np.bincount(rows), np.bincount(columns)
    # A variable needs a limit of its own only if it shares neither its row nor its column.
    is_limited = (in_row > 1) | mask_of(rows[in_column[columns] == 1], len(in_row))
    model.limit(compress(grouped(terms, rows, len(in_row)), is_limited), 1)
    model.limit(compress(grouped(terms, columns, len(in_column)), in_column > 1), 1)
    return model


def lowest_labels(solver: Solver, arcs: Arcs, labels: Indices) -> Indices:
    """For each row the lowest label among the rows that reach it, itself included.

    Maximise the sum of potentials p_i <= label_i that do not rise along any arc. This is the dual
    of sending a unit of flow to each row from the cheapest source, and unlike the flow it also says
    which source that is.
    """
    # An arc from the label 0 is just a bound, and an arc into the bound 0 cannot bind.
    bounds = labels.copy()
    bounds[arcs.heads[labels[arcs.tails] == 0]] = 0
    can_bind = bounds[arcs.heads] > 0
    tails, heads = arcs.tails[can_bind], arcs.heads[can_bind]
    if (bounds[heads] <= bounds[tails]).all():  # the bounds are feasible, and so optimal
        return bounds
    is_constrained = mask_of(np.concatenate([tails, heads]), len(bounds))
    number, upper = is_constrained.cumsum() - 1, bounds[is_constrained]
    build = partial(_potential_model, Arcs(number[tails], number[heads]), upper)
    with solver.start(build, "dual") as wait:
        bounds[is_constrained] = integers(proved(wait()), "p", len(upper))
    return bounds


def _potential_model(arcs: Arcs, bounds: Indices) -> Model:
    model = Model("reachability")
    p = model.variables("p", bounds.tolist())
    model.minimise(p, [-1] * len(p))
    ends = zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)
    model.limit(([(p[head], 1), (p[tail], -1)] for tail, head in ends), 0)
    return model


def reached_from(solver: Solver, arcs: Arcs, sources: Mask) -> Indices:
    """The rows that `sources` reach."""
    return np.flatnonzero(lowest_labels(solver, arcs, np.where(sources, 0, 1)) == 0)
