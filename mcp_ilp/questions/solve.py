"""The back ends by name, and the comparison of their answers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends import combinatorial as combinatorial_backend
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings, require_choice
from mcp_ilp.errors import CertificateError
from mcp_ilp.judges.certificate import verify
from mcp_ilp.problem.system import System, require_system


class Backend(Protocol):
    def __call__(self, system: System, settings: Settings) -> Solution: ...


def _milp(system: System, settings: Settings) -> Solution:
    from mcp_ilp.backends.milp import inputs  # PuLP is imported only when it is used

    return inputs.solve(system, settings)


BACKENDS: dict[str, Backend] = {
    "combinatorial": combinatorial_backend.solve,
    "milp": _milp,
    "paper": combinatorial_backend.solve_as_printed,
}
COMPARED = ("combinatorial", "milp")


def solve(
    system: System,
    backend: str = "combinatorial",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
) -> Solution:
    """The fewest inputs that make `system` structurally controllable.

    `backend` is "combinatorial" (Algorithm 3 of Terasaki and Sato, corrected), "milp", or "paper"
    (Algorithm 3 as printed). `time_limit`, in seconds, and `solver` ("cbc" or "highs") concern the
    MILP alone.

    >>> A, F = [[0, 1, 0], [1, 0, 1], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 0]]
    >>> spring = System(A, F, forbidden=["e1", "e2"])
    >>> solve(spring).inputs, solve(spring, "paper").status
    ([['e3']], 'infeasible')
    """
    require_system(system)
    require_choice("back end", backend, tuple(BACKENDS))
    return BACKENDS[backend](system, Settings(time_limit, solver))


def export_model(
    system: System,
    path: str | os.PathLike[str],
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
) -> None:
    """Write a MILP whose optimum is n_D as an .lp or .mps file. Setting it up takes one solve."""
    from mcp_ilp.backends.milp.export import export

    require_system(system)
    export(system, path, Settings(time_limit, solver))


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossValidation:
    """The answers of both back ends, and everything that speaks against them."""

    solutions: Mapping[str, Solution]
    problems: tuple[str, ...]  # differences, and certificates that fail

    @property
    def agree(self) -> bool:
        """Both finished with the same status, reasons and n_D, and both certificates verify."""
        finished = all(solution.status != "unknown" for solution in self.solutions.values())
        return finished and not self.problems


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
