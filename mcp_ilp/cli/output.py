"""Printing, exit statuses, and the options that several commands share."""

import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Any

import typer

from mcp_ilp.answers.placement import Choice, has_claim
from mcp_ilp.answers.report import describe_system
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.settings import SOLVERS
from mcp_ilp.cli.inputs import choice
from mcp_ilp.cli.progress import working
from mcp_ilp.formats.exports import SUFFIXES, write_result
from mcp_ilp.formats.json_files import dump
from mcp_ilp.formats.matrices.writing import MATRICES, write_pattern
from mcp_ilp.host.files import require_suffix
from mcp_ilp.problem.system import System
from mcp_ilp.questions.on_model import OnModel
from mcp_ilp.questions.verify import is_verified_by_default, why_not_verifiable
from mcp_ilp.senses import SENSES

SUCCESS, NEGATIVE, BAD_INPUT, UNSETTLED, UNEXPECTED = range(5)
EXIT = {"optimal": SUCCESS, "infeasible": NEGATIVE, "singular": NEGATIVE, "unknown": UNSETTLED}


def _ending_in(suffixes: Sequence[str]) -> Callable[[Any], Any]:
    """Check the names of files before a long solve, not after it."""

    def check(given: Any) -> Any:
        for path in given if isinstance(given, list | tuple) else filter(None, [given]):
            require_suffix(path, suffixes)
        return given

    return check


AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]
TimeLimit = Annotated[
    float,
    typer.Option(metavar="SECONDS", help="Stop a search or a long calculation after this time."),
]
SolverName = Annotated[str, choice(SOLVERS, "The program that solves the MILP.")]
SenseName = Annotated[
    str,
    choice(
        tuple(SENSES), "Answer for almost all values, for the model's own, or for all nonzero ones."
    ),
]
SaveMatrix = Annotated[
    Path | None,
    typer.Option(
        "--save-B",
        "--save-C",
        metavar="FILE",
        callback=_ending_in(MATRICES),
        help="Save B (with --observe, C) as .mtx or .mat.",
    ),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        callback=_ending_in(SUFFIXES),
        help="Write the result as a table (.csv, .xlsx) or on the network (.graphml, .gexf). "
        "May be repeated.",
    ),
]


def show(
    system: System,
    as_json: bool,
    text: Callable[[], str],
    document: Callable[[], dict[str, Any]],
    tried: OnModel | None = None,
) -> None:
    """Print a result in the form asked for. Only that form is built."""
    if as_json:
        extra = {} if tried is None else {"on_model": tried._asdict()}
        sys.stdout.write(dump(document() | extra, ascii_only=True))
    else:
        print(f"Read {describe_system(system)}\n{text()}")
    if tried is not None and tried.message and not (as_json and tried.holds is None):
        print(tried.message, file=sys.stderr if as_json else sys.stdout)


def unverified(result: Solution | Choice) -> str:
    """A last line, for an answer that is printed without having been verified."""
    if not has_claim(result) or is_verified_by_default(result):
        return ""
    if cause := why_not_verifiable(result):
        return f"\nNot verified: {cause}."
    return "\nNot verified, as that takes a while at this size; the command verify does it."


def save_matrix(solution: Solution, path: Path | None) -> None:
    if path is not None and solution.B is not None:
        system = solution.system
        write_pattern(system.words.matrix, solution.B.T if system.is_dual else solution.B, path)
    elif path is not None:
        print(f"{path} was not written, because there is no matrix to save.", file=sys.stderr)


def write_outputs(system: System, paths: list[Path] | None, result: Any) -> None:
    """Write the files of --output."""
    for path in paths or ():
        with working("Writing"):
            write_result(system, result, path)
        print(f"Wrote {path}", file=sys.stderr)


def searching(time_limit: float) -> AbstractContextManager[None]:
    """Around a call that may run for a long time."""
    return working(f"Solving (for at most {time_limit:g} s; see --time-limit)")
