"""The answer of `rank_test`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.report import Report
from mcp_ilp.answers.solution import Status


@dataclass(frozen=True, kw_only=True)
class RankVerdict(Report):
    """The answer by definition, in the terms of a `Solution`.

    Attributes
    ----------
    status : {"optimal", "infeasible", "singular", "unknown"}
        The kind of answer.
    n_inputs : int or None
        The fewest inputs.
    reasons : tuple of str
        Why it is infeasible: "matching" or "reachability" or both, "mode" if exact, or "fort" if
        strong.
    sense : str
        The sense of the answer.
    """

    status: Status
    n_inputs: int | None = None
    reasons: tuple[str, ...] = ()
    sense: str = "structural"
    _warning: ClassVar[str | None] = None  # set on the instance; a field would show in `astuple`

    def __str__(self) -> str:
        return self._answer() + (f"\nWarning: {self._warning}." if self._warning else "")

    def _answer(self) -> str:
        kind = Proof.kind(self.sense)
        judge = kind.judge
        if self.status == "optimal":
            return f"Optimal by {judge}: n_D = {self.n_inputs}."
        if self.status == "unknown":
            return f"Unknown: {judge} reached its time limit."
        if self.status == "singular":
            return f"Singular by {judge}: det(A - sF) is zero for every s."
        headline = f"Infeasible by {judge} ({', '.join(self.reasons)})."
        causes = [f"  {kind.reasons[each]}" for each in self.reasons if each in kind.reasons]
        advice = f"{judge.capitalize()} does not say where; solve does."
        return "\n".join([headline, *causes, advice])
