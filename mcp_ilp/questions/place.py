"""The fewest or cheapest equations to actuate, and the other minimal sets."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from mcp_ilp.answers.placement import Placement, actuated_rows
from mcp_ilp.backends.best_set import BestSet
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import LimitError, TimeLimitError, require_count
from mcp_ilp.problem.candidates import EQUATIONS, candidates_as_placement, facing, items_among
from mcp_ilp.problem.costs import cost_vector, whole_bound
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System, require_system
from mcp_ilp.questions.candidates import Candidates
from mcp_ilp.questions.guard import guarded
from mcp_ilp.questions.verify import verify_if_quick
from mcp_ilp.senses import UNSAID, require_placer, sense_for
from mcp_ilp.senses.sense import Sense, require_milp


def place(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = UNSAID,
    precision: float | None = None,
    goal: str = "control",
    targets: Any = None,
    survive: int = 0,
    among: str = "equations",
) -> Placement:
    """Find the fewest, or the cheapest, equations to actuate.

    This places actuators, or in a dual system sensors; it is not pole placement. The answer is
    verified where that is quick, as in the exact sense for up to 300 equations. Of equally cheap
    sets, the numerical sense prefers one with a large margin.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    cost : mapping or list, optional
        A number, 0 or more, for each allowed equation, by name or position. A list has a place for
        every equation, where a forbidden one may have None. Without it each costs 1.
    backend : {"auto", "combinatorial", "milp", "algebraic", "pbh"}
        "auto" tries "combinatorial" and goes on to "milp". The first takes no losses and, in the
        structural sense, only equal costs and candidate sets that do not overlap. The exact sense
        uses "algebraic" and "milp" together, so either names it. The numerical one does likewise
        with "pbh".
    time_limit : float
        Seconds after which a search stops. Reading and compiling do not count.
    solver : {"cbc", "highs"}
        The program that solves a MILP. HiGHS needs the extra `highs`.
    sense : {"structural", "exact", "numerical", "strong"}
        Whether inputs must work for almost all values of the nonzeros, for the model's own values,
        for those with a margin for rounding, or for all nonzero values.
    precision : float, optional
        In the numerical sense, the margin that inputs must exceed; by default 1e-12. Without a
        `sense` it chooses that one.
    goal : {"control", "stabilise", "impulse"}
        Whether inputs must move every mode; only those that do not die away, which chooses the
        numerical sense and may be spelt "stabilize"; or every mode and every impulse.
    targets : list, optional
        The only states to steer, or in a dual system to estimate, listed as forbidden equations
        are. For the structural and the exact sense.
    survive : int
        The set must still work after the loss of any so many of its members.
    among : {"equations", "inputs", "outputs"}
        What to choose from: the allowed equations, the columns of the model's `B`, or the rows of
        its `C`, which asks the dual question. Costs then go by these. An input that enters a
        forbidden equation is left out.

    Returns
    -------
    Placement
        The set, or why none works.

    Examples
    --------
    >>> from mcp_ilp import System, place
    >>> place(System([[1, 0, 0], [0, 1, 0], [0, 1, 1]])).equations
    ['e1', 'e2']
    >>> place(System([[0, 1], [1, 0]]), cost=[5, 2]).equations
    ['e2']
    >>> place(System([[0, 1], [1, 0]]), survive=1).equations
    ['e1', 'e2']
    >>> saddle = System([[1, 0], [0, -1]], B=[[1, 0], [0, 1]], input_names=["pump", "fan"])
    >>> place(saddle, among="inputs", goal="stabilise").chosen
    ['pump']
    """
    require_system(system)
    chosen = sense_for(system := facing(system, among), sense, precision, goal, targets)
    require_placer(chosen, backend)
    asked = _Asked(chosen, system, among, cost, survive, Settings(time_limit, solver))
    if refusal := asked.refusal():
        return refusal
    with asked.searching():
        found = chosen.place(asked.problem, backend, asked.settings)
    return asked.answer(found)


def placements(
    system: System,
    cost: Any = None,
    backend: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = UNSAID,
    precision: float | None = None,
    goal: str = "control",
    targets: Any = None,
    survive: int = 0,
    among: str = "equations",
) -> Iterator[Placement]:
    """List every set that works and has no equation to spare, the cheapest first.

    There may be very many, so each is found when it is asked for. If there is none, `place` says
    why.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    cost : mapping or list, optional
        A number, 0 or more, for each allowed equation, by name or position. A list has a place for
        every equation, where a forbidden one may have None. Without it each costs 1.
    backend : {"auto", "milp", "algebraic", "pbh"}
        All mean the MILP here; the last two are for the exact and the numerical sense alone.
    time_limit : float
        Seconds for each set.
    solver : {"cbc", "highs"}
        The program that solves a MILP. HiGHS needs the extra `highs`.
    sense : {"structural", "exact", "numerical", "strong"}
        Whether inputs must work for almost all values of the nonzeros, for the model's own values,
        for those with a margin for rounding, or for all nonzero values.
    precision : float, optional
        In the numerical sense, the margin that inputs must exceed; by default 1e-12. Without a
        `sense` it chooses that one.
    goal : {"control", "stabilise", "impulse"}
        Whether inputs must move every mode; only those that do not die away, which chooses the
        numerical sense and may be spelt "stabilize"; or every mode and every impulse.
    targets : list, optional
        The only states to steer, or in a dual system to estimate, listed as forbidden equations
        are. For the structural and the exact sense.
    survive : int
        The set must still work after the loss of any so many of its members.
    among : {"equations", "inputs", "outputs"}
        What to choose from: the allowed equations, the columns of the model's `B`, or the rows of
        its `C`, which asks the dual question. Costs then go by these. An input that enters a
        forbidden equation is left out.

    Returns
    -------
    iterator of Placement
        Each has its `rank` from 1, and is "optimal" among those not given before.

    Raises
    ------
    LimitError
        At the time limit.

    Examples
    --------
    >>> from mcp_ilp import System, placements
    >>> sorted(each.equations for each in placements(System([[0, 1], [1, 0]])))
    [['e1'], ['e2']]
    """
    require_system(system)
    chosen = sense_for(system := facing(system, among), sense, precision, goal, targets)
    require_placer(chosen, backend)
    asked = _Asked(chosen, system, among, cost, survive, Settings(time_limit, solver))
    require_milp(backend, "it finds one set, and not all")
    return _in_turn(asked)


class _Asked:
    """The question as a `problem` of choosing equations, and the way back from its answer."""

    def __init__(
        self, sense: Sense, system: System, among: str, cost: Any, survive: int, settings: Settings
    ) -> None:
        self.sense, self.system, self.settings = sense, system, settings
        items = items_among(system, among)
        costs = None if cost is None else cost_vector(items, cost)
        self._given = Problem(
            items, costs, require_count("the number of losses to survive", survive)
        )
        self._own = None
        if among != EQUATIONS:
            self._own = Candidates(sense, system, self._given, settings.time_limit)

    @cached_property
    def problem(self) -> Problem:
        if self._own is None:
            return self._given
        return candidates_as_placement(self.system, self._given, self.sense.needs_numbers)

    @contextmanager
    def searching(self) -> Iterator[None]:
        """A limit on the size is one on that of the `problem`."""
        try:
            yield
        except LimitError as error:
            if self._own is None or isinstance(error, TimeLimitError):
                raise
            raise LimitError(f"{error}; each candidate counts as an equation") from None

    def refusal(self) -> Placement | None:
        return self._verified(found) if self._own and (found := self._own.refusal()) else None

    def answer(self, found: BestSet, rank: int = 1) -> Placement:
        found = found._replace(solution=self.sense.for_goal(found.solution))
        placement = _placement(self.problem, found, rank)
        return self._verified(self._own.inverted(placement) if self._own else placement)

    def _verified(self, placement: Placement) -> Placement:
        verify_if_quick(self.system, placement)
        return guarded(placement)


def _in_turn(asked: _Asked) -> Iterator[Placement]:
    from mcp_ilp.backends.sets.finding import minimal_sets  # imports PuLP

    rank = 0
    try:
        if refusal := asked.refusal():
            if refusal.status == "unknown":
                raise TimeUp
            return
        with asked.searching():
            sets = minimal_sets(asked.sense, asked.problem, asked.settings)
            for rank, found in enumerate(sets, 1):
                yield asked.answer(found, rank)
    except TimeUp:
        raise TimeLimitError(
            f"set number {rank + 1:,} was neither found nor ruled out within "
            f"{asked.settings.time_limit:g} seconds"
        ) from None


def _placement(problem: Problem, found: BestSet, rank: int) -> Placement:
    system, costs, price, bound = problem.system, problem.costs, None, found.bound
    if found.solution.B is not None:
        rows = actuated_rows(found.solution)
        price = len(rows) if costs is None else math.fsum(costs[rows])
    lost = np.flatnonzero(found.solution.system.forbidden_mask & ~system.forbidden_mask)
    return Placement(
        status=found.status,
        solution=found.solution,
        cost=price,
        costs=costs,
        lower_bound=price if bound is None else whole_bound(bound) if costs is None else bound,
        survive=problem.survive,
        lost=tuple(system.equations.take(lost)) if found.status == "infeasible" else (),
        rank=rank,
    )
