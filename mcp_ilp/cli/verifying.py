"""The command verify."""

from pathlib import Path
from typing import Annotated, Any

import typer

import mcp_ilp
from mcp_ilp.answers.documents import header
from mcp_ilp.answers.modes import describe_basis
from mcp_ilp.answers.placement import Choice, solution_of
from mcp_ilp.answers.stored import read_results
from mcp_ilp.cli.inputs import Loaded
from mcp_ilp.cli.output import (
    NEGATIVE,
    SUCCESS,
    UNSETTLED,
    AsJson,
    show,
    why_too_large,
)
from mcp_ilp.cli.progress import working
from mcp_ilp.judges.verifying import has_claim, is_possible
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL, chance_of_error
from mcp_ilp.questions.on_model import OnModel, answer_on_model, sets_on_model
from mcp_ilp.words import counted, loss_of

_STRONG = " in the strong sense"


def verify(
    loaded: Loaded,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="What --json printed.")],
    as_json: AsJson = False,
) -> int:
    """Recheck a saved result.

    A result that --json printed is checked here by other methods than those that found it.
    Give the input options that the result was made with.
    """
    system, rule, same_forbidden, sense = loaded.system, None, True, STRUCTURAL
    tried = None
    try:
        results, same_forbidden = read_results(result, system)
        sense = results[0].sense
        checks = [each for each in results if isinstance(each, mcp_ilp.Check)]
        answers = [each for each in results if not isinstance(each, mcp_ilp.Check)]
        claims = [each for each in answers if has_claim(each)]
        text, status = "Nothing to verify: the run was stopped without an answer.", UNSETTLED
        if beyond := [each for each in claims if not is_possible(each)]:
            text = _too_large(beyond[0])
        elif checks or claims:
            with working("Verifying"):
                for claim in checks or claims:  # a file holds one kind
                    mcp_ilp.verify(system, claim)
            text, tried = (_confirmed_check(checks[0]), None) if checks else _confirmed_all(claims)
            status = SUCCESS
    except mcp_ilp.CertificateError as error:
        text, status, rule = f"Refuted: {error}.", NEGATIVE, error.rule
    if not same_forbidden:
        text += "\nThe result was made with another forbidden set than the one given here."
    facts = {"verified": status == SUCCESS, "rule": rule, "message": text}
    show(
        system,
        as_json,
        lambda: text,
        lambda: {**header("verification", system, sense), **facts},
        tried,
    )
    return status


def _too_large(result: mcp_ilp.Solution | Choice) -> str:
    if getattr(result, "survive", 0):
        return f"Nothing is confirmed: {why_too_large(result)}."
    return (
        "Nothing is confirmed: an exact result is verified by the rank test, which takes "
        f"at most {MAX_RANK_EQUATIONS:,} equations."
    )


def _confirmed_check(check: mcp_ilp.Check) -> str:
    if check.singular:
        return "Confirmed: the system is singular."
    verdict = "works for all" if check.controllable else "fails for some"
    text = f"Confirmed: this {check.system.words.matrix} {verdict} nonzero values."
    return text + " It is not admissible, as the result says." * bool(check.forbidden_entered)


def _confirmed_all(claims: list[Any]) -> tuple[str, OnModel | None]:
    """Several are the sets of a listing, or the answers of back ends that were compared."""
    sets = [each for each in claims if isinstance(each, mcp_ilp.Placement)]
    if len(sets) < 2:
        return _confirmed(claims[0]), answer_on_model(claims[0])
    text = (
        f"Confirmed in the {sets[0].sense} sense: each of the {len(sets):,} sets does what it "
        "claims. It is not shown that they are minimal, or that none is missing."
    )
    return text, sets_on_model(sets)


def _confirmed(result: mcp_ilp.Solution | Choice) -> str:
    solution = solution_of(result)
    is_choice, words = solution is not result, solution.system.words
    if isinstance(result, mcp_ilp.Placement) and result.survive and result.status != "singular":
        loss = loss_of(result.survive, words)
        fact = f"no set survives {loss}."
        if result.found:
            fact = f"the set survives {loss}. It is not shown that no set is cheaper."
        return f"Confirmed in the {result.sense} sense: {fact}"
    if solution.sense == EXACT:
        return _confirmed_by_ranks(solution, is_choice)
    if solution.B is None:
        return f"Confirmed: the system is {solution.status}{_STRONG * (result.sense == STRONG)}."
    if solution.sense == STRONG:
        inputs = counted(solution.n_inputs or 0, words.input)
        doubt = " The certificate does not show that " + (
            "no set is cheaper." if is_choice else "no fewer do."
        )
        is_least = solution.n_inputs == 1 and not is_choice
        return f"Confirmed: {words.matrix}, with {inputs}, works{_STRONG}.{doubt * (not is_least)}"
    if is_choice:
        return (
            f"Confirmed: the set works, with the optimal n_D = {solution.n_inputs}. "
            "The certificate does not show that no set is cheaper."
        )
    return f"Confirmed: n_D = {solution.n_inputs} is optimal, and the pattern given attains it."


def _confirmed_by_ranks(solution: mcp_ilp.Solution, is_choice: bool) -> str:
    words = solution.system.words
    fact = {
        "optimal": f"the {words.matrix} given works with its gains, and no fewer {words.input}s "
        f"than n_D = {solution.n_inputs} do",
        "infeasible": f"the system is infeasible, even with {words.input}s for all "
        f"{words.equation}s but those at fault",
        "singular": f"the system is singular, as the {words.equation}s at fault are dependent",
    }[solution.status]
    unchecked = ["the eigenvalues and combinations that explain it"] * bool(solution.modes)
    unchecked += ["that no set is cheaper"] * (is_choice and solution.status == "optimal")
    lines = [f"Confirmed by the rank test, modulo a new random prime: {fact}."]
    lines += describe_basis(solution.system, EXACT, chance_of_error(solution.system))
    return "\n".join(lines + [f"Not checked: {'; '.join(unchecked)}."] * bool(unchecked))
