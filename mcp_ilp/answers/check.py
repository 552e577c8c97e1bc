"""The answer of `check`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

from mcp_ilp.answers.documents import header
from mcp_ilp.answers.impulses import Impulses
from mcp_ilp.answers.modes import Mode
from mcp_ilp.answers.proof import Certificate, Proof, WithProof
from mcp_ilp.answers.report import warn_of_linearising
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.goals import Goal
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.words import counted, listed

# The fields that the JSON form has in every sense.
_KEYS = ["method", "controllable", "singular", "missing_inputs", "uncontrollable_modes"]
_KEYS += ["at_fault", "forbidden_entered"]
_DIMENSIONS = ["controllable_dimension", "dimension", "missed_are_stable"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(WithProof):
    """Whether a `B` makes a system controllable, and what it lacks if not.

    It is true if `B` is enough and enters no forbidden equation.

    Attributes
    ----------
    system : System
        What was asked about.
    method : str
        The one that answered.
    controllable : bool
        The verdict on the goal, which ignores the forbidden set.
    singular : bool
        The equations do not determine the states, whatever `B` is.
    missing_inputs : int
        So many more are needed at the least. The rank method counts them at z = 0 alone, so in the
        exact sense it may find fewer. The strong sense does not count them, and gives 0.
    uncontrollable_modes : int or None
        Their number, by the rank method.
    at_fault : dict
        The names of the equations at fault, by reason; not by the rank method. Under "targets" it
        has those among which some are missed.
    forbidden_entered : list of str
        The forbidden equations that `B` enters.
    sense : str
        The sense of the answer.
    modes : tuple of Mode
        In the exact and the numerical sense, some that `B` does not move; not by the rank method.
    uses_values : bool
        The answer is for the values of `B`, and not just its pattern.
    error_chance : float or None
        In the exact sense, a number above the chance that the answer is wrong.
    B : csr_array or None
        In the strong sense the pattern that was checked, and in the numerical one the matrix.
    certificate : Certificate
        In these two senses, the proof.
    """

    system: System
    method: str
    controllable: bool
    singular: bool = False
    missing_inputs: int = 0
    uncontrollable_modes: int | None = None
    at_fault: dict[str, list[str]] = field(default_factory=dict)
    forbidden_entered: list[str] = field(default_factory=list)
    sense: str = "structural"
    modes: tuple[Mode, ...] = ()
    uses_values: bool = False
    error_chance: float | None = None
    B: Sparse | None = None
    certificate: Certificate = field(default_factory=Certificate)
    _inputs: ClassVar[Values | None] = None  # B, for the report; a field would show in `astuple`

    @property
    def margin(self) -> float | None:
        """The relative distance to a model that `B` does not control; see `Solution.margin`."""
        return Proof.of(self).margin

    @property
    def weakest_mode(self) -> Mode | None:
        """In the numerical sense, the mode that has the margin."""
        return Proof.of(self).weakest

    @property
    def dimension(self) -> int | None:
        """The number of finite eigenvalues, with their repeats. None in a sense without values."""
        found = Proof.of(self).dimensions
        return None if found is None else found.total

    @property
    def controllable_dimension(self) -> int | None:
        """How many of these dimensions the inputs reach."""
        found = Proof.of(self).dimensions
        return None if found is None else found.controllable

    @property
    def missed_are_stable(self) -> bool | None:
        """Whether all the others die away by themselves, as is so if there are none; or None."""
        found = Proof.of(self).dimensions
        return None if found is None else found.is_stable

    @property
    def index(self) -> int | None:
        """The index of `A - sF`: 0 if `F` is invertible, and above 1 if there can be impulses.

        In a sense without values it is that for almost all. It is None if the system is singular,
        if finding it would take more than a few seconds, or if in floating point the rank of `F` is
        not clear.
        """
        return self._impulses and self._impulses.nilpotency

    @property
    def uncontrolled_impulses(self) -> int | None:
        """How many independent impulses no feedback through `B` can remove; None as `index` is."""
        return self._impulses and self._impulses.missed

    @cached_property
    def _impulses(self) -> Impulses | None:
        find = vars(self).get("_find_impulses")  # which is attached for when they are asked for
        return None if find is None else find()

    def _attached(self, **private: Any) -> Check:
        vars(self).update(private)
        return self

    def _replaced(self, **fields: Any) -> Check:
        """With what is attached."""
        private = {key: value for key, value in vars(self).items() if key.startswith("_")}
        return replace(self, **fields)._attached(**private)

    def __bool__(self) -> bool:
        """Whether `B` is enough and enters no forbidden equation."""
        return self.controllable and not self.forbidden_entered

    def to_dict(self) -> dict[str, Any]:
        """Give the result in the form that `--json` writes.

        Returns
        -------
        dict
            With the keys that the page on the interface lists.

        Examples
        --------
        >>> from mcp_ilp import System, check
        >>> check(System([[0, 1], [0, 0]]), ["e1"]).to_dict()["missing_inputs"]
        1
        """
        common = {key: getattr(self, key) for key in _KEYS}
        if Proof.of(self).dimensions is not None:
            common |= {key: getattr(self, key) for key in _DIMENSIONS}
        if self._impulses is not None and self.index != 0:
            common |= self._impulses.to_json()
        own = Proof.of(self).check_to_json(self) | Proof.of(self).goal_to_json()
        return header("check", self.system, self.sense, Goal.of(self)) | common | own

    def __str__(self) -> str:
        return _describe(self)

    def __repr__(self) -> str:
        return f"<Check controllable={self.controllable}, method={self.method!r}>"


def _describe(check: Check) -> str:
    adjective = Goal.of(check).adjective(check.system)
    verdict = f"{'' if check.controllable else 'not '}{check.sense}ly {adjective}".capitalize()
    matrix = Proof.of(check).checked_matrix(check)
    return "\n".join(
        [f"{verdict} with {matrix} ({check.method} method).", *describe_findings(check)]
    )


def describe_findings(check: Check) -> list[str]:
    """All that follows the verdict."""
    words, faults, proof, lines = check.system.words, check.at_fault, Proof.of(check), list[str]()
    if check.controllable:
        lines += warn_of_linearising(check.system) + proof.beside_yes(check.system)
        lines += proof.on_tied_targets()
    if check.singular:
        where = f" Look at the {words.equation}s {listed(faults['singular'])}." if faults else ""
        lines.append(f"  A - sF is singular, whatever {words.matrix} is.{where}")
    if check.missing_inputs:
        among = faults.get("matching") or faults.get("mode")
        where = f", among the {words.equation}s {listed(among)}" if among else ""
        lines.append(f"  It needs {counted(check.missing_inputs, f'more {words.input}')}{where}.")
    if "reachability" in faults:
        names = listed(faults["reachability"])
        lines.append(f"  No {words.input} is connected to the dynamics of {names}.")
    if "targets" in faults:
        which = "some of the targets" if faults["targets"][1:] else "the target"
        lines.append(f"  It misses {which} {listed(faults['targets'])}.")
    lines += proof.dimensions.describe(words) if proof.dimensions else []
    lines += proof.describe_failure(check)
    if modes := check.uncontrollable_modes:
        lines.append(
            f"  Un{words.controllable} modes: {modes:,}. The default method names the "
            f"{words.equation}s at fault."
        )
    if entered := check.forbidden_entered:
        what = counted(len(entered), f"forbidden {words.equation}")
        lines.append(f"Not admissible: {words.matrix} {words.enters} {what}: {listed(entered)}")
    if check._impulses is not None:
        proviso = "" if proof.has_values else " for almost all values"
        lines += check._impulses.describe(words, proviso, "impulse" in Goal.of(check).reasons)
    lines += proof.describe_margin(check.system)
    return lines + proof.describe_basis(check.system, check.error_chance, check._inputs)
