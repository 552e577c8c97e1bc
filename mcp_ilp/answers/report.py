"""Answers in sentences. Long lists are cut short here; the JSON form has them whole."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING

import numpy as np

from mcp_ilp.answers.placement import Choice, Placement, Repair
from mcp_ilp.answers.solution import Solution
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.system import System
from mcp_ilp.words import SHOWN, counted, listed, printable

if TYPE_CHECKING:
    from mcp_ilp.questions.check import Check

PAPER_REFUSES = (
    "The system is feasible, although Theorem 1(a) as printed by Terasaki and Sato refuses it."
)


def describe_system(system: System) -> str:
    """What was read: the size, the nonzeros, and how the file was taken."""
    words = system.words
    F = "F taken as the identity" if system.assumed_identity else f"{system.F.nnz:,} in F"
    forbidden = int(system.forbidden_mask.sum())
    facts = f"{counted(system.n, words.equation)}, {counted(system.A.nnz, 'nonzero')} in A, {F}"
    notes = "".join(f"\n  {printable(note)}" for note in system.notes)
    return f"{facts}, {forbidden:,} forbidden{notes}"


def describe_solution(solution: Solution) -> str:
    system, words = solution.system, solution.system.words
    if solution.status == "unknown":
        return "Unknown: the solver reached its time limit before it had an answer."
    if solution.status == "optimal":
        headline = f"Optimal: n_D = {solution.n_inputs}, the fewest {words.input}s."
        return "\n".join([headline, *_inputs(solution)])
    if solution.status == "singular":
        rows = solution.certificate.witnesses["singular"]
        return f"Singular: {explain_fault(system, 'singular', rows)}"

    lines = [f"Infeasible ({', '.join(solution.reasons)})."]
    for reason, rows in solution.certificate.witnesses.items():
        if reason == "reachability" and solution.backend == "paper":
            names = _names(system.equations, rows)
            lines.append(f"  Theorem 1(a) as printed needs an allowed {words.equation} in {names}.")
        else:
            lines.append(f"  {explain_fault(system, reason, rows)}")
    if solution.paper_refuses:
        return "\n".join([*lines, f"{PAPER_REFUSES} Use the combinatorial back end."])
    advice = (
        f"For the fewest forbidden {words.equation}s to allow, run `mcp-ilp repair` with the same "
        "file and options, or call mcp_ilp.repair."
    )
    return "\n".join([*lines, advice])


def explain_fault(system: System, reason: str, rows: Indices) -> str:
    """One sentence on the equations at fault and what to do about them."""
    words, one = system.words, len(rows) == 1
    subject = f"{words.equation}{'' if one else 's'} {_names(system.equations, rows)}"
    if reason == "reachability":
        return (
            f"The dynamics of the forbidden {subject} {words.fed_by} no allowed {words.equation}: "
            f"allow {'it' if one else 'one in each independent part'}, or add such a coupling."
        )
    pattern = system.A[rows] + system.F[rows] if reason == "singular" else system.A[rows]
    columns = np.unique(pattern.indices)
    among = f"no {words.state}"
    if len(columns):
        among = f"only {counted(len(columns), words.state)} ({_names(system.states, columns)})"
    fact = f"{subject} {words.involves if one else words.involve} {among}"
    if reason == "singular":
        return f"the {fact}, so det(A - sF) is zero for every s. Check the model there."
    remedy = "allow it" if one else f"allow at least {len(rows) - len(columns):,} of them"
    return f"In A, the forbidden {fact}: {remedy}."


def describe_choice(choice: Choice) -> str:
    if not choice.found:
        return describe_solution(choice.solution)
    system, words = choice.solution.system, choice.solution.system.words
    assert isinstance(choice, Placement | Repair)
    rows = choice.positions
    names = f": {_names(system.equations, rows)}" if len(rows) else "."
    if isinstance(choice, Repair):
        action = f"allow {counted(len(rows), f'forbidden {words.equation}')}{names}"
        if len(rows) == 0:
            action = "the system is feasible as it is."
    else:
        price = "" if choice.costs is None else f" at a cost of {choice.cost:.12g}"
        action = f"{words.actuate} {counted(len(rows), words.equation)}{price}{names}"
    lines = [f"Optimal: {action}"]
    if choice.status != "optimal":
        lines = [
            f"Not proved optimal: the time limit passed. The best found is to {action}",
            f"The optimum is at least {choice.lower_bound:.12g}.",
        ]
    lines.append(f"That takes n_D = {counted(choice.solution.n_inputs or 0, words.input)}:")
    return "\n".join([*lines, *_inputs(choice.solution)])


def describe_check(check: Check) -> str:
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


def as_html(text: str) -> str:
    """A report for a notebook, with its first line in bold."""
    headline, _, rest = html.escape(text).partition("\n")
    style = "white-space: pre-wrap; margin: 0"
    return f'<div class="tex2jax_ignore"><b>{headline}</b><pre style="{style}">{rest}</pre></div>'


def _inputs(solution: Solution) -> list[str]:
    system, words = solution.system, solution.system.words
    assert solution.B is not None
    if solution.B.nnz == 0:
        return [
            f"  No {words.input} is needed, because det(A - sF) is constant. By convention "
            f"n_D = 1, and {words.matrix} is all zero."
        ]
    B = solution.B[:, :SHOWN].tocsc()
    lines = [
        f"  {words.signal}{number + 1} {words.enters} {_names(system.equations, rows)}"
        for number, rows in enumerate(np.split(B.indices, B.indptr[1:-1]))
    ]
    if (more := solution.B.shape[1] - SHOWN) > 0:
        lines.append(f"  and {counted(more, f'more {words.input}')}; the JSON form lists all")
    return [*lines, PAPER_REFUSES] if solution.paper_refuses else lines


def _names(names: Names, positions: Indices) -> str:
    return listed(names.take(positions[:SHOWN]), len(positions))
