"""Do the back ends agree?"""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcp_ilp.answers.cross_validation import CrossValidation
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.answers.solution import Solution, is_users
from mcp_ilp.backends import BY_SENSE, COMPARED, solver_for
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.backends.users.importing import described, function_named, name_of
from mcp_ilp.backends.users.solvers import claim_of
from mcp_ilp.errors import CertificateError, InputError, require_choice
from mcp_ilp.judges import by_ranks
from mcp_ilp.judges.rank import require_size, verdict_on
from mcp_ilp.problem.senses import EXACT, STRUCTURAL, require_sense
from mcp_ilp.problem.system import System
from mcp_ilp.questions.comparing import (
    RANK_TEST,
    crossed_bounds,
    differences,
    exact_judges,
    objection_to,
    objection_to_inputs,
)
from mcp_ilp.questions.solve import solve


def cross_validate(
    system: System,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = STRUCTURAL,
    backends: Any = None,
) -> CrossValidation:
    """Solve by independent methods, verify the answers and compare them.

    The structural and the strong sense have two back ends. The exact one has one, and the rank
    test: modulo a prime and, for a small system, in rational arithmetic too.

    `backends` lists those to compare, among them solvers of your own, as functions of a system or
    as "MODULE:FUNCTION". If it names none of ours, the default one is added.

    >>> cross_validate(System([[0, 0], [0, 0]]), backends=[lambda system: 1]).agree
    False
    """
    require_sense(system, sense)
    ours, theirs = _chosen(backends, sense)
    if sense == EXACT:
        found = _exactly(system, Settings(time_limit, solver))
    else:
        found = _by_back_ends(system, ours, Settings(time_limit, solver), sense)
    solutions, problems = dict(found.solutions), list(found.problems)
    first = next(iter(_finished(solutions)), ours[0])
    for name, function in theirs.items():
        try:
            solutions[name], B = claim_of(function(copy.deepcopy(system)), system, name, sense)
        except (Exception, SystemExit) as error:
            problems.append(f"{name}: {described(error)}")
            continue
        problems += differences(_finished({key: solutions[key] for key in (first, name)}))
        if B is not None and (objection := objection_to_inputs(system, B, sense)):
            problems.append(f"{name}: {objection}")
    return replace(found, solutions=solutions, problems=(*problems, *crossed_bounds(solutions)))


def _chosen(backends: Any, sense: str) -> tuple[list[str], dict[str, Callable[..., Any]]]:
    """The names of our back ends, and the user's solvers by name."""
    known = BY_SENSE[sense] if sense == EXACT else COMPARED
    if backends is None:
        return list(known), {}
    ours, theirs = list[str](), dict[str, Callable[..., Any]]()
    for each in backends if isinstance(backends, list | tuple) else [backends]:
        name = name_of(each) if callable(each) else each
        if not is_users(name):
            require_choice("back end", name, known)
        if name in (*ours, *theirs):
            raise InputError(f"two of the back ends are called {name}; give each its own name")
        if is_users(name):
            theirs[name] = each if callable(each) else function_named(name, Path.cwd())
        else:
            ours.append(name)
    if not theirs and len(ours) < len(known):
        raise InputError("there is nothing to compare; name two back ends, or a solver of your own")
    return ours or [known[0]], theirs


def _by_back_ends(
    system: System, names: list[str], settings: Settings, sense: str
) -> CrossValidation:
    solutions = {name: solver_for(name, sense)(system, settings) for name in names}
    problems = differences(_finished(solutions))
    problems += [
        f"{name}: {objection}"
        for name, found in solutions.items()
        if found.is_claim and (objection := objection_to(system, found))
    ]
    return CrossValidation(solutions=solutions, problems=tuple(problems))


def _finished(solutions: Mapping[str, Solution]) -> dict[str, Solution]:
    return {name: found for name, found in solutions.items() if found.status != "unknown"}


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
