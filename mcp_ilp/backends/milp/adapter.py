"""The part of PuLP that versions 3 and 4 share, and the way from a model to a solver."""

from __future__ import annotations

import gc
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pulp

from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.milp import cbc, cbc_prompt, highs, mps
from mcp_ilp.backends.milp.outcome import SEARCHES, Method, Outcome
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import SolverError
from mcp_ilp.problem.arrays import Indices

Variable: TypeAlias = Any

total = pulp.lpSum

# Many times quicker than PuLP's operators, which copy an expression at each step.
_IS_PULP_3 = not hasattr(pulp.LpAffineExpression, "from_list")
_expression = pulp.LpAffineExpression if _IS_PULP_3 else pulp.LpAffineExpression.from_list


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python's search for garbage would take a third of the time of building a large model."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Model:
    """A minimisation. Variables are named by a letter and a number, never by users' names."""

    def __init__(self, name: str) -> None:
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)
        self.made: list[Variable] = []

    def variables(
        self, letter: str, upper: Iterable[int | None], integer: bool = True
    ) -> list[Variable]:
        """A variable from 0 to each of the `upper` bounds."""
        kind = "Integer" if integer else "Continuous"
        add = self.problem.add_variable
        made = [add(f"{letter}{number}", 0, bound, kind) for number, bound in enumerate(upper)]
        self.made += made
        return made

    def minimise(self, variables: Sequence[Variable], costs: Iterable[float]) -> None:
        terms = zip(variables, costs, strict=True)
        self.problem += _expression([term for term in terms if term[1]])

    def require(self, constraint: Any) -> None:
        self.problem.addConstraint(constraint)

    def limit(self, sums: Iterable[list[tuple[Variable, int]]], most: int) -> None:
        """Require each sum of variables times coefficients to be at `most`."""
        add, at_most = self.problem.addConstraint, pulp.LpConstraintLE
        for terms in sums:
            row = _expression(terms)
            add(pulp.LpConstraint(row, at_most, rhs=most) if _IS_PULP_3 else row <= most)

    def write(self, path: Path, is_for_simplex: bool) -> None:
        if is_for_simplex and _IS_PULP_3:
            mps.write_network(self.problem, self.made, path)
        else:
            path.unlink(missing_ok=True)  # quicker than to let PuLP empty it
            self.problem.writeMPS(str(path))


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
        self._is_cbc = settings.solver == "cbc"

    @contextmanager
    def start(self, build: Callable[[], Model], method: Method) -> Iterator[Callable[[], Outcome]]:
        """Start on a model and give a function that waits. No process or file is left over."""
        self.check()
        with ExitStack() as stack:
            with _collector_paused():
                wait = self._hand_over(build(), method, stack)
            yield wait

    def _hand_over(self, model: Model, method: Method, stack: ExitStack) -> Callable[[], Outcome]:
        self.check()
        try:
            if (outcome := self._at_the_prompt(model, method)) is not None:
                return lambda: outcome
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="mcp-ilp-"))
            path = Path(folder, "model.mps")
            model.write(path, is_for_simplex=self._is_cbc and method not in SEARCHES)
        except OSError as error:
            raise SolverError(f"cannot write the model to a temporary file: {error}") from None
        start = cbc.start if self._is_cbc else highs.start
        return stack.enter_context(start(path, method, time.monotonic() + self.left))

    def _at_the_prompt(self, model: Model, method: Method) -> Outcome | None:
        """The answer of a CBC that is already running, if there is one for such a model."""
        prompt = cbc_prompt.prompt_for(len(model.made), method) if self._is_cbc else None
        if prompt is None:
            return None
        fixed = model.variables("z", [0] * cbc_prompt.fixed_for(len(model.made)))
        model.problem.setObjective(model.problem.objective.addInPlace(total(fixed)))
        model.write(prompt.model, is_for_simplex=True)
        return prompt.solve(method, time.monotonic() + self.left)


def proved(outcome: Outcome) -> Outcome:
    """The outcome if it is optimal. A stopped run proves nothing."""
    if not outcome.optimal:
        raise TimeUp
    return outcome


def require_solver(settings: Settings) -> None:
    """Raise SolverError now if the solver is not installed."""
    {"cbc": cbc.cbc_path, "highs": highs.module}[settings.solver]()
