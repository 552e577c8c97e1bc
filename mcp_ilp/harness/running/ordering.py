"""The order of the senses, as docs/method.md states it. It ties unrelated methods together."""

from __future__ import annotations

import math
from typing import NamedTuple

from mcp_ilp.answers.solution import Solution
from mcp_ilp.harness.running.asking import Plan, Row
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import checked


class Answer(NamedTuple):
    """One back end's answer."""

    name: str
    row: Row
    solution: Solution


def out_of_order(plan: Plan, system: System, lower: Answer, upper: Answer) -> list[str]:
    """For answers in two senses. A `B` for the pattern is tried on the model, as its row says."""
    weak, strict = (plan.senses[each.solution.sense] for each in (lower, upper))
    is_singular = [each.solution.status == "singular" for each in (lower, upper)]
    if weak.name not in strict.stricter_than or (weak.uses_values and is_singular[0]):
        return []  # ties can make the model of any pattern singular
    problems, (tried, model) = [], (lower, strict) if strict.uses_values else (upper, weak)
    may_rank = plan.verifies(system, model.name)
    if model.uses_values and tried.solution.B is not None and may_rank:
        works = bool(checked(model, system, as_values(tried.solution.B, "B"), "rank").controllable)
        tried.row["works_on_model"] = works
        if tried is upper and not works:
            problems.append(f"{tried.name}: its B fails on the model")

    for key in (x for x in plan.task.means if x == "cost" or plan.counts_inputs(strict.name)):
        low, high = (math.inf if x.row[key] is None else x.row[key] for x in (lower, upper))
        if not strict.uses_values:
            is_wrong = low > high or is_singular[0] != is_singular[1]
        elif is_singular[0] and not is_singular[1]:
            is_wrong = True
        elif low > high:
            may_cancel = key == "cost" or lower.solution.B is None
            is_wrong = not (may_cancel and strict.excuses(system, upper.solution, may_rank))
        else:
            is_wrong = low < high and bool(lower.row.get("works_on_model"))
        if is_wrong:
            problems.append(
                f"the senses are out of order in {key}: {lower.name} is {lower.row['status']} with "
                f"{low}, and {upper.name} is {upper.row['status']} with {high}"
            )
    return problems
