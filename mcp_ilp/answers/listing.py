"""The answer of `place --all`: the first of the minimal sets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from mcp_ilp.answers.documents import WITH_SENSE, header
from mcp_ilp.answers.frames import equation_frame
from mcp_ilp.answers.placement import Placement
from mcp_ilp.answers.solution import beside_yes
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.candidates import EQUATIONS
from mcp_ilp.problem.goals import Goal, purpose_of
from mcp_ilp.words import listed, loss_of, whole_lists

if TYPE_CHECKING:
    import pandas as pd


class Listing(NamedTuple):
    placements: Sequence[Placement]
    has_more: bool | None  # None if the time limit passed before that was known

    def __str__(self) -> str:
        first = self.placements[0]
        system = first._items
        kind = f"of {system.words.equation}s to {system.words.actuate}{purpose_of(first.solution)}"
        if first.survive:
            kind += f" that survive {loss_of(first.survive, system.words)}"
        lines = [f"Minimal sets {kind}, the cheapest first:"]
        with whole_lists():  # sets that are cut short may look alike
            for each in self.placements:
                names = listed(each.chosen) or "none"
                margin = f", margin {each.margin:.2g}" if each.solution.weakest_mode else ""
                lines.append(f"  {each.rank:,}. cost {each.cost:.15g}{margin}: {names}")
                lines += [f"     {line}" for line in beside_yes(each.solution)]
        ending = {
            False: "There are no others.",
            True: "There are more; --limit says how many are listed.",
            None: "The time limit passed, so there may be more.",
        }
        return "\n".join([*lines, ending[self.has_more], *first._basis()])

    def to_frame(self) -> pd.DataFrame:
        """A row for each equation, and a column for each set."""
        first = self.placements[0]
        system = first._items
        sets = {f"set_{each.rank}": mask_of(each._picked, system.n) for each in self.placements}
        return equation_frame(system, **sets).join(first.to_frame().filter(["cost"]))

    def to_dict(self) -> dict[str, Any]:
        first, documents = self.placements[0], [each.to_dict() for each in self.placements]
        return {
            **header("placements", first.solution.system, first.sense, Goal.of(first.solution)),
            "format": max(documents[0]["format"], WITH_SENSE),
            "status": "unknown" if self.has_more is None else "optimal",
            "has_more": self.has_more,
            **({} if first.among == EQUATIONS else {"among": first.among}),
            "forbidden": first.solution.system.forbidden,
            "placements": documents,
        }
