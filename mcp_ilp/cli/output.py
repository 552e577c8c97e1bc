"""Printing, exit statuses, and the options that several commands share."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Any

import typer

from mcp_ilp.answers.report import describe_system
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.settings import SOLVERS
from mcp_ilp.cli.inputs import choice
from mcp_ilp.cli.progress import working
from mcp_ilp.formats.matrices.writing import matrix_suffix, write_pattern
from mcp_ilp.formats.versions import dump
from mcp_ilp.problem.system import System

SUCCESS, NEGATIVE, BAD_INPUT, UNSETTLED, UNEXPECTED = range(5)
EXIT = {"optimal": SUCCESS, "infeasible": NEGATIVE, "singular": NEGATIVE, "unknown": UNSETTLED}


def _checked_matrix_path(path: Path | None) -> Path | None:
    if path is not None:
        matrix_suffix(path)  # before a long solve, not after it
    return path


AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]
TimeLimit = Annotated[
    float, typer.Option(metavar="SECONDS", help="Stop the MILP solver after this time.")
]
SolverName = Annotated[str, choice(SOLVERS, "The program that solves the MILP.")]
SaveMatrix = Annotated[
    Path | None,
    typer.Option(
        "--save-B",
        "--save-C",
        metavar="FILE",
        callback=_checked_matrix_path,
        help="Save the pattern of B (with --observe, of C) as .mtx or .mat.",
    ),
]


def show(
    system: System, as_json: bool, text: Callable[[], str], document: Callable[[], dict[str, Any]]
) -> None:
    """Print a result in the form asked for. Only that form is built."""
    if as_json:
        sys.stdout.write(dump(document(), ascii_only=True))
    else:
        print(f"Read {describe_system(system)}\n{text()}")


def save_matrix(solution: Solution, path: Path | None) -> None:
    if path is not None and solution.B is not None:
        system = solution.system
        write_pattern(system.words.matrix, solution.B.T if system.is_dual else solution.B, path)
    elif path is not None:
        print(f"{path} was not written, because there is no matrix to save.", file=sys.stderr)


def searching(time_limit: float) -> AbstractContextManager[None]:
    """Around a call that may run the MILP for a long time."""
    return working(f"Solving (a MILP run stops after {time_limit:g} s; see --time-limit)")
