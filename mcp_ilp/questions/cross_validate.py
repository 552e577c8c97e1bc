"""Do the back ends agree?"""

from __future__ import annotations

import math
from collections.abc import Mapping

from mcp_ilp.answers.cross_validation import CrossValidation
from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import BY_SENSE, COMPARED
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import CertificateError
from mcp_ilp.judges.rank import Instance, verdict_on
from mcp_ilp.judges.verifying import verify
from mcp_ilp.limits import MAX_RATIONAL_EQUATIONS
from mcp_ilp.problem.senses import EXACT, STRUCTURAL, require_sense
from mcp_ilp.problem.system import System
from mcp_ilp.questions.solve import solve


def cross_validate(
    system: System,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = STRUCTURAL,
) -> CrossValidation:
    """Solve by independent methods, verify the answers and compare them.

    The structural sense has two back ends. The exact one has one, and the rank test: modulo a
    prime and, for a small system, in rational arithmetic too.
    """
    require_sense(system, sense)
    settings = Settings(time_limit, solver)
    verdicts = second_opinions(system, settings.time_limit) if sense == EXACT else {}
    names = BY_SENSE[sense] if sense == EXACT else COMPARED
    solutions = {
        name: solve(system, name, time_limit=time_limit, solver=solver, sense=sense)
        for name in names
    }
    answers: dict[str, Solution | RankVerdict] = {**solutions, **verdicts}
    finished = {name: found for name, found in answers.items() if found.status != "unknown"}
    problems = [
        f"{name}: {objection}"
        for name, found in finished.items()
        if isinstance(found, Solution) and (objection := objection_to(system, found))
    ]
    problems = [*differences(finished), *problems]
    return CrossValidation(solutions=solutions, verdicts=verdicts, problems=tuple(problems))


def second_opinions(system: System, seconds: float = math.inf) -> dict[str, RankVerdict]:
    """The answers of the judges in the exact sense."""
    clock = Clock(seconds)
    kinds = {"the rank test": False}
    if system.n <= MAX_RATIONAL_EQUATIONS and not any(M.is_complex for M in system.values[:2]):
        kinds["rational arithmetic"] = True
    try:
        return {
            name: verdict_on(system, Instance.exact(system, 0, is_rational, clock.check))
            for name, is_rational in kinds.items()
        }
    except TimeUp:
        return {"the rank test": RankVerdict(status="unknown", sense=EXACT)}


def differences(answers: Mapping[str, object], *extra: str) -> list[str]:
    """A sentence for each of status, reasons, n_inputs and `extra` on which the answers differ."""
    sentences = []
    for field in ("status", "reasons", "n_inputs", *extra):
        values = {name: getattr(answer, field) for name, answer in answers.items()}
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
