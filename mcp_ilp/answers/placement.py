"""The answers of `place` and `repair`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcp_ilp.answers.solution import Solution, Status
from mcp_ilp.problem.arrays import Floats, Indices, Sparse
from mcp_ilp.problem.system import System


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Choice:
    """A set of equations that was chosen to be as small or as cheap as possible.

    At the time limit the status is "unknown", and the best set found, if any, is still given.
    """

    status: Status
    solution: Solution  # shows that the set works, or why none does
    lower_bound: float | None = None  # no set costs less

    @property
    def backend(self) -> str:
        return self.solution.backend

    @property
    def found(self) -> bool:
        """Whether a set that works is given, optimal or not."""
        return self.solution.status == "optimal"

    def to_dict(self) -> dict[str, Any]:
        """The result in the form that `save` and `--json` write."""
        from mcp_ilp.answers.stored import choice_document

        return choice_document(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as a JSON file for `read_result` or `mcp-ilp verify`."""
        from mcp_ilp.answers.stored import write_document

        write_document(self.to_dict(), path)

    def __str__(self) -> str:
        from mcp_ilp.answers.report import describe_choice

        return describe_choice(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.status}, backend={self.backend!r}>"

    def _repr_html_(self) -> str:
        from mcp_ilp.answers.report import as_html

        return as_html(str(self))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Placement(Choice):
    """The equations to actuate. `B` has n_D columns and one nonzero in each of them."""

    cost: float | None = None  # the number of equations if there are no costs
    costs: Floats | None = None  # of every equation

    @property
    def B(self) -> Sparse | None:
        return self.solution.B

    @property
    def n_inputs(self) -> int | None:
        return self.solution.n_inputs

    @property
    def reasons(self) -> tuple[str, ...]:
        return self.solution.reasons

    @property
    def positions(self) -> Indices:
        """The 0-based positions of `equations`."""
        return actuated_rows(self.solution)

    @property
    def equations(self) -> list[str]:
        return self.solution.system.equations.take(self.positions)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Repair(Choice):
    """The forbidden equations to allow. `solution` is for the system that allows them."""

    original: System

    @property
    def system(self) -> System:
        """The repaired system."""
        return self.solution.system

    @property
    def positions(self) -> Indices:
        """The 0-based positions of `equations`."""
        return np.flatnonzero(self.original.forbidden_mask & ~self.system.forbidden_mask)

    @property
    def equations(self) -> list[str]:
        return self.original.equations.take(self.positions)


def actuated_rows(solution: Solution) -> Indices:
    """The rows that an input enters."""
    if solution.B is None:
        return np.empty(0, dtype=np.int64)
    return np.flatnonzero(np.diff(solution.B.tocsr().indptr))
