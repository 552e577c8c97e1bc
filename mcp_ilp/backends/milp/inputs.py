"""The fewest inputs from three models: two matchings and one for reachability."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcp_ilp.answers.proofs.matchings import Matchings, solved
from mcp_ilp.answers.solution import Solution, undecided, unsolvable
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.milp.adapter import Solver
from mcp_ilp.backends.milp.models import Arcs, feeds, lowest_labels, reached_from, start_matching
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import LimitError
from mcp_ilp.limits import MAX_MILP_SIZE
from mcp_ilp.problem.arrays import Indices, Mask, entry_rows, mask_of
from mcp_ilp.problem.patterns import from_entries, union
from mcp_ilp.problem.system import System

NAME = "milp"
FOR_INPUTS = (
    "The combinatorial back end has no such limit, and verify checks its answers at any size"
)
FOR_SETS = (
    "No other method takes this question. The command solve gives inputs that work at any "
    "size, although not the cheapest, and none to spare"
)


@dataclass(frozen=True)
class MatchedPencil:
    """A matching of `A - sF` with as many rows, and then as many s-arcs, as possible."""

    matching: Indices
    dynamic: Mask  # matched by an s-arc: each s-component has such a row, and no other block does
    feeds: Arcs

    @property
    def is_singular(self) -> bool:
        return bool((self.matching < 0).any())


def solve(system: System, settings: Settings) -> Solution:
    """The MILP's answer, or the status "unknown" at the time limit."""
    try:
        return solve_with_pencil(system, Solver(settings))[0]
    except TimeUp:
        return undecided(system, NAME)


def solve_with_pencil(system: System, solver: Solver) -> tuple[Solution, MatchedPencil]:
    require_milp_size(system)
    # Matchable row sets form a matroid, so these gains give a maximum matching that also covers as
    # many forbidden rows as any matching does. It is solved while the other models are built.
    gains = 1 + system.forbidden_mask[entry_rows(system.A)]
    with start_matching(solver, system.A, gains) as wait:
        pencil = match_pencil(system, solver)
        if pencil.is_singular:
            crowded = reached_from(solver, pencil.feeds.reversed(), pencil.matching < 0)
            return unsolvable(system, NAME, Matchings(witnesses={"singular": crowded})), pencil
        matching = wait()
    return solution_from_matchings(system, solver, pencil, matching), pencil


def match_pencil(system: System, solver: Solver) -> MatchedPencil:
    """Each edge gains more than all s-arcs together, and an s-arc 1 more."""
    n, both = system.n, union(system.A, system.F)
    s_rows, s_columns = entry_rows(system.F), system.F.indices
    if np.count_nonzero(s_rows == s_columns) == n:
        return MatchedPencil(np.arange(n), np.ones(n, dtype=np.bool_), feeds(both, np.arange(n)))
    rows, is_s_arc = entry_rows(both), np.zeros(both.nnz, dtype=np.bool_)
    is_s_arc[_places(rows, both.indices, n).searchsorted(_places(s_rows, s_columns, n))] = True
    # Mostly a perfect matching uses an s-arc in each row that has one, and none could gain more.
    kept = is_s_arc | ~mask_of(s_rows, n)[rows]
    matching = _perfect_matching(solver, rows[kept], both.indices[kept], n)
    if matching is None:
        with start_matching(solver, both, n + 1 + is_s_arc, "dual") as wait:
            matching = wait()
    dynamic = mask_of(s_rows[s_columns == matching[s_rows]], n)
    return MatchedPencil(matching, dynamic, feeds(both, matching))


def _places(rows: Indices, columns: Indices, n: int) -> Indices:
    """A number for each entry, in ascending order."""
    return rows.astype(np.int64) * n + columns


def _perfect_matching(solver: Solver, rows: Indices, columns: Indices, n: int) -> Indices | None:
    """One on these edges, if there is any. A row's only edge is a constant of the model."""
    if not mask_of(columns, n).all():
        return None
    is_fixed = np.bincount(rows)[rows] == 1
    is_free = ~mask_of(columns[is_fixed], n)[columns]
    part = from_entries(rows[is_free], columns[is_free], (n, n))
    with start_matching(solver, part, np.ones(part.nnz, dtype=np.int64), "dual") as wait:
        matching = wait()
    matching[rows[is_fixed]] = columns[is_fixed]
    return matching if mask_of(matching[matching >= 0], n).all() else None


def solution_from_matchings(
    system: System, solver: Solver, pencil: MatchedPencil, matching: Indices
) -> Solution:
    """Find a source for each dynamic row: an unmatched row, or else the first allowed one."""
    n, forbidden, unmatched = system.n, system.forbidden_mask, matching < 0
    driven, no_source = 0, n + 1
    labels = np.where(forbidden, no_source, np.where(unmatched, driven, np.arange(1, n + 1)))
    source = lowest_labels(solver, pencil.feeds, labels)

    witnesses = {}
    if (stranded := unmatched & forbidden).any():
        rivals = feeds(system.A, matching).reversed().within(forbidden)
        witnesses["matching"] = reached_from(solver, rivals, stranded)
    if (cut_off := pencil.dynamic & (source == no_source)).any():
        upstream = pencil.feeds.reversed().within(source == no_source)
        witnesses["reachability"] = reached_from(solver, upstream, cut_off)
    certificate = Matchings(pencil_matching=pencil.matching, matching=matching, witnesses=witnesses)
    if witnesses:
        return unsolvable(system, NAME, certificate)
    further = np.unique(source[pencil.dynamic & (source != driven)]) - 1
    return solved(system, NAME, certificate, further)


def require_milp_size(system: System, advice: str = FOR_INPUTS) -> None:
    size = system.n + system.A.nnz + system.F.nnz
    if size > MAX_MILP_SIZE:
        raise LimitError(
            f"this system has {size:,} equations and nonzeros, and the MILP takes at most "
            f"{MAX_MILP_SIZE:,}. {advice}"
        )
