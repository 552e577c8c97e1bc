"""The answer of `check`."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from mcp_ilp.answers.documents import header
from mcp_ilp.answers.report import Report
from mcp_ilp.problem.system import System
from mcp_ilp.words import counted, listed


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Report):
    """Whether a `B` makes a system structurally controllable, and what it lacks if not."""

    system: System
    method: str
    controllable: bool
    singular: bool = False
    missing_inputs: int = 0  # n - rank [A | B]: so many more inputs are needed at the least
    uncontrollable_modes: int | None = None  # by the rank test
    at_fault: dict[str, list[str]] = field(default_factory=dict)  # by the graph method
    forbidden_entered: list[str] = field(default_factory=list)  # `controllable` ignores these

    def __bool__(self) -> bool:
        """Whether `B` is enough and enters no forbidden equation."""
        return self.controllable and not self.forbidden_entered

    def to_dict(self) -> dict[str, Any]:
        """The result in the form that `--json` writes."""
        own = [each.name for each in fields(self) if each.name != "system"]
        return {**header("check", self.system), **{key: getattr(self, key) for key in own}}

    def __str__(self) -> str:
        return _describe(self)

    def __repr__(self) -> str:
        return f"<Check controllable={self.controllable}, method={self.method!r}>"


def _describe(check: Check) -> str:
    words, faults = check.system.words, check.at_fault
    verdict = "Structurally" if check.controllable else "Not structurally"
    lines = [f"{verdict} {words.controllable} with this {words.matrix} ({check.method} method)."]
    if check.singular:
        where = f" Look at the {words.equation}s {listed(faults['singular'])}." if faults else ""
        lines.append(f"  A - sF is singular, whatever {words.matrix} is.{where}")
    if check.missing_inputs:
        where = f", among the {words.equation}s {listed(faults['matching'])}" if faults else ""
        lines.append(f"  It needs {counted(check.missing_inputs, f'more {words.input}')}{where}.")
    if "reachability" in faults:
        names = listed(faults["reachability"])
        lines.append(f"  No {words.input} is connected to the dynamics of {names}.")
    if modes := check.uncontrollable_modes:
        lines.append(
            f"  Un{words.controllable} modes: {modes:,}. The graph method names the "
            f"{words.equation}s at fault."
        )
    if entered := check.forbidden_entered:
        what = counted(len(entered), f"forbidden {words.equation}")
        lines.append(f"Not admissible: {words.matrix} {words.enters} {what}: {listed(entered)}")
    return "\n".join(lines)
