"""What a model with a singular `F` does at once, and whether given inputs control that."""

from __future__ import annotations

from typing import Any, NamedTuple

from mcp_ilp.answers.documents import NULL, entry
from mcp_ilp.formats.system_json import texts
from mcp_ilp.words import Words, counted, listed

_UNKNOWN = "The index is not known: the model is too large, or the rank of F is not clear."


class Impulses(NamedTuple):
    nilpotency: int | None  # the index; None if it was not found
    missed: int | None = None  # independent impulses that the inputs do not control
    equations: tuple[str, ...] = ()  # those that they involve, if that is known

    def describe(self, words: Words, proviso: str, is_asked: bool) -> list[str]:
        """`is_asked` if they are part of the goal. The proviso says for which values this holds."""
        if not self.nilpotency:
            return [] if self.nilpotency == 0 else [_UNKNOWN]
        line = f"The index is {self.nilpotency:,}{proviso}."
        if not self.missed:
            is_free = self.nilpotency == 1
            return [line if is_free else f"{line} All impulses are {words.controllable}."]
        plural = "s" if len(self.equations) > 1 else ""
        where = (
            f", in the {words.equation}{plural} {listed(self.equations)}" if self.equations else ""
        )
        verb = "is" if self.missed == 1 else "are"
        fact = f"{counted(self.missed, 'impulse')} {verb} not {words.controllable}{where}."
        advice = "" if is_asked else " The verdict ignores that; --goal impulse does not."
        return [line, f"  {fact}{advice}"]

    def to_json(self) -> dict[str, Any]:
        rows = list(self.equations)
        return {"index": self.nilpotency, "uncontrolled_impulses": self.missed, "impulsive": rows}

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> Impulses | None:
        if "index" not in document:
            return None
        index = entry(document, "index", int, NULL)
        missed = entry(document, "uncontrolled_impulses", int, NULL)
        return cls(index, missed, tuple(texts(document.get("impulsive"), "impulsive")))
