"""What the reports share. Long lists are cut short; the JSON form has them whole."""

from __future__ import annotations

import html

import numpy as np

from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.system import System
from mcp_ilp.words import counted, listed, printable, shown_of


class Report:
    """Something that prints as a report, in a notebook too."""

    def _repr_html_(self) -> str:
        headline, _, rest = html.escape(str(self)).partition("\n")
        body = f'<pre style="white-space: pre-wrap; margin: 0">{rest}</pre>'
        return f'<div class="tex2jax_ignore"><b>{headline}</b>{body}</div>'


def describe_system(system: System) -> str:
    """What was read: the size, the nonzeros, and how the file was taken."""
    words = system.words
    F = "F taken as the identity" if system.assumed_identity else f"{system.F.nnz:,} in F"
    forbidden = int(system.forbidden_mask.sum())
    facts = f"{counted(system.n, words.equation)}, {counted(system.A.nnz, 'nonzero')} in A, {F}"
    notes = "".join(f"\n  {printable(note)}" for note in (*system.notes, *system.assumptions))
    return f"{facts}, {forbidden:,} forbidden{notes}"


def explain_fault(system: System, reason: str, rows: Indices) -> str:
    """One sentence on the equations at fault and what to do about them."""
    words, one = system.words, len(rows) == 1
    subject = f"{words.equation}{'' if one else 's'} {named(system.equations, rows)}"
    if reason == "reachability":
        return (
            f"The dynamics of the forbidden {subject} {words.fed_by} no allowed {words.equation}: "
            f"allow {'it' if one else 'one in each independent part'}, or add such a coupling."
        )
    if reason == "mode":
        return f"No allowed {words.input} can {words.move} a mode of the forbidden {subject}."
    if reason == "fort":
        return explain_fort(system, named(system.equations, rows), len(rows), "forbidden ")
    if reason == "dependent":
        fact = "is zero" if one else "depend on each other"
        return f"the {subject} {fact} with these values, so det(A - sF) is zero for every s."
    pattern = system.A[rows] + system.F[rows] if reason == "singular" else system.A[rows]
    columns = np.unique(pattern.indices)
    among = f"no {words.state}"
    if len(columns):
        among = f"only {counted(len(columns), words.state)} ({named(system.states, columns)})"
    fact = f"{subject} {words.involves if one else words.involve} {among}"
    if reason == "singular":
        return f"the {fact}, so det(A - sF) is zero for every s. Check the model there."
    remedy = "allow it" if one else f"allow at least {len(rows) - len(columns):,} of them"
    return f"In A, the forbidden {fact}: {remedy}."


def explain_fort(system: System, names: str, count: int, kind: str = "") -> str:
    words = system.words
    matrix = "[A - zF; C]" if system.is_dual else "[A - zF | B]"
    subject = f"The {kind}{words.equation}{'s' * (count > 1)} {names}"
    if count == 1:
        return f"{subject} is a fort: for some nonzero values it is all zero in {matrix}."
    return f"{subject} are a fort: for some nonzero values they add up to zero in {matrix}."


def named(names: Names, positions: Indices) -> str:
    """The names at `positions`, as a list in a sentence."""
    return listed(names.take(positions[: shown_of(len(positions))]), len(positions))
