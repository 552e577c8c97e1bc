"""What the reports share. Long lists are cut short; the JSON form has them whole."""

from __future__ import annotations

import html

import numpy as np

from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.nonlinear import lacks_equilibrium
from mcp_ilp.problem.system import System
from mcp_ilp.problem.time_steps import describe_time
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
    time = "" if system.dt is None else f", in {describe_time(system.dt)}"
    return f"{facts}, {forbidden:,} forbidden{time}{notes}"


def explain_shortage(system: System, pattern: Sparse, rows: Indices) -> tuple[str, int]:
    """That these rows have too few columns, in words, and by how many."""
    words, columns = system.words, np.unique(pattern[rows].indices)
    among = f"no {words.state}"
    if len(columns):
        among = f"only {counted(len(columns), words.state)} ({named(system.states, columns)})"
    verb = words.involves if len(rows) == 1 else words.involve
    return f"{equations_named(system, rows)} {verb} {among}", len(rows) - len(columns)


def warn_of_linearising(system: System) -> list[str]:
    """A line to stand beside a yes."""
    if not lacks_equilibrium(system.assumptions, system.is_dual):
        return []
    return [
        "Warning: the model is not linearised at a known equilibrium, so this yes proves nothing "
        "about the nonlinear model; give one with at:."
    ]


def on_unused_weights(system: System) -> str | None:
    if system._unused_weights is None:
        return None
    return printable(f"the graph's weights were ignored, for want of {system._unused_weights}")


def explain_with_values(system: System, reason: str, rows: Indices, proviso: str) -> str:
    """A no for the model's own numbers. The proviso says how nearly the rows are dependent."""
    words, subject = system.words, equations_named(system, rows)
    if reason == "mode":
        return f"No allowed {words.input} can {words.move} a mode of the forbidden {subject}."
    fact = "is zero" if len(rows) == 1 else "depend on each other"
    return f"the {subject} {fact}{proviso}, so det(A - sF) is zero for every s."


def equations_named(system: System, rows: Indices) -> str:
    return f"{system.words.equation}{'' if len(rows) == 1 else 's'} {named(system.equations, rows)}"


def named(names: Names, positions: Indices) -> str:
    """The names at `positions`, as a list in a sentence."""
    return listed(names.take(positions[: shown_of(len(positions))]), len(positions))
