"""The certificate checker. It finds no matching; it only reads the ones that it is given.

Each rule is listed in docs/method.md under the name that a failure reports.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mcp_ilp.errors import CertificateError
from mcp_ilp.judges import searches
from mcp_ilp.judges.claim import Claim, require
from mcp_ilp.problem.arrays import Indices, Sparse, mask_of
from mcp_ilp.problem.patterns import union


class Checker(Claim):
    """Proves a structural solution in linear time."""

    def singular(self) -> None:
        self.too_few_columns("singular", self.system.A + self.system.F, self.witness("singular"))

    def optimal(self) -> None:
        pencil_matching, matching = self.pencil_matching, self.matching()
        self.none_of(self.forbidden & (matching < 0), "forbidden-matched", "is left unmatched")
        longer = searches.has_augmenting_path(self.system.A, matching)
        require(not longer, "maximum", "the matching of A can be enlarged, so it bounds nothing")

        unmatched = np.flatnonzero(matching < 0)
        count, claimed = max(len(unmatched), 1), self.solution.n_inputs
        require(claimed == count, "count", f"the matching shows n_D = {count}, not {claimed}")
        self.serves(pencil_matching, unmatched)

    def works(self) -> None:
        self.serves(self.pencil_matching, np.flatnonzero(self.matching() < 0))

    def serves(self, pencil_matching: Indices, unmatched: Indices) -> None:
        B = self.admissible_inputs(self.solution.n_inputs or 0)
        entered = np.diff(B.indptr) > 0

        lacking = (np.diff(B.indptr)[unmatched] != 1).any()
        lacking = lacking or np.bincount(searches.columns_in(B, unmatched)).max(initial=0) > 1
        require(not lacking, "own-input", "not every unmatched equation has an input of its own")
        self.all_reached(pencil_matching, np.flatnonzero(entered), "reached", "no input")

    def infeasible(self, reasons: tuple[str, ...]) -> None:
        """Each reason given must hold, and the other must not."""
        pencil_matching = self.pencil_matching
        if "matching" in reasons:
            self.too_few_columns("matching", self.system.A, self.forbidden_witness("matching"))
        else:
            self.none_of(self.forbidden & (self.matching() < 0), "all-reasons", "is left unmatched")
        if "reachability" in reasons:
            self.cut_off(pencil_matching, self.forbidden_witness("reachability"))
        else:
            allowed = np.flatnonzero(~self.forbidden)
            self.all_reached(pencil_matching, allowed, "all-reasons", "no allowed equation")

    def too_few_columns(self, reason: str, pattern: Sparse, rows: Indices) -> None:
        columns = np.count_nonzero(mask_of(searches.columns_in(pattern, rows), self.system.n))
        detail = f"the {len(rows)} equations at fault have {columns} states, which is enough"
        require(columns < len(rows), f"{reason}-witness", detail)

    def cut_off(self, column_of: Indices, rows: Indices) -> None:
        n, rule = self.system.n, "reachability-witness"
        feeding = mask_of(searches.columns_in(self.pencil, rows), n)[column_of]
        self.none_of(feeding & ~mask_of(rows, n), rule, "feeds the equations at fault")
        dynamic = searches.dynamic_row_among(self.pencil, self.system.F, column_of, rows)
        require(dynamic is not None, rule, "the equations at fault hold no s-component")

    def all_reached(self, column_of: Indices, sources: Indices, rule: str, subject: str) -> None:
        missed = np.flatnonzero(~searches.reached_rows(self.pencil, column_of, sources))
        row = searches.dynamic_row_among(self.pencil, self.system.F, column_of, missed)
        if row is not None:
            name = self.system.equations[row]
            raise CertificateError(rule, f"{subject} reaches the s-component of {name!r}")

    @cached_property
    def pencil(self) -> Sparse:
        """`A - sF` for searches, which can do without an `F` that is just the perfect matching."""
        A, F = self.system.A, self.system.F
        is_matching = np.array_equal(F.indices, self.pencil_matching) and np.diff(F.indptr).all()
        return A if is_matching else union(A, F)

    @cached_property
    def pencil_matching(self) -> Indices:
        rule, given = "pencil-matching", self.solution.certificate.pencil_matching
        column_of = self.valid(given, rule, self.system.F, self.system.A)
        self.none_of(column_of < 0, rule, "is left unmatched in A - sF")
        return column_of

    def matching(self) -> Indices:
        return self.valid(self.solution.certificate.matching, "matching", self.system.A)

    def valid(self, given: Indices | None, rule: str, *patterns: Sparse) -> Indices:
        """`given`, if it is a matching of the patterns' union."""
        n = self.system.n
        column_of = self.positions(given, rule, lowest=-1)
        require(len(column_of) == n, "shape", f"the {rule} has {len(column_of)} rows, not {n}")
        used = column_of[column_of >= 0]
        require(np.count_nonzero(mask_of(used, n)) == len(used), rule, "a state is matched twice")
        rows = np.flatnonzero(column_of >= 0)
        for pattern in patterns:
            rows = rows[~searches.holds(pattern, rows, column_of[rows])]
        self.none_of(mask_of(rows, n), rule, "is matched to a state that is not in it")
        return column_of
