"""The answer to a problem, with its proof."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from mcp_ilp.answers.documents import NULL, entry, header
from mcp_ilp.answers.frames import equation_frame, link_frame
from mcp_ilp.answers.modes import Mode, combination, describe_mode
from mcp_ilp.answers.proof import Certificate, Proof, WithProof
from mcp_ilp.answers.report import equations_named, named, warn_of_linearising
from mcp_ilp.errors import require_choice
from mcp_ilp.formats.json_files import write_json
from mcp_ilp.problem.arrays import Sparse, entry_rows, mask_of
from mcp_ilp.problem.goals import WORDINGS, Goal, purpose_of
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed, printable, shown_of

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["optimal", "infeasible", "singular", "unknown"]

LIMITS = {
    "time": "the time limit passed",
    "size": "the system is too large for a full search",
    "precision": "no fewer inputs were found whose margin is above the precision",
    "forbidden": "a target may not be measured, and then no quick way to the fewest is known",
}
PAPER_REFUSES = (
    "The system is feasible, although Theorem 1(a) as printed by Terasaki and Sato refuses it."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(WithProof):
    """The fewest inputs for a system, or why there are none. Print it for a report.

    `status`, `reasons` and `n_inputs` are unique. `B` is one of usually many optimal patterns. If
    the status is "unknown" and there is a `B`, it works, but fewer inputs may too.

    Attributes
    ----------
    system : System
        What was asked about.
    backend : str
        The method that answered.
    status : {"optimal", "infeasible", "singular", "unknown"}
        The kind of answer.
    n_inputs : int or None
        The number of inputs, which reports call n_D.
    B : csr_array or None
        Which input enters which equation. In the exact and the numerical sense it holds integers,
        its gains, with which it works on the model. They are 1 unless that would cancel, and an
        equation may need several inputs.
    reasons : tuple of str
        Why it is infeasible: "matching" or "reachability" or both, "mode" if exact or numerical,
        "fort" if strong, or "impulse" or "targets" for these goals.
    certificate : Certificate
        The proof.
    paper_refuses : bool or None
        Whether Theorem 1(a) as printed calls this feasible system infeasible. From the MILP it is
        None, and only the command fills it in.
    sense : str
        The sense of the answer.
    modes : tuple of Mode
        If exact or numerical, up to three of those behind an n_D above 1, or behind a no.
    error_chance : float or None
        In the exact sense, a number above the chance that the answer is wrong.
    lower_bound : int or None
        If strong or numerical, or left open for targets, no fewer inputs work. `verify` checks
        this unless it is strong.
    limit : {"time", "size", "precision", "forbidden"} or None
        What ended the search before the bound met `n_inputs`.
    """

    system: System
    backend: str
    status: Status
    n_inputs: int | None = None
    B: Sparse | None = None
    reasons: tuple[str, ...] = ()
    certificate: Certificate = field(default_factory=Certificate)
    paper_refuses: bool | None = None
    sense: str = "structural"
    modes: tuple[Mode, ...] = ()
    error_chance: float | None = None
    lower_bound: int | None = None
    limit: str | None = None

    @property
    def inputs(self) -> list[list[str]]:
        """For each input, the names of the equations that it enters."""
        return [] if self.B is None else self.system.equations.by_row(self.B.T.tocsr())

    @property
    def at_fault(self) -> dict[str, list[str]]:
        """The names of the equations at fault, under each reason or under "singular"."""
        witnesses = self.certificate.witnesses
        return {reason: self.system.equations.take(rows) for reason, rows in witnesses.items()}

    @property
    def margin(self) -> float | None:
        """The relative distance to a model that `B` does not control, as an estimate from above.

        It is infinite for a model without modes. An exact yes has it too, if the model has numbers
        and is small enough. Otherwise it is None outside the numerical sense.
        """
        return Proof.of(self).margin

    @property
    def weakest_mode(self) -> Mode | None:
        """In the numerical sense, the mode that has the margin."""
        return Proof.of(self).weakest

    @property
    def is_claim(self) -> bool:
        """Whether there is something to verify."""
        return self.status != "unknown" or self.B is not None

    def to_dict(self) -> dict[str, Any]:
        """Give the result in the form that `save` and `--json` write.

        Returns
        -------
        dict
            With the keys that the page on the interface lists.

        Examples
        --------
        >>> from mcp_ilp import System, solve
        >>> solve(System([[0, 1], [0, 0]])).to_dict()["inputs"]
        [['e2']]
        """
        return _document(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as a JSON file for `read_result` or `mcp-ilp verify`.

        Parameters
        ----------
        path : str or path
            The file.

        Examples
        --------
        >>> from mcp_ilp import System, solve
        >>> solve(System([[0, 1], [0, 0]])).save("result.json")
        """
        write_json(path, self.to_dict())

    def to_frame(self) -> pd.DataFrame:
        """Make a table with a row for each equation.

        Returns
        -------
        DataFrame
            With `forbidden`, its `input` (from 1, or NA), and `fault`. Beyond the structural sense
            an equation may have several inputs, and `term` gives them all.

        Examples
        --------
        >>> from mcp_ilp import System, solve
        >>> solve(System([[0, 1], [0, 0]])).to_frame()["input"].tolist()
        [<NA>, 1]
        """
        return _frame(self)

    def to_link_frame(self) -> pd.DataFrame:
        """Make a table with a row for each nonzero of `A`.

        Returns
        -------
        DataFrame
            With `source`, `target` and, if the certificate has a matching, `matched`.

        Examples
        --------
        >>> from mcp_ilp import System, solve
        >>> solve(System([[0, 1], [0, 0]])).to_link_frame().values.tolist()
        [['x2', 'e1', True]]
        """
        A, matching = self.system.A, self.certificate.matching
        columns = {} if matching is None else {"matched": matching[entry_rows(A)] == A.indices}
        return link_frame(self.system, **columns)

    def __str__(self) -> str:
        return "\n".join([_describe(self), *(closing_lines(self) if self.is_claim else ())])

    def __repr__(self) -> str:
        detail = f"n_inputs={self.n_inputs}" if self.n_inputs else f"reasons={self.reasons}"
        return f"<Solution {self.status}, {detail}, backend={self.backend!r}>"


