"""The commands check and verify."""

from pathlib import Path
from typing import Annotated

import typer

import mcp_ilp
from mcp_ilp.answers.documents import header
from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.stored import read_results
from mcp_ilp.cli.inputs import Loaded, choice
from mcp_ilp.cli.output import NEGATIVE, SUCCESS, UNSETTLED, AsJson, show
from mcp_ilp.formats.reading import read_matrix
from mcp_ilp.problem.labelled import fitted, without_default_index
from mcp_ilp.questions.check import METHODS


def check(
    loaded: Loaded,
    matrix: Annotated[
        Path | None,
        typer.Option(
            "--B",
            "--C",
            metavar="FILE",
            help="A file with B (with --observe, with C). By default the system's own.",
        ),
    ] = None,
    method: Annotated[
        str, choice(METHODS, "Test by the graph, or by ranks with random values.")
    ] = "graph",
    as_json: AsJson = False,
) -> int:
    """Test whether given inputs are enough.

    B has a row for each equation and a column for each input. If it does not make the system
    structurally controllable, the report says what is missing.
    """
    system, B = loaded.system, None
    if matrix is not None:
        letter, tolerance = system.words.matrix, loaded.options.tolerance
        values, note = read_matrix(matrix, letter, loaded.options)
        system.notes = (*system.notes, note)
        values = values if system.is_dual else without_default_index(values)
        rows, columns = (None, system.equations) if system.is_dual else (system.equations, None)
        try:
            B = fitted(values, letter, rows, columns, tolerance)
        except mcp_ilp.InputError as error:
            raise mcp_ilp.InputError(f"{matrix}: {error}") from None
    result = mcp_ilp.check(system, B.T if B is not None and system.is_dual else B, method)
    show(system, as_json, result.__str__, result.to_dict)
    return SUCCESS if result else NEGATIVE


def verify(
    loaded: Loaded,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="What --json printed.")],
    as_json: AsJson = False,
) -> int:
    """Recheck a saved result.

    A result that --json printed carries a proof, which is checked here without solving again.
    Give the input options that the result was made with.
    """
    system, rule, same_forbidden = loaded.system, None, True
    try:
        results, same_forbidden = read_results(result, system)
        claims = [
            each for each in results if each.status != "unknown" or getattr(each, "found", False)
        ]
        for claim in claims:
            mcp_ilp.verify(system, claim)
        text, status = "Nothing to verify: the run was stopped without an answer.", UNSETTLED
        if claims:
            text, status = _confirmed(claims[0]), SUCCESS
    except mcp_ilp.CertificateError as error:
        text, status, rule = f"Refuted: {error}.", NEGATIVE, error.rule
    if not same_forbidden:
        text += "\nThe result was made with another forbidden set than the one given here."
    facts = {"verified": status == SUCCESS, "rule": rule, "message": text}
    show(system, as_json, lambda: text, lambda: {**header("verification", system), **facts})
    return status


def _confirmed(claim: mcp_ilp.Solution | Choice) -> str:
    solution = claim.solution if isinstance(claim, Choice) else claim
    if solution.status != "optimal":
        return f"Confirmed: the system is {solution.status}."
    if isinstance(claim, Choice):
        return (
            f"Confirmed: the set works, with the optimal n_D = {solution.n_inputs}. "
            "The certificate does not show that no set is cheaper."
        )
    return f"Confirmed: n_D = {solution.n_inputs} is optimal, and the pattern given attains it."
