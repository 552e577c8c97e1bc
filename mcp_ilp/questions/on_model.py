"""Does a structural answer hold for the model's own values?"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import scipy.sparse as sp

from mcp_ilp.answers.candidate_set import CandidateSet
from mcp_ilp.answers.check import Check
from mcp_ilp.answers.placement import Choice, Placement, solution_of
from mcp_ilp.answers.report import on_unused_weights
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.judges import losses
from mcp_ilp.judges.exhaustive import fatal_loss
from mcp_ilp.problem.exactness import is_model
from mcp_ilp.problem.goals import CONTROL, Goal
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.candidates import column_test
from mcp_ilp.questions.check import checked
from mcp_ilp.questions.guard import try_numerically
from mcp_ilp.senses import SENSES, toward
from mcp_ilp.senses.exact import Exact
from mcp_ilp.words import listed

UNNOTICEABLE = 150  # equations, for which the rank test takes about a tenth of a second


class OnModel(NamedTuple):
    holds: bool | None  # None if it was not tried
    message: str  # empty if it holds
    is_rounding: bool = False  # it fails only for want of a margin

    def to_dict(self) -> dict[str, Any]:
        return {"holds": self.holds, "message": self.message}


FOR_THE_PATTERN = OnModel(
    None, "This answer is for the pattern; --sense exact uses the model's values."
)


def on_model(system: System, B: Any, goal: Goal, works: bool, survive: int = 0) -> OnModel | None:
    """For inputs of which it is known whether they work on the pattern.

    None if the model is no more than its pattern.
    """
    if not is_model(system, B if isinstance(B, Values) else None):
        return None
    tried = _tried_exactly(system, B, goal, works)
    if (
        not works
        or tried.holds is False
        or not (guard := try_numerically(system, B, goal, survive))
    ):
        return tried
    remark = guard.remark(system)
    if guard.margin is None and not guard.loses_dimensions:
        return OnModel(None, f"{tried.message} {remark}".lstrip())
    return OnModel(not remark, remark, is_rounding=bool(remark))


def _tried_exactly(system: System, B: Any, goal: Goal, works: bool) -> OnModel:
    with suppress(InputError):  # a value is not usable
        if system.n <= UNNOTICEABLE:
            found = checked(toward(Exact(), goal), system, as_values(B, "B"), "rank")
            if found.controllable == works:
                return OnModel(True, "")
            excuse = "those dynamics cancel" if goal == CONTROL else "ties take the fault away"
            fact = f"this {system.words.matrix} fails" if works else excuse
            fact = "A - sF is singular" if found.singular else fact
            weights = on_unused_weights(system)
            return _warning(f"{fact} ({weights})" if weights else fact)
    return FOR_THE_PATTERN


def solution_on_model(solution: Solution) -> OnModel | None:
    system, goal = solution.system, Goal.of(solution)
    if not SENSES[solution.sense].is_generic:
        return None
    if solution.B is not None:
        return on_model(system, solution.B, goal, True)
    if not _may_cancel(solution.reasons) or solution.paper_refuses or not is_model(system):
        return None
    return on_model(system, sp.diags_array(~system.forbidden_mask, dtype=bool), goal, False)


def check_on_model(check: Check) -> OnModel | None:
    is_lasting = check.singular or (check.missing_inputs and not check.targets)
    if not SENSES[check.sense].is_generic or is_lasting:
        return None
    return on_model(check.system, check._inputs, Goal.of(check), check.controllable)


def _may_cancel(reasons: Sequence[str]) -> bool:
    """The other ways to say no hold for all values."""
    return bool(reasons) and "matching" not in reasons


def answer_on_model(answer: Solution | Choice) -> OnModel | None:
    """A set that survives losses on the pattern is tried with each of them."""
    if isinstance(answer, CandidateSet):
        tried = None if answer.check is None else check_on_model(answer.check)
    else:
        tried = solution_on_model(solution_of(answer))
    if not (isinstance(answer, Placement) and answer.survive and answer.found):
        return tried
    if tried is None or not tried.holds:
        return tried
    system, goal = answer.solution.system, Goal.of(answer.solution)
    if not losses.is_quick(answer):
        return FOR_THE_PATTERN
    B, names = answer._chosen_inputs(), answer.chosen
    works = column_test(toward(Exact(), goal), system, B)
    if (lost := fatal_loss(works, range(len(names)), answer.survive)) is None:
        return on_model(system, B, goal, True, answer.survive)
    return _warning(f"the set fails without {listed([names[number] for number in lost])}")


def sets_on_model(placements: Sequence[Placement]) -> OnModel | None:
    tried = {each.rank: found for each in placements if (found := answer_on_model(each))}
    weak = [str(rank) for rank, found in tried.items() if found.is_rounding]
    failing = [str(rank) for rank, x in tried.items() if x.holds is False and not x.is_rounding]
    messages = [_warning(f"these sets fail: {listed(failing)}").message] if failing else []
    if weak:
        messages.append(
            f"Warning: these sets may rest on rounding: {listed(weak)}; use --sense numerical."
        )
    if messages:
        return OnModel(False, "\n".join(messages), is_rounding=not failing)
    return min(tried.values(), key=lambda found: bool(found.holds), default=None)


def _warning(fact: str) -> OnModel:
    return OnModel(
        False,
        f"Warning: that holds for the pattern, but with the model's own values {fact}; "
        "use --sense exact.",
    )
