"""What speaks against answers, for `cross_validate` and for studies."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import permutations

from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.solution import Solution, is_users
from mcp_ilp.backends.clock import Clock
from mcp_ilp.errors import CertificateError
from mcp_ilp.judges.rank import Instance
from mcp_ilp.judges.verifying import verify
from mcp_ilp.limits import MAX_RATIONAL_EQUATIONS
from mcp_ilp.problem.senses import radicands_of
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.check import check
from mcp_ilp.words import listed

RANK_TEST = "the rank test"
ANSWER = ("status", "reasons", "n_inputs")


def exact_judges(system: System, clock: Clock) -> dict[str, Instance]:
    kinds = {RANK_TEST: False}
    if system.n <= MAX_RATIONAL_EQUATIONS and not radicands_of(system):
        kinds["rational arithmetic"] = True
    return {
        name: Instance.exact(system, is_rational=is_rational, on_step=clock.check)
        for name, is_rational in kinds.items()
    }


def differences(answers: Mapping[str, object], fields: Sequence[str] = ANSWER) -> list[str]:
    """A sentence for each field on which the answers differ. A user's solver gives no reasons."""
    sentences = []
    for field in fields:
        values = {
            name: getattr(answer, field)
            for name, answer in answers.items()
            if field != "reasons" or not is_users(name)
        }
        if len(set(values.values())) > 1:
            sentences.append(f"{field}: " + ", ".join(f"{k} has {v}" for k, v in values.items()))
    return sentences


def objection_to(system: System, solution: Solution | Choice) -> str | None:
    """Why the checker rejects the solution, if it does."""
    try:
        verify(system, solution)
    except CertificateError as error:
        return str(error)
    return None


def objection_to_inputs(system: System, B: Values, sense: str) -> str | None:
    """Why a B that comes without a certificate does not do, if so."""
    found = check(system, B, sense=sense)
    if found.forbidden_entered:
        return f"its B enters the forbidden {listed(found.forbidden_entered)}"
    return None if found.controllable else "its B does not make the system controllable"


def crossed_bounds(solutions: Mapping[str, Solution]) -> list[str]:
    """Even a search that was stopped can contradict another answer."""
    least = {
        name: (found.n_inputs if found.status == "optimal" else found.lower_bound) or 0
        for name, found in solutions.items()
    }
    return [
        f"{name} has n_D at least {least[name]}, but {other} has {high.n_inputs} inputs"
        for (name, low), (other, high) in permutations(solutions.items(), 2)
        if "unknown" in (low.status, high.status) and least[name] > (high.n_inputs or math.inf)
    ]
