"""Do the back ends agree?"""

from __future__ import annotations

from collections.abc import Mapping

from mcp_ilp.answers.cross_validation import CrossValidation
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import COMPARED
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.errors import CertificateError
from mcp_ilp.judges.certificate import verify
from mcp_ilp.problem.system import System
from mcp_ilp.questions.solve import solve


def cross_validate(
    system: System, *, time_limit: float = DEFAULT_TIME_LIMIT, solver: str = "cbc"
) -> CrossValidation:
    """Solve with both back ends, verify both answers and compare them."""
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


def differences(answers: Mapping[str, object], *extra: str) -> list[str]:
    """A sentence for each of status, reasons, n_inputs and `extra` on which the answers differ."""
    sentences = []
    for field in ("status", "reasons", "n_inputs", *extra):
        values = {name: getattr(answer, field) for name, answer in answers.items()}
        if len(set(values.values())) > 1:
            sentences.append(f"{field}: " + ", ".join(f"{k} has {v}" for k, v in values.items()))
    return sentences


def objection_to(system: System, solution: Solution) -> str | None:
    """Why the checker rejects the solution, if it does."""
    try:
        verify(system, solution)
    except CertificateError as error:
        return str(error)
    return None
