"""The strong sense: for all nonzero values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from mcp_ilp.answers.check import Check
from mcp_ilp.answers.proofs.forcing_orders import ForcingOrders
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.best_set import BestSet
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.settings import Settings
from mcp_ilp.backends.strong import auto, search
from mcp_ilp.errors import NotApplicableError
from mcp_ilp.judges import exhaustive, losses, orders
from mcp_ilp.judges.comparing import EXHAUSTIVE, failing_rank_test
from mcp_ilp.judges.rank import Instance
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.senses.sense import Judgement, Judges, Sense

if TYPE_CHECKING:
    from mcp_ilp.backends.milp.adapter import Solver
    from mcp_ilp.backends.milp.covering import Tester

NO_RANK_TEST = "the rank test tries one choice of values, and the strong sense is about all of them"


class Strong(Sense):
    proof = ForcingOrders
    meaning = "for all nonzero values"
    is_np_hard = is_separable = reserves_prefix = True
    stricter_than = ("structural", "exact")

    def __init__(self) -> None:
        super().__init__({"combinatorial": search.solve, "milp": _milp}, auto=auto.solve)

    def load(self) -> None:
        from mcp_ilp.backends.milp.strong import inputs  # noqa: F401

    def check(self, problem: Problem, B: Values, method: str, seed: int, clock: Clock) -> Check:
        if method == "rank":
            raise NotApplicableError(NO_RANK_TEST)
        return self._checked(problem, "forcing", search.check(problem.system, B.upright().pattern))

    def tester(self, problem: Problem, solver: Solver) -> Solution | Tester:
        from mcp_ilp.backends.milp.strong import rows

        return rows.tester(problem.system, problem.weights, solver)

    def cheapest(self, problem: Problem, backend: str, settings: Settings) -> BestSet:
        if backend == "milp":
            from mcp_ilp.backends.milp.strong import rows

            return rows.cheapest(problem.system, problem.weights, settings)
        cheapest = auto.cheapest if backend == "auto" else search.cheapest
        return cheapest(problem.system, problem.weights, settings)

    def confirm(self, system: System, solution: Solution) -> None:
        orders.OrderChecker(system, solution).run()

    def confirm_check(self, system: System, check: Check) -> None:
        orders.confirm_check(system, check)

    def set_test(self, system: System, seed: int = 0) -> exhaustive.Test:
        return losses.leaves_no_fort(system)

    def set_test_by_definition(self, system: System) -> exhaustive.Test:
        return exhaustive.meets_forts(system)

    def rank_test(self, system: System, seed: int) -> RankVerdict:
        raise NotApplicableError(NO_RANK_TEST)

    def judge(self, system: System, solutions: Mapping[str, Solution], by: Judges) -> Judgement:
        """What works for all values works for random ones."""
        problems = (
            failing_rank_test(Instance(system.A, system.F), solutions) if by.rank_test else []
        )
        if by.exhaustive and by.n_inputs and system.n <= exhaustive.MOST_FOR_INPUTS:
            return Judgement(EXHAUSTIVE, {EXHAUSTIVE: exhaustive.strong_verdict(system)}, problems)
        return Judgement(problems=problems)


def _milp(system: System, settings: Settings) -> Solution:
    from mcp_ilp.backends.milp.strong import inputs

    return inputs.solve(system, settings)
