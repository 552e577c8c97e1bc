"""What the inputs are to achieve, and the words for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from mcp_ilp.errors import InputError, NotApplicableError, require_choice
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.selection import Groups, is_group, select, warn_of_positions
from mcp_ilp.problem.system import System
from mcp_ilp.words import counted


class Wording(NamedTuple):
    """Each pair is for inputs and for outputs. {targets} and the `Words` are filled in."""

    adjective: tuple[str, str]  # for a system whose inputs work
    noun: tuple[str, str]  # as in "optimal for ..."
    without_inputs: str  # why none may be needed
    refusal: str = ""  # on the equations {at_fault}, if the goal is a reason of its own for a no


WORDINGS = {
    "control": Wording(("controllable", "observable"), ("", ""), "det(A - sF) is constant"),
    "stabilise": Wording(
        ("stabilisable", "detectable"),
        ("stabilisability", "detectability"),
        "every mode dies away by itself",
    ),
    "impulse": Wording(
        ("controllable, impulses included,", "observable, impulses included,"),
        ("impulse controllability", "impulse observability"),
        "the model has neither modes nor impulses",
        "No allowed {input} can {move} an impulse of the forbidden {at_fault}.",
    ),
    "targets": Wording(
        ("controllable in {targets}", "observable in {targets}"),
        ("steering {targets}", "estimating {targets}"),
        "the equations keep the targets at 0",
        "The targets need an {input} in the forbidden {at_fault}; allow one at least.",
    ),
}
NAMES = tuple(kind for kind in WORDINGS if kind != "targets")  # that a user can give as the goal


class Result(Protocol):
    @property
    def system(self) -> System: ...
    @property
    def goal(self) -> str: ...
    @property
    def targets(self) -> tuple[str, ...]: ...


class Goal(NamedTuple):
    name: str = "control"
    targets: tuple[str, ...] = ()  # the states that matter, unless all do

    @classmethod
    def of(cls, result: Result) -> Goal:
        return cls(result.goal, result.targets)

    @classmethod
    def asked(cls, system: System, name: Any, targets: Any = None) -> Goal:
        """From what a user gives. The targets are listed as the forbidden equations are."""
        goal = cls(goal_named(name, targets is not None))
        if targets is None:
            return goal
        targets = list(targets) if isinstance(targets, Iterator) else targets
        measured = states_as_rows(
            system, targets if isinstance(targets, list | tuple | set) else [targets]
        )
        groups = Groups(measured.F, measured.B, measured.forbidden_mask, "C")
        chosen = select(targets, measured.equations, "state", groups)
        if system.is_network:
            warn_of_positions(targets, measured.equations)
        if not chosen.any():
            raise InputError("the list of targets is empty; name a state, or leave the list out")
        return goal._replace(targets=tuple(measured.equations.take(np.flatnonzero(chosen))))

    @property
    def kind(self) -> str:
        return "targets" if self.targets else self.name

    @property
    def reasons(self) -> tuple[str, ...]:
        """For a no, beside those of the sense."""
        return (self.kind,) if WORDINGS[self.kind].refusal else ()

    def positions(self, system: System) -> Indices:
        """Those of the targets. They are columns, or in a dual system rows."""
        return np.flatnonzero(select(self.targets, model_states(system), "state"))

    def adjective(self, system: System) -> str:
        return self._filled(WORDINGS[self.kind].adjective[system.is_dual])

    def purpose(self, is_dual: bool) -> str:
        """To follow a verdict. It is empty for plain control."""
        noun = self._filled(WORDINGS[self.kind].noun[is_dual])
        return f" for {noun}" if noun else ""

    def _filled(self, text: str) -> str:
        return text.format(targets=counted(len(self.targets), "target"))


CONTROL = Goal()


def goal_named(name: Any, has_targets: bool = False) -> str:
    name = "stabilise" if isinstance(name, str) and name == "stabilize" else name
    require_choice("goal", name, NAMES)
    if has_targets and name != CONTROL.name:
        raise NotApplicableError(
            f"the goal {name} is about the whole model, so it takes no targets; leave one out"
        )
    return str(name)


def purpose_of(result: Result) -> str:
    return Goal.of(result).purpose(result.system.is_dual)


def states_as_rows(system: System, items: Iterable[Any]) -> System:
    """The system in which to look up a list of targets with these items."""
    for item in () if system.is_dual else items:
        if is_group(item, system.states) and item in (":actuated", ":forbidden"):
            raise InputError(f"{item} is a group of equations, and targets are states; name them")
    return system if system.is_dual else system.dual()


def model_states(system: System) -> Names:
    return system.equations if system.is_dual else system.states
