"""The order of the senses, as docs/method.md states it. It ties unrelated methods together."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mcp_ilp.answers.solution import Solution
from mcp_ilp.harness.running.asking import Plan, Row, counts_inputs
from mcp_ilp.judges.rank import Instance
from mcp_ilp.judges.verifying import is_quick
from mcp_ilp.problem.senses import EXACT, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import check


class Given(NamedTuple):
    """One back end's answer."""

    name: str
    row: Row
    solution: Solution


def out_of_order(plan: Plan, system: System, lower: Given, upper: Given) -> list[str]:
    """For answers in two senses. A structural `B` is tried on the model, and its row says so."""
    problems, senses = [], (lower.solution.sense, upper.solution.sense)
    is_singular = [each.solution.status == "singular" for each in (lower, upper)]
    if senses == (EXACT, STRONG) and is_singular[0]:
        return []  # ties can do that to any pattern
    tried = lower if senses[1] == EXACT else upper
    if EXACT in senses and tried.solution.B is not None and is_verified(plan, system, EXACT):
        works = bool(check(system, tried.solution.B, "rank", sense=EXACT).controllable)
        tried.row["works_on_model"] = works
        problems += [f"{tried.name}: its B fails on the model"] * (tried is upper and not works)

    for key in ["n_D"] * counts_inputs(plan, senses[1]) + ["cost"] * (plan.task != "solve"):
        low, high = (math.inf if x.row[key] is None else x.row[key] for x in (lower, upper))
        if senses[1] == STRONG:
            is_wrong = low > high or is_singular[0] != is_singular[1]
        else:
            may_cancel = low > high and (key == "cost" or lower.solution.B is None)
            is_wrong = (
                is_singular[0] > is_singular[1]
                or (low > high and not (may_cancel and _loses_dynamics(plan, system, upper)))
                or (low < high and bool(lower.row.get("works_on_model")))
            )
        if is_wrong:
            problems.append(
                f"the senses are out of order in {key}: {lower.name} is {lower.row['status']} with "
                f"{low}, and {upper.name} is {upper.row['status']} with {high}"
            )
    return problems


def _loses_dynamics(plan: Plan, system: System, exact: Given) -> bool:
    """Whether B fails on the pattern only by reachability, and ties remove some eigenvalues."""
    if set(check(system, exact.solution.B).at_fault) != {"reachability"}:
        return False
    if not is_verified(plan, system, EXACT):
        return True
    none = np.zeros((system.n, 1), dtype=np.bool_)
    pattern, model = (
        Instance.of(system, sense).uncontrollable_modes(none) for sense in (STRUCTURAL, EXACT)
    )
    return model < pattern


def is_verified(plan: Plan, system: System, sense: str) -> bool:
    return is_quick(system, sense) or system.n <= plan.rank_test_up_to
