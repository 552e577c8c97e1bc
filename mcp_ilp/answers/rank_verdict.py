"""The answer of `rank_test`."""

from __future__ import annotations

from dataclasses import dataclass, field

from mcp_ilp.answers.report import Report
from mcp_ilp.answers.solution import Status
from mcp_ilp.problem.senses import STRONG, STRUCTURAL

_REASONS = {
    "matching": "  Even with every input that is allowed, [A | B] has too low a rank.",
    "reachability": "  Some dynamics are out of the reach of every input that is allowed.",
    "mode": "  With the model's own values, no input that is allowed can move some mode.",
    "fort": "  For some values, some forbidden equations add up to zero.",
}


@dataclass(frozen=True, kw_only=True)
class RankVerdict(Report):
    """The answer by definition, in the terms of a `Solution`."""

    status: Status
    n_inputs: int | None = None
    reasons: tuple[str, ...] = ()
    sense: str = STRUCTURAL
    _warning: str | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return self._answer() + (f"\nWarning: {self._warning}." if self._warning else "")

    def _answer(self) -> str:
        judge = "exhaustive search" if self.sense == STRONG else "the rank test"
        if self.status == "optimal":
            return f"Optimal by {judge}: n_D = {self.n_inputs}."
        if self.status == "unknown":
            return f"Unknown: {judge} reached its time limit."
        if self.status == "singular":
            return f"Singular by {judge}: det(A - sF) is zero for every s."
        headline = f"Infeasible by {judge} ({', '.join(self.reasons)})."
        causes = [_REASONS[reason] for reason in self.reasons]
        return "\n".join(
            [headline, *causes, f"{judge.capitalize()} does not say where; solve does."]
        )
