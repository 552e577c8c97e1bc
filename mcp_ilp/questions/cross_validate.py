"""Do the back ends agree?"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from mcp_ilp.answers.cross_validation import CrossValidation
from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import BY_SENSE, COMPARED
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import CertificateError
from mcp_ilp.judges import by_ranks
from mcp_ilp.judges.rank import Instance, require_size, verdict_on
from mcp_ilp.judges.verifying import verify
from mcp_ilp.limits import MAX_RATIONAL_EQUATIONS
from mcp_ilp.problem.senses import EXACT, STRUCTURAL, radicands_of, require_sense
from mcp_ilp.problem.system import System
from mcp_ilp.questions.solve import solve

RANK_TEST = "the rank test"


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
    if sense == EXACT:
        return _exactly(system, Settings(time_limit, solver))
    solutions = {
        name: solve(system, name, time_limit=time_limit, solver=solver) for name in COMPARED
    }
    finished = {name: found for name, found in solutions.items() if found.status != "unknown"}
    problems = [
        f"{name}: {objection}"
        for name, found in finished.items()
        if (objection := objection_to(system, found))
    ]
    return CrossValidation(solutions=solutions, problems=(*differences(finished), *problems))


def _exactly(system: System, settings: Settings) -> CrossValidation:
    """All within the one time limit."""
    require_size(system.n, EXACT)
    clock, [name] = Clock(settings.time_limit), BY_SENSE[EXACT]
    solution = solve(system, name, time_limit=settings.time_limit, sense=EXACT)
    verdicts, problems = {RANK_TEST: RankVerdict(status="unknown", sense=EXACT)}, []
    with suppress(TimeUp):
        clock.report("running the rank test")
        instances = exact_judges(system, clock)
        found = {judge: verdict_on(system, instance) for judge, instance in instances.items()}
        problems += differences({name: solution, **found})
        try:
            by_ranks.confirm(system, solution, instances[RANK_TEST])
        except CertificateError as error:
            problems.append(f"{name}: {error}")
        verdicts = found
    return CrossValidation(solutions={name: solution}, verdicts=verdicts, problems=tuple(problems))


def exact_judges(system: System, clock: Clock) -> dict[str, Instance]:
    kinds = {RANK_TEST: False}
    if system.n <= MAX_RATIONAL_EQUATIONS and not radicands_of(system):
        kinds["rational arithmetic"] = True
    return {
        name: Instance.exact(system, is_rational=is_rational, on_step=clock.check)
        for name, is_rational in kinds.items()
    }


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