def is_users(name: object) -> bool:
    """Whether a back end or a family of this name is a user's."""
    return isinstance(name, str) and ":" in name


def undecided(system: System, backend: str, sense: str = "structural") -> Solution:
    """What is left if the time is up before anything is found."""
    return Solution(system=system, backend=backend, status="unknown", sense=sense)


def unsolvable(system: System, backend: str, proof: Proof) -> Solution:
    """The singular or infeasible solution that the proof's witnesses stand for."""
    return Solution(
        system=system,
        backend=backend,
        status="singular" if "singular" in proof.witnesses else "infeasible",
        reasons=tuple(reason for reason in proof.reasons if reason in proof.witnesses),
        certificate=proof,
        sense=proof.sense,
    )


def _describe(solution: Solution) -> str:
    system, words, purpose = solution.system, solution.system.words, purpose_of(solution)
    if not solution.is_claim:
        return "Unknown: the solver reached its time limit before it had an answer."
    if solution.status == "unknown":
        why = f": {LIMITS[solution.limit]}" if solution.limit else ""
        headline = (
            f"Not proved optimal{purpose}{why}. n_D is at least {solution.lower_bound or 1}, and "
            f"at most {solution.n_inputs}, as these {words.input}s work:"
        )
        return "\n".join([headline, *beside_yes(solution), *describe_inputs(solution)])
    if solution.B is None and not solution.certificate.witnesses:  # the word of a user's solver
        answer = solution.status if solution.n_inputs is None else f"n_D = {solution.n_inputs}"
        return f"{printable(solution.backend)} answers {answer}, without a proof."
    if solution.status == "optimal":
        headline = f"Optimal{purpose}: n_D = {solution.n_inputs}, the fewest {words.input}s."
        return "\n".join([headline, *beside_yes(solution), *describe_inputs(solution)])
    if solution.status == "singular":
        return f"Singular: {Proof.of(solution).explain(system, 'singular')}"

    lines = [f"Infeasible{purpose} ({', '.join(solution.reasons)}).", *describe_faults(solution)]
    if solution.paper_refuses:
        return "\n".join([*lines, f"{PAPER_REFUSES} Use the combinatorial back end."])
    advice = (
        f"For the fewest forbidden {words.equation}s to allow, run `mcp-ilp repair` with the same "
        "file and options, or call mcp_ilp.repair."
    )
    return "\n".join([*lines, advice])


def limit_from_json(document: dict[str, Any]) -> str | None:
    if (limit := entry(document, "limit", str, NULL)) is not None:
        require_choice("limit", limit, tuple(LIMITS))
    return None if limit is None else str(limit)


def beside_yes(solution: Solution) -> list[str]:
    proof = Proof.of(solution)
    return proof.beside_yes(solution.system) + proof.on_tied_targets()


