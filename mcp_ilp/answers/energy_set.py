"""The answer of `place` for a count, or for a budget of energy."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from mcp_ilp.answers.audit import Audit
from mcp_ilp.answers.candidate_set import CandidateSet
from mcp_ilp.answers.energy import Energy, as_bound, energy_header
from mcp_ilp.answers.solution import LIMITS
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.candidates import EQUATIONS
from mcp_ilp.problem.goals import purpose_of
from mcp_ilp.problem.transfer import VOLUME, Demand, Transfer
from mcp_ilp.words import counted

WHY_NOT_PROVED = {
    "time": LIMITS["time"],
    "size": "there are too many sets for a full search",
    "rounding": "rounding hides the energy of a set that may be better",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EnergySet(CandidateSet):
    """Its Gramian shows that it works, so it has no `check`."""

    demand: Demand
    transfer: Transfer
    effort: Energy | None  # of the set or, if no set is within the budget, of all candidates
    greedy_columns: Indices | None = None
    limit: str | None = None
    verified: Audit | None = None  # what `place` has had time for

    @property
    def among(self) -> str:
        return EQUATIONS if self.candidates is self.solution.system else super().among

    @property
    def energy(self) -> Energy | None:
        return self.effort if self.found else None

    @property
    def greedy(self) -> list[str] | None:
        columns = self.greedy_columns
        return None if columns is None else self.candidates.equations.take(columns)

    def to_dict(self) -> dict[str, Any]:
        system, effort = self.solution.system, self.effort
        horizon = (self.transfer.horizon or math.inf) if effort is None else effort.horizon
        own = {key: x for key, x in super().to_dict().items() if key != "check"}
        return {
            **own,
            **energy_header("placement", system, self.transfer, horizon),
            **vars(self.demand),
            **{"limit": self.limit, "greedy": self.greedy},
            "energy": None if effort is None else effort._numbers(),
        }

    def __str__(self) -> str:
        words = self.solution.system.words
        lines = self._headlines() if self.found else [self._refusal()]
        if self.effort is not None:
            each = f"With an {words.input} in each" if self.among == EQUATIONS else "With these"
            lines += self.effort._lines(each if self.found else "With all of them")
        return "\n".join(lines if self.among == EQUATIONS else lines + self._left_out())

    def _headlines(self) -> list[str]:
        demand, purpose = self.demand, purpose_of(self.solution)
        if demand.count is None:
            aim = f"within the {demand.measure} energy {demand.max_energy:.15g}"
        else:
            aim = "by the volume" if demand.measure == VOLUME else f"by the {demand.measure} energy"
        if self.status == "optimal":
            return [f"Optimal{purpose} {aim}: {self._action()}"]
        assert self.effort is not None
        assert self.lower_bound is not None
        bound = f"at least {self.lower_bound:.15g}"
        if demand.count is not None:
            bound = as_bound(self.lower_bound, demand.measure, self.effort._dimension)
        why = WHY_NOT_PROVED[self.limit or "time"]
        return [
            f"Not proved optimal{purpose} {aim}: {why}. The best found is to {self._action()}",
            f"The optimum is {bound}.",
        ]

    def _refusal(self) -> str:
        demand, purpose, noun = (
            self.demand,
            purpose_of(self.solution),
            self.candidates.words.equation,
        )
        if self.status == "singular":
            return super()._refusal()
        if self.status == "unknown":
            why = "rounding leaves open whether any set does"
            return f"Unknown: {why if self.limit == 'rounding' else 'no set was found in time'}."
        if demand.count is None:
            return (
                f"Infeasible{purpose}: all allowed {noun}s together need more than the "
                f"{demand.measure} energy {demand.max_energy:.15g}."
            )
        if self.lower_bound is None:
            return f"Infeasible{purpose}: all allowed {noun}s together are not enough."
        return (
            f"Infeasible{purpose}: no set of {counted(demand.count, noun)} works. It takes "
            f"{self.lower_bound:,.0f} at least."
        )
