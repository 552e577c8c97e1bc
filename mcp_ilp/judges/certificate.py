"""The certificate checker. It finds no matching; it only reads the ones that it is given.

Each rule is listed in docs/method.md under the name that a failure reports.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.placement import Choice, Placement, Repair
from mcp_ilp.answers.solution import REASONS, Solution
from mcp_ilp.errors import CertificateError, InputError
from mcp_ilp.judges import searches
from mcp_ilp.problem.arrays import Indices, Mask, Sparse, mask_of
from mcp_ilp.problem.system import System


def verify(system: System, result: Solution | Choice) -> None:
    """Confirm a result for `system` in linear time, or raise CertificateError naming the rule.

    For a solution this proves the status, the reasons, that `B` works, and that no `B` has fewer
    columns. For a placement or a repair it proves that the set works, not that none is cheaper.
    """
    if not isinstance(system, System) or not isinstance(result, Solution | Choice):
        raise InputError("verify takes a System and a result of solve, place or repair")
    if isinstance(result, Solution):
        _Checker(system, result).run()
        return
    stopped = result.status == "unknown" and result.found
    _require(stopped or result.status == result.solution.status, "status", "two statuses are given")
    if isinstance(result, Repair):
        _require(result.original.n == system.n, "shape", f"the system has {system.n} equations")
        system = system.with_forbidden(system.forbidden_mask & ~mask_of(result.positions, system.n))
    _Checker(system, result.solution).run()
    if isinstance(result, Placement) and result.found:
        _check_price(result)


def _check_price(placement: Placement) -> None:
    rows, costs = placement.positions, placement.costs
    entries = sp.csr_array(placement.B).nnz
    _require(entries == len(rows), "one-entry", "an actuated equation has several entries in B")
    price = len(rows) if costs is None else math.fsum(costs[rows])
    _require(placement.cost == price, "cost", f"the set costs {price}, not {placement.cost}")


def _require(holds: object, rule: str, detail: str) -> None:
    if not holds:
        raise CertificateError(rule, detail)


class _Checker:
    def __init__(self, system: System, solution: Solution) -> None:
        self.system = system
        self.solution = solution
        self.forbidden = system.forbidden_mask

    def run(self) -> None:
        status, reasons = self.solution.status, tuple(self.solution.reasons)
        claims = {"optimal": (), "singular": ("singular",), "infeasible": reasons}.get(status)
        _require(claims is not None, "status", f"the status {status!r} claims nothing to verify")
        _require(
            bool(reasons) == (status == "infeasible")
            and set(reasons) <= set(REASONS)
            and sorted(claims or ()) == sorted(self.solution.certificate.witnesses)
            and (self.solution.B is None) == (self.solution.n_inputs is None) == bool(claims),
            "status",
            f"the reasons, witnesses or inputs do not fit the status {status!r}",
        )
        if status == "optimal":
            self.optimal()
        elif status == "singular":
            self.too_few_columns(
                "singular", self.system.A + self.system.F, self.witness("singular")
            )
        else:
            self.infeasible(reasons)

    def optimal(self) -> None:
        pencil_matching, matching = self.pencil_matching, self.matching()
        self.none_of(self.forbidden & (matching < 0), "forbidden-matched", "is left unmatched")
        longer = searches.has_augmenting_path(self.system.A, matching)
        _require(not longer, "maximum", "the matching of A can be enlarged, so it bounds nothing")

        unmatched = np.flatnonzero(matching < 0)
        count, claimed = max(len(unmatched), 1), self.solution.n_inputs
        _require(claimed == count, "count", f"the matching shows n_D = {count}, not {claimed}")
        B, shape = self.solution.B, (self.system.n, count)
        _require(
            B is not None and sp.issparse(B) and B.shape == shape, "shape", f"B is not {shape}"
        )
        B = sp.csr_array(B, copy=True)
        B.sum_duplicates()
        B.eliminate_zeros()
        entered = np.diff(B.indptr) > 0
        self.none_of(self.forbidden & entered, "forbidden-input", "is forbidden but has an input")

        shared = B[unmatched]
        lacking = (np.diff(shared.indptr) != 1).any() or np.bincount(shared.indices).max(
            initial=0
        ) > 1
        _require(not lacking, "own-input", "not every unmatched equation has an input of its own")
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
        columns = np.count_nonzero(mask_of(pattern[rows].indices, self.system.n))
        detail = f"the {len(rows)} equations at fault have {columns} states, which is enough"
        _require(columns < len(rows), f"{reason}-witness", detail)

    def cut_off(self, column_of: Indices, rows: Indices) -> None:
        n, rule = self.system.n, "reachability-witness"
        feeding = mask_of(self.pencil[rows].indices, n)[column_of]
        self.none_of(feeding & ~mask_of(rows, n), rule, "feeds the equations at fault")
        dynamic = searches.dynamic_row_among(self.pencil, self.system.F, column_of, rows)
        _require(dynamic is not None, rule, "the equations at fault hold no s-component")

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
        return A if is_matching else A + F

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
        _require(len(column_of) == n, "shape", f"the {rule} has {len(column_of)} rows, not {n}")
        used = column_of[column_of >= 0]
        _require(np.count_nonzero(mask_of(used, n)) == len(used), rule, "a state is matched twice")
        rows = np.flatnonzero(column_of >= 0)
        for pattern in patterns:
            rows = rows[~pattern[rows, column_of[rows]]] if len(rows) else rows
        self.none_of(mask_of(rows, n), rule, "is matched to a state that is not in it")
        return column_of

    def witness(self, reason: str) -> Indices:
        rows = self.positions(self.solution.certificate.witnesses[reason], f"{reason} witness", 0)
        return np.flatnonzero(mask_of(rows, self.system.n))

    def forbidden_witness(self, reason: str) -> Indices:
        rows = self.witness(reason)
        allowed = mask_of(rows, self.system.n) & ~self.forbidden
        self.none_of(allowed, f"{reason}-witness", "is said to be at fault but is allowed")
        return rows

    def positions(self, given: Indices | None, what: str, lowest: int) -> Indices:
        array, n = np.asarray(given), self.system.n
        whole = array.ndim == 1 and (array.dtype.kind in "iu" or array.size == 0)
        fits = whole and lowest <= array.min(initial=0) and array.max(initial=0) < n
        _require(fits, "shape", f"the {what} is not a list of positions from {lowest} to {n - 1}")
        return array.astype(np.int32, copy=False)

    def none_of(self, offending: Mask, rule: str, offence: str) -> None:
        if offending.any():
            name = self.system.equations[int(offending.argmax())]
            raise CertificateError(rule, f"{name!r} {offence}")
