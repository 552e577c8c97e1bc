"""What a result carries as its proof. Each sense has a kind of its own, in `proofs/`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from mcp_ilp.answers.audit import Audit
from mcp_ilp.answers.dimensions import Dimensions
from mcp_ilp.answers.documents import NULL, entry, integers
from mcp_ilp.answers.forcing import Counterexample, Order
from mcp_ilp.answers.modes import Mode
from mcp_ilp.answers.report import Report, explain_shortage
from mcp_ilp.formats.system_json import texts
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.goals import CONTROL, Goal
from mcp_ilp.problem.selection import select
from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    from mcp_ilp.answers.check import Check
    from mcp_ilp.answers.solution import Solution

_MATCHINGS = ("pencil_matching", "matching")


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """What `verify` needs. All numbers are positions from 0.

    Attributes
    ----------
    pencil_matching, matching : ndarray or None
        Each row's column, or -1, in a matching of A - sF and in one of A.
    witnesses : mapping
        The rows at fault, under each reason or under "singular".
    orders : tuple
        In the strong sense, two forcing orders with `rows` and `columns`: for z = 0, and for every
        other z.
    counterexample : object or None
        For a no in the strong sense. It has a `z`, and integers `A` and `F` on your patterns (from
        `check` also `B`), with which its `rows` of `[A - zF | B]` add up to zero.
    """

    pencil_matching: Indices | None = None
    matching: Indices | None = None
    witnesses: Mapping[str, Indices] = field(default_factory=dict)
    orders: tuple[Order, ...] = ()
    counterexample: Counterexample | None = None

    def to_dict(self, sense: str) -> dict[str, Any]:
        """Give the form that a saved result has, which lists the witnesses elsewhere.

        Parameters
        ----------
        sense : str
            That of the result.

        Returns
        -------
        dict
            With the keys that the page on the interface lists.

        Examples
        --------
        >>> from mcp_ilp import System, solve
        >>> solve(System([[0, 1], [0, 0]])).certificate.to_dict("structural")
        {'pencil_matching': [0, 1], 'matching': [1, -1]}
        """
        return Proof.kind(sense).converted(self).to_json()


@dataclass(frozen=True, eq=False, kw_only=True)
class _ForGoal(Certificate):
    goal: Goal = CONTROL
    free_targets: int | None = None  # how many can move independently, if that is not all

    def on_tied_targets(self) -> list[str]:
        """A line to stand beside a yes."""
        if self.free_targets is None:
            return []
        return [
            f"Warning: algebraic equations tie the targets, so only {self.free_targets:,} of "
            f"{len(self.goal.targets):,} can move freely and need steering. What an input does to "
            "them at once does not count."
        ]

    def goal_to_json(self) -> dict[str, Any]:
        return {} if self.free_targets is None else {"free_targets": self.free_targets}


class Proof(_ForGoal):
    """A certificate of one sense and one goal, with its JSON and its sentences.

    The fields of `Certificate`, `Solution` and `Check` are released, so they stay where they are.
    A new kind of proof is a dataclass that keeps its data in fields of its own.
    """

    sense: ClassVar[str]
    reasons: ClassVar[Mapping[str, str]] = {}  # why no inputs work, each with a sentence
    judge: ClassVar[str] = "the rank test"  # which finds n_D by definition
    proves_fewest: ClassVar[bool] = True  # and not only that the inputs work
    certifies_checks: ClassVar[bool] = False  # a `Check` carries one
    shares_equations: ClassVar[bool] = True  # several inputs may have to enter one equation
    has_values: ClassVar[bool] = False  # it is about those of the model
    _kinds: ClassVar[dict[str, type[Proof]]] = {}
    # Fields of the kinds that have them:
    dimensions: Dimensions | None = None
    margin: float | None = None
    weakest: Mode | None = None

    def __init_subclass__(cls) -> None:
        Proof._kinds[cls.sense] = cls

    @staticmethod
    def kind(sense: str) -> type[Proof]:
        """A result may name a sense that does not exist, for `verify` to refute."""
        return Proof._kinds.get(sense, Proof)

    @staticmethod
    def of(result: WithProof) -> Proof:
        return Proof.kind(result.sense).converted(result.certificate)

    @classmethod
    def converted(cls, given: Certificate) -> Self:
        if isinstance(given, cls):
            return given
        return cls(**{each.name: getattr(given, each.name) for each in fields(Certificate)})

    def to_json(self) -> dict[str, Any]:
        """What a result has under "certificate"."""
        matchings = {key: getattr(self, key) for key in _MATCHINGS}
        return {key: None if each is None else each.tolist() for key, each in matchings.items()}

    @classmethod
    def from_json(cls, document: dict[str, Any], system: System, B: Sparse | None = None) -> Self:
        """That of a whole result. `B` is the one that a check was given."""
        given, matchings = entry(document, "certificate", dict), dict[str, Any]()
        for key in _MATCHINGS:
            if (columns := entry(given, key, list, NULL)) is not None:
                matchings[key] = integers(columns, key)
        witnesses = {
            reason: np.flatnonzero(select(texts(names, "at_fault"), system.equations, "equation"))
            for reason, names in (entry(document, "at_fault", dict, NULL) or {}).items()
        }
        return cls(witnesses=witnesses, **matchings)

    def solution_to_json(self, solution: Solution) -> dict[str, Any]:
        """The keys that only this kind adds to a solution."""
        return {}

    def solution_from_json(self, document: dict[str, Any], system: System) -> dict[str, Any]:
        """The fields of a solution that those keys stand for."""
        return {}

    def check_to_json(self, check: Check) -> dict[str, Any]:
        return {}

    def check_from_json(self, document: dict[str, Any], system: System) -> dict[str, Any]:
        return {}

    def for_inputs_of(self, check: Check) -> Proof:
        """That of the same solution with the other inputs that a check has accepted."""
        return self

    def checked_matrix(self, check: Check) -> str:
        """What the verdict of a check is about."""
        return f"this {check.system.words.matrix}"

    def explain(self, system: System, reason: str) -> str:
        """One sentence on the equations at fault for a reason, or for "singular"."""
        fact = explain_shortage(system, system.A + system.F, self.witnesses[reason])[0]
        return f"the {fact}, so det(A - sF) is zero for every s. Check the model there."

    def beside_yes(self, system: System) -> list[str]:
        """Warnings that stand right after the verdict."""
        return []

    def describe_failure(self, result: Solution | Check) -> list[str]:
        """Further lines on a no."""
        return []

    def describe_margin(self, system: System) -> list[str]:
        return []

    def describe_basis(self, system: System, chance: float | None, B: Any = None) -> list[str]:
        """For which values an answer holds, and how surely."""
        return []

    def audit(self, solution: Solution, is_choice: bool) -> Audit:
        """What the sense's checker shows by accepting a solution, or that of a chosen set."""
        raise NotImplementedError

    def audit_check(self, check: Check) -> Audit:
        raise NotImplementedError


class WithProof(Report):
    """A result that carries one."""

    sense: str
    certificate: Certificate

    @property
    def goal(self) -> str:
        """What the inputs are to achieve: "control", "stabilise" or "impulse"."""
        return Proof.of(self).goal.name

    @property
    def targets(self) -> tuple[str, ...]:
        """The states that matter, unless all do."""
        return Proof.of(self).goal.targets
