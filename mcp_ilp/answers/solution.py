"""The answer to a problem, with its proof."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.patterns import from_entries
from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["optimal", "infeasible", "singular", "unknown"]

REASONS = ("matching", "reachability")


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """What `verify` needs. All numbers are 0-based positions, and -1 means unmatched."""

    pencil_matching: Indices | None = None  # each row's column in a matching of A - sF
    matching: Indices | None = None  # each row's column in a matching of A
    witnesses: Mapping[str, Indices] = field(default_factory=dict)  # rows, by reason or "singular"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """The fewest inputs for `system`, or why there are none.

    `status`, `reasons` and `n_inputs` are unique. `B` is one of usually many optimal patterns.
    """

    system: System
    backend: str
    status: Status
    n_inputs: int | None = None  # the paper's n_D
    B: Sparse | None = None
    reasons: tuple[str, ...] = ()
    certificate: Certificate = field(default_factory=Certificate)
    paper_refuses: bool | None = None  # Theorem 1(a) as printed calls this feasible case infeasible

    @property
    def inputs(self) -> list[list[str]]:
        """For each input, the names of the equations that it enters."""
        return [] if self.B is None else self.system.equations.by_row(self.B.T.tocsr())

    @property
    def at_fault(self) -> dict[str, list[str]]:
        """The names of the equations at fault, under each reason or under "singular"."""
        witnesses = self.certificate.witnesses
        return {reason: self.system.equations.take(rows) for reason, rows in witnesses.items()}

    def to_dict(self) -> dict[str, Any]:
        """The result in the form that `save` and `--json` write."""
        from mcp_ilp.answers.stored import solution_document

        return solution_document(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as a JSON file for `read_result` or `mcp-ilp verify`."""
        from mcp_ilp.answers.stored import write_document

        write_document(self.to_dict(), path)

    def to_frame(self) -> pd.DataFrame:
        """A row for each equation: `forbidden`, its `input` (from 1, or NA), and `fault`."""
        from mcp_ilp.answers.frames import solution_frame

        return solution_frame(self)

    def __str__(self) -> str:
        from mcp_ilp.answers.report import describe_solution

        return describe_solution(self)

    def __repr__(self) -> str:
        detail = f"n_inputs={self.n_inputs}" if self.B is not None else f"reasons={self.reasons}"
        return f"<Solution {self.status}, {detail}, backend={self.backend!r}>"

    def _repr_html_(self) -> str:
        from mcp_ilp.answers.report import as_html

        return as_html(str(self))


def solved(
    system: System,
    backend: str,
    certificate: Certificate,
    further: Indices,
    paper_refuses: bool | None = None,
) -> Solution:
    """The solution with an input for each unmatched row; the first also enters `further` rows."""
    assert certificate.matching is not None
    unmatched = np.flatnonzero(certificate.matching < 0)
    n_inputs = max(len(unmatched), 1)
    rows = np.concatenate([unmatched, further])
    columns = np.concatenate([np.arange(len(unmatched)), np.zeros_like(further)])
    return Solution(
        system=system,
        backend=backend,
        status="optimal",
        n_inputs=n_inputs,
        B=from_entries(rows, columns, (system.n, n_inputs)),
        certificate=certificate,
        paper_refuses=paper_refuses,
    )


def unsolvable(system: System, backend: str, certificate: Certificate) -> Solution:
    """The singular or infeasible solution that the certificate's witnesses stand for."""
    return Solution(
        system=system,
        backend=backend,
        status="singular" if "singular" in certificate.witnesses else "infeasible",
        reasons=tuple(reason for reason in REASONS if reason in certificate.witnesses),
        certificate=certificate,
    )
