"""What speaks against answers, for `cross_validate` and for studies."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import permutations
from typing import TypeVar

from mcp_ilp.answers.solution import Solution, is_users
from mcp_ilp.errors import CertificateError
from mcp_ilp.judges.rank import Instance
from mcp_ilp.problem.system import System

T = TypeVar("T")
RANK_TEST, EXHAUSTIVE = "the rank test", "exhaustive search"
ANSWER = ("status", "reasons", "n_inputs")


def finished(solutions: Mapping[str, Solution]) -> dict[str, Solution]:
    return {name: found for name, found in solutions.items() if found.status != "unknown"}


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


def objections(
    name: str, confirm: Callable[[System, T], None], system: System, answer: T
) -> list[str]:
    """Why a checker rejects the answer of this back end, if it does."""
    try:
        confirm(system, answer)
    except CertificateError as error:
        return [f"{name}: {error}"]
    return []


def failing_rank_test(instance: Instance, solutions: Mapping[str, Solution]) -> list[str]:
    problems, fails = [], {}  # by B, which back ends often have in common
    for name, B in ((name, x.B.toarray() != 0) for name, x in solutions.items() if x.B is not None):
        if (key := (B.shape, B.tobytes())) not in fails:
            is_unfit = instance.is_singular or len(B) != instance.n
            fails[key] = is_unfit or instance.uncontrollable_modes(B) > 0
        if fails[key]:
            problems.append(f"{name}: its B fails the rank test")
    return problems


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
