"""The checker for the strong sense. It forces nothing; it reads the orders that it is given.

An order shows a triangle with a sure diagonal in `[A - zF | B]`, which has full rank for all
values. A counterexample is added up in whole numbers.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.check import Check
from mcp_ilp.answers.forcing import Order
from mcp_ilp.answers.solution import Solution
from mcp_ilp.judges import certificate
from mcp_ilp.judges.claim import require
from mcp_ilp.problem.arrays import Indices, Sparse, entry_rows, mask_of
from mcp_ilp.problem.patterns import same_pattern
from mcp_ilp.problem.system import System

LARGEST = 2**31  # of a value, so that no sum overflows


def confirm_check(system: System, check: Check) -> None:
    """Prove that the `B` of a check works or that it does not."""
    require(check.B is not None and check.B.shape[0] == system.n, "shape", "B does not fit")
    B = sp.csr_array(check.B)
    entered = np.flatnonzero(system.forbidden_mask & (np.diff(B.indptr) > 0))
    is_listed = system.equations.take(entered) == check.forbidden_entered
    require(is_listed, "forbidden-input", "B enters other forbidden equations than those listed")
    claim = Solution(system=system, backend="", status="unknown", certificate=check.certificate)
    checker = OrderChecker(system, claim)
    faults = [] if check.controllable else ["singular" if check.singular else "fort"]
    fits = list(check.certificate.witnesses) == faults and not (check.singular and not faults)
    require(fits, "status", "the equations at fault do not fit the verdict")
    if check.singular:
        checker.singular()
    elif check.controllable:
        checker.closes(B)
    else:
        checker.cancels(checker.witness("fort"), B)
    named = {fault: system.equations.take(checker.witness(fault)) for fault in faults}
    is_same = named == check.at_fault and not check.missing_inputs
    require(is_same, "status", "the report says other things than its certificate")


class OrderChecker(certificate.Checker):
    """Whether the pencil is singular is shown as in the structural sense."""

    def optimal(self) -> None:
        self.works()
        count, bound = self.solution.n_inputs, self.solution.lower_bound
        require(bound == count, "count", f"{count} is called optimal, but the bound is {bound}")

    def works(self) -> None:
        count, bound = self.solution.n_inputs or 0, self.solution.lower_bound or 1
        require(bound <= count, "count", f"n_D is at least {bound}, and not {count}")
        self.closes(self.admissible_inputs(count))

    def infeasible(self, reasons: tuple[str, ...]) -> None:
        self.cancels(self.forbidden_witness("fort"), None)

    def closes(self, B: Sparse) -> None:
        orders, A, F = self.solution.certificate.orders, self.system.A, self.system.F
        require(len(self.pencil_matching) and len(orders) == 2, "shape", "there are not two orders")
        self.triangle(orders[0], "z = 0", [(A, 0), (B, self.system.n)])
        self.triangle(orders[1], "z other than 0", [(A, 0), (F, 0), (B, self.system.n)])

    def triangle(self, order: Order, name: str, parts: list[tuple[Sparse, int]]) -> None:
        """A row's column must have it in one matrix alone, and no row that comes later."""
        n, width = self.system.n, self.system.n + parts[-1][0].shape[1]
        rows, columns = self.positions(order.rows, "order", 0), np.asarray(order.columns)
        is_whole = len(rows) == n and mask_of(rows, n).all() and columns.shape == (n,)
        require(is_whole, "order", f"the order for {name} does not list each equation once")
        fits = columns.dtype.kind in "iu" and columns.min() >= 0 and columns.max() < width
        require(fits, "shape", f"the order for {name} has a column that does not exist")
        turn, used_at = np.empty(n, dtype=np.int32), np.full(width, n, dtype=np.int32)
        turn[rows] = used_at[columns] = np.arange(n, dtype=np.int32)

        hits = np.zeros(n, dtype=np.int64)
        for matrix, start in parts:
            own = entry_rows(matrix)
            wait = turn[own] - used_at[start:][matrix.indices]
            late = mask_of(own[wait > 0], n)
            self.none_of(late, "order", f"is still open at {name} when one of its columns is used")
            hits += np.bincount(own[wait == 0], minlength=n)
        self.none_of(
            hits != 1, "order", f"has no sure entry at {name} in the column that closes it"
        )

    def cancels(self, rows: Indices, B: Sparse | None) -> None:
        example, rule = self.solution.certificate.counterexample, "counterexample"
        require(len(self.pencil_matching) and len(rows), rule, "the fort is empty")
        require(example is not None, rule, "there is none")
        assert example is not None
        require(np.array_equal(example.rows, rows), rule, "it is not on the equations at fault")
        require(example.z in (0, 1), rule, "its z is neither 0 nor 1")
        sums, patterns = {}, {"A": self.system.A, "F": self.system.F, "B": B}
        for letter, pattern in ((k, x) for k, x in patterns.items() if x is not None):
            given = getattr(example, letter)
            require(sp.issparse(given) and given.dtype.kind == "i", rule, f"{letter} is not whole")
            values = sp.csr_array(given, dtype=np.int64, copy=True)
            values.sum_duplicates()
            fits = same_pattern(values, pattern) and values.data.all()
            require(fits, rule, f"its {letter} is not nonzero exactly on the pattern")
            is_small = ((values.data > -LARGEST) & (values.data < LARGEST)).all()
            require(is_small, rule, f"its {letter} has a value that is too large")
            sums[letter] = values[rows].sum(axis=0)
        is_zero = not (sums["A"] - example.z * sums["F"]).any() and not np.any(sums.get("B", 0))
        require(is_zero, rule, "the equations at fault do not add up to zero")
