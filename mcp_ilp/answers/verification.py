"""What a verification has shown, and what it has not."""

from __future__ import annotations

from collections.abc import Sequence

from mcp_ilp.answers.basis import describe_basis
from mcp_ilp.answers.check import Check
from mcp_ilp.answers.placement import Choice, Placement, solution_of
from mcp_ilp.answers.solution import Solution
from mcp_ilp.limits import MAX_RANK_EQUATIONS
from mcp_ilp.problem.senses import EXACT, STRONG, chance_of_error
from mcp_ilp.words import counted, loss_of

_STRONG = " in the strong sense"


def why_too_large(result: Solution | Choice) -> str:
    if isinstance(result, Placement) and result.survive:
        return "there are too many equations or losses to try them all"
    return f"the rank test takes at most {MAX_RANK_EQUATIONS:,} equations"


def confirmed_check(check: Check) -> str:
    if check.singular:
        return "Confirmed: the system is singular."
    verdict = "works for all" if check.controllable else "fails for some"
    text = f"Confirmed: this {check.system.words.matrix} {verdict} nonzero values."
    return text + " It is not admissible, as the result says." * bool(check.forbidden_entered)


def confirmed_sets(sets: Sequence[Placement]) -> str:
    return (
        f"Confirmed in the {sets[0].sense} sense: each of the {len(sets):,} sets does what it "
        "claims. It is not shown that they are minimal, or that none is missing."
    )


def confirmed(result: Solution | Choice) -> str:
    solution = solution_of(result)
    is_choice, words = solution is not result, solution.system.words
    if isinstance(result, Placement) and result.survive and result.status != "singular":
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


def _confirmed_by_ranks(solution: Solution, is_choice: bool) -> str:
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
