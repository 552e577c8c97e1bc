"""How much of a model given inputs control."""

from __future__ import annotations

from typing import NamedTuple

from mcp_ilp.words import Words, counted


class Dimensions(NamedTuple):
    controllable: int
    total: int  # the finite eigenvalues, with their repeats
    is_stable: bool | None = None  # all that is missed dies away; None if that is not known
    is_clear: bool = True  # in floating point, no further dimension is nearly missed

    def describe(self, words: Words) -> list[str]:
        """A line, if something is missed."""
        if self.controllable == self.total:
            return []
        stability = {
            True: "The others are stable: they die away by themselves, so the model is {}.",
            False: "The others are not all stable.",
            None: "Whether the others are stable is not known.",
        }
        share = f"{self.controllable:,} of {counted(self.total, 'dimension')}"
        verb = "is" if 1 in (self.controllable, self.total) else "are"
        verdict = stability[self.is_stable].format(words.stabilisable)
        doubt = "" if self.is_clear else ", or perhaps fewer"
        return [f"  {share} {verb} {words.controllable}{doubt}. {verdict}"]
