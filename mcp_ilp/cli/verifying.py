"""The command verify."""

from pathlib import Path
from typing import Annotated, Any

import typer

import mcp_ilp
from mcp_ilp.answers.basis import warn_of_linearising
from mcp_ilp.answers.documents import header
from mcp_ilp.answers.placement import solution_of
from mcp_ilp.answers.stored import Stored
from mcp_ilp.answers.verification import confirmed, confirmed_check, confirmed_sets, why_too_large
from mcp_ilp.cli.inputs import Loaded
from mcp_ilp.cli.output import (
    NEGATIVE,
    SUCCESS,
    UNSETTLED,
    AsJson,
    show,
)
from mcp_ilp.cli.progress import working
from mcp_ilp.judges.verifying import has_claim, is_possible
from mcp_ilp.questions.on_model import OnModel, answer_on_model, sets_on_model


def verify(
    loaded: Loaded,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="What --json printed.")],
    as_json: AsJson = False,
) -> int:
    """Recheck a saved result.

    A result that --json printed is checked here by other methods than those that found it.
    Give the input options that the result was made with.
    """
    system, stored, rule, tried = loaded.system, Stored(result, loaded.system), None, None
    try:
        results = stored.results()
        checks = [each for each in results if isinstance(each, mcp_ilp.Check)]
        answers = [each for each in results if not isinstance(each, mcp_ilp.Check)]
        claims = [each for each in answers if has_claim(each)]
        text, status = "Nothing to verify: the run was stopped without an answer.", UNSETTLED
        if beyond := [each for each in claims if not is_possible(each)]:
            text = f"Nothing is confirmed: {why_too_large(beyond[0])}."
        elif checks or claims:
            with working("Verifying"):
                for claim in checks or claims:  # a file holds one kind
                    mcp_ilp.verify(system, claim)
            text, tried = (confirmed_check(checks[0]), None) if checks else _confirmed_all(claims)
            if checks[0].controllable if checks else solution_of(claims[0]).B is not None:
                text = "\n".join([text, *warn_of_linearising(system)])
            status = SUCCESS
    except mcp_ilp.CertificateError as error:
        text, status, rule = f"Refuted: {error}.", NEGATIVE, error.rule
    if not stored.has_same_forbidden:
        text += "\nThe result was made with another forbidden set than the one given here."
    facts = {"verified": status == SUCCESS, "rule": rule, "message": text}
    show(
        system,
        as_json,
        lambda: text,
        lambda: {**header("verification", system, stored.sense), **facts},
        tried,
    )
    return status


def _confirmed_all(claims: list[Any]) -> tuple[str, OnModel | None]:
    """Several are the sets of a listing, or the answers of back ends that were compared."""
    sets = [each for each in claims if isinstance(each, mcp_ilp.Placement)]
    if len(sets) < 2:
        return confirmed(claims[0]), answer_on_model(claims[0])
    return confirmed_sets(sets), sets_on_model(sets)
