"""The part of PuLP that versions 3 and 4 share, and the way from a model to a solver."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pulp

from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.milp import cbc, highs
from mcp_ilp.backends.milp.outcome import Method, Outcome
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import SolverError
from mcp_ilp.problem.arrays import Indices

Variable: TypeAlias = Any

total = pulp.lpSum


class Model:
    """A minimisation. Variables are named by a letter and a number, never by users' names."""

    def __init__(self, name: str) -> None:
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)

    def variables(
        self, letter: str, upper: Iterable[int | None], integer: bool = True
    ) -> list[Variable]:
        """A variable from 0 to each of the `upper` bounds."""
        kind = "Integer" if integer else "Continuous"
        add = self.problem.add_variable
        return [add(f"{letter}{number}", 0, bound, kind) for number, bound in enumerate(upper)]

    def minimise(self, variables: Sequence[Variable], costs: Iterable[float]) -> None:
        terms = zip(variables, costs, strict=True)
        self.problem += total([x if cost == 1 else cost * x for x, cost in terms if cost])

    def require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)


def grouped(variables: Sequence[Variable], groups: Indices, count: int) -> list[list[Variable]]:
    """For each of `count` groups, the variables that `groups` assigns to it."""
    members: list[list[Variable]] = [[] for _ in range(count)]
    for variable, group in zip(variables, groups.tolist(), strict=True):
        members[group].append(variable)
    return members


def integers(outcome: Outcome, letter: str, count: int) -> Indices:
    """The values of the variables made with `letter`."""
    values = np.zeros(count)
    for name, value in (outcome.values or {}).items():
        if name[0] == letter:
            values[int(name[1:])] = value
    if np.abs(values - values.round()).max(initial=0) > 1e-4:
        raise SolverError("the solver returned a fractional value for an integer variable")
    return values.round().astype(np.int64)


class Solver(Clock):
    """Solves models, all within one time limit."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings.time_limit)
        self._start = {"cbc": cbc.start, "highs": highs.start}[settings.solver]

    @contextmanager
    def start(self, model: Model, method: Method) -> Iterator[Callable[[], Outcome]]:
        """Start on `model` and give a function that waits. No process or file is left over."""
        self.check()
        with ExitStack() as stack:
            try:
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="mcp-ilp-"))
                path = Path(folder, "model.mps")
                model.problem.writeMPS(str(path))
            except OSError as error:
                raise SolverError(f"cannot write the model to a temporary file: {error}") from None
            yield stack.enter_context(self._start(path, method, self.deadline))


def proved(outcome: Outcome) -> Outcome:
    """The outcome if it is optimal. A stopped run proves nothing."""
    if not outcome.optimal:
        raise TimeUp
    return outcome


def require_solver(settings: Settings) -> None:
    """Raise SolverError now if the solver is not installed."""
    {"cbc": cbc.cbc_path, "highs": highs.module}[settings.solver]()
