"""The answer of `cross_validate`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mcp_ilp.answers.report import Report
from mcp_ilp.answers.solution import Solution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossValidation(Report):
    """The answers of both back ends, and everything that speaks against them."""

    solutions: Mapping[str, Solution]
    problems: tuple[str, ...]  # differences, and certificates that fail

    @property
    def agree(self) -> bool:
        """Both finished with the same status, reasons and n_D, and both certificates verify."""
        finished = all(solution.status != "unknown" for solution in self.solutions.values())
        return finished and not self.problems

    def __bool__(self) -> bool:
        return self.agree

    def to_dict(self) -> dict[str, Any]:
        """The result in the form that `--json` writes: the first answer, the verdict, and all."""
        parts = {name: solution.to_dict() for name, solution in self.solutions.items()}
        verdict = {"agree": self.agree, "problems": list(self.problems), "backends": parts}
        return {**next(iter(parts.values())), **verdict}

    def __str__(self) -> str:
        first = next(iter(self.solutions.values()))
        if self.agree:
            answer = f"n_D = {first.n_inputs}" if first.n_inputs else first.status
            verdict = f"The back ends agree on {answer}, and both certificates verify."
        elif self.problems:
            verdict = "\n  ".join(["THE BACK ENDS DISAGREE. Trust neither answer.", *self.problems])
        else:
            verdict = "Not cross-validated: the MILP reached its time limit (--time-limit)."
        return f"{first}\n{verdict}"

    def __repr__(self) -> str:
        return f"<CrossValidation agree={self.agree}, problems={self.problems}>"