def closing_lines(solution: Solution, with_margin: bool = True) -> list[str]:
    """What a report on it says last: for which model and which values it holds."""
    system, B, proof = solution.system, solution.B, Proof.of(solution)
    basis = proof.describe_basis(system, solution.error_chance, B)
    basis = proof.describe_margin(system) + basis if with_margin else basis
    return basis if B is None else warn_of_linearising(system) + basis


def describe_faults(solution: Solution) -> list[str]:
    """Why an infeasible system is."""
    system, words, proof, lines = solution.system, solution.system.words, Proof.of(solution), []
    for reason, rows in proof.witnesses.items():
        if reason == "reachability" and solution.backend == "paper":
            names = named(system.equations, rows)
            lines.append(f"  Theorem 1(a) as printed needs an allowed {words.equation} in {names}.")
        elif reason in Goal.of(solution).reasons:
            facts = {**words._asdict(), "at_fault": equations_named(system, rows)}
            lines.append(f"  {WORDINGS[reason].refusal.format(**facts)}")
        else:
            lines.append(f"  {proof.explain(system, reason)}")
    return lines + proof.describe_failure(solution)


def describe_inputs(solution: Solution) -> list[str]:
    """A line for each of the first inputs."""
    system, words = solution.system, solution.system.words
    assert solution.B is not None
    if solution.B.nnz == 0:
        why = WORDINGS[Goal.of(solution).kind].without_inputs
        return [
            f"  No {words.input} is needed, because {why}. By convention n_D = 1, and "
            f"{words.matrix} is all zero."
        ]
    B = solution.B[:, : shown_of(solution.B.shape[1])].tocsc()
    lines = []
    for number, (start, end) in enumerate(pairwise(B.indptr), 1):
        rows, gains = B.indices[start:end], B.data[start:end]
        line = f"  {words.signal}{number} {words.enters} {named(system.equations, rows)}"
        if (gains != 1).any():
            shown = listed(list(map(str, gains)))
            line += f", with the gain{'s' if len(gains) > 1 else ''} {shown}"
        lines.append(line)
    if more := solution.B.shape[1] - B.shape[1]:
        lines.append(f"  and {more:,} more {words.input}s; --full lists all")
    if solution.modes:
        lines.append(
            f"Fewer cannot do, because a mode needs an {words.input} for each time that it occurs:"
        )
        lines += describe_mode(solution.modes[0], system)
    return [*lines, PAPER_REFUSES] if solution.paper_refuses else lines


def _document(solution: Solution) -> dict[str, Any]:
    proof = Proof.of(solution)
    return {
        **header("solution", solution.system, solution.sense, Goal.of(solution)),
        "backend": solution.backend,
        "status": solution.status,
        "n_inputs": solution.n_inputs,
        "inputs": solution.inputs,
        "reasons": list(solution.reasons),
        "at_fault": solution.at_fault,
        "paper_refuses": solution.paper_refuses,
        "forbidden": solution.system.forbidden,
        "certificate": proof.to_json(),
        **(
            {"lower_bound": solution.lower_bound, "limit": solution.limit} if solution.limit else {}
        ),
        **proof.solution_to_json(solution),
        **proof.goal_to_json(),
    }


def _frame(solution: Solution) -> pd.DataFrame:
    import pandas as pd

    system = solution.system
    number = np.zeros(system.n, dtype=np.int64)
    if solution.B is not None:
        B = solution.B.tocsr()
        number[entry_rows(B)] = B.indices + 1
    fault = np.full(system.n, "", dtype=object)
    for reason, rows in solution.certificate.witnesses.items():
        at_fault = mask_of(rows, system.n)
        fault[at_fault] = [f"{other}, {reason}" if other else reason for other in fault[at_fault]]
    inputs = pd.arrays.IntegerArray(number, number == 0)
    frame = equation_frame(system, **{system.words.input: inputs, "fault": fault})
    if Proof.of(solution).shares_equations:
        frame["term"] = _terms(solution)
    return frame


def _terms(solution: Solution) -> list[str]:
    """Each equation's part of B u."""
    if solution.B is None:
        return [""] * solution.system.n
    B, signal = solution.B.tocsr(), solution.system.words.signal
    gains = [(f"{signal}{j + 1}", str(int(x))) for j, x in zip(B.indices, B.data, strict=True)]
    return [combination(dict(gains[a:b])) if b > a else "" for a, b in pairwise(B.indptr)]
