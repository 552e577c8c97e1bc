"""The form that a solution must have in any sense, before its substance is checked."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import CertificateError
from mcp_ilp.problem.arrays import Indices, Mask, Sparse, mask_of
from mcp_ilp.problem.goals import Goal
from mcp_ilp.problem.system import System


def require(holds: object, rule: str, detail: str) -> None:
    if not holds:
        raise CertificateError(rule, detail)


class Claim(ABC):
    def __init__(self, system: System, solution: Solution) -> None:
        self.system = system
        self.solution = solution
        self.forbidden = system.forbidden_mask

    def run(self) -> None:
        status, reasons = self.solution.status, tuple(self.solution.reasons)
        claims = {"optimal": (), "singular": ("singular",), "infeasible": reasons}.get(status)
        claims = () if status == "unknown" and self.solution.is_claim else claims
        require(claims is not None, "status", f"the status {status!r} claims nothing to verify")
        require(
            bool(reasons) == (status == "infeasible")
            and set(reasons) <= {*Proof.of(self.solution).reasons, *Goal.of(self.solution).reasons}
            and sorted(claims or ()) == sorted(self.solution.certificate.witnesses)
            and (self.solution.B is None) == (self.solution.n_inputs is None) == bool(claims),
            "status",
            f"the reasons, witnesses or inputs do not fit the status {status!r}",
        )
        if status == "optimal":
            self.optimal()
        elif status == "unknown":
            self.works()
        elif status == "singular":
            self.singular()
        else:
            self.infeasible(reasons)

    @abstractmethod
    def optimal(self) -> None: ...

    @abstractmethod
    def works(self) -> None:
        """That `B` does, whether or not fewer inputs would."""

    @abstractmethod
    def singular(self) -> None: ...

    @abstractmethod
    def infeasible(self, reasons: tuple[str, ...]) -> None: ...

    def admissible_inputs(self, count: int) -> Sparse:
        """A tidy copy of B."""
        B, shape = self.solution.B, (self.system.n, count)
        require(B is not None and sp.issparse(B) and B.shape == shape, "shape", f"B is not {shape}")
        B = sp.csr_array(B, copy=True)
        B.sum_duplicates()
        B.eliminate_zeros()
        entered = np.diff(B.indptr) > 0
        self.none_of(self.forbidden & entered, "forbidden-input", "is forbidden but has an input")
        return B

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
        require(fits, "shape", f"the {what} is not a list of positions from {lowest} to {n - 1}")
        return array.astype(np.int32, copy=False)

    def none_of(self, offending: Mask, rule: str, offence: str) -> None:
        if offending.any():
            name = self.system.equations[int(offending.argmax())]
            raise CertificateError(rule, f"{name!r} {offence}")
