"""Does a structural answer hold for the model's own values?"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import scipy.sparse as sp

from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.problem.senses import EXACT, STRUCTURAL, has_values
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import check

UNNOTICEABLE = 150  # equations, for which the rank test takes about a tenth of a second


class OnModel(NamedTuple):
    holds: bool | None  # None if it was not tried
    message: str  # empty if it holds


def on_model(system: System, B: Any, works: bool, has_own_values: bool = False) -> OnModel | None:
    """For inputs of which it is known whether they work on the pattern.

    None if the model is no more than its pattern.
    """
    if not (has_own_values or has_values(system)):
        return None
    with suppress(InputError):  # a value is not usable
        if system.n <= UNNOTICEABLE:
            found = check(system, B, "rank", sense=EXACT)
            if found.controllable == works:
                return OnModel(True, "")
            fact = f"this {system.words.matrix} fails" if works else "those dynamics cancel"
            return OnModel(
                False,
                "Warning: that holds for the pattern, but with the model's own values "
                f"{'A - sF is singular' if found.singular else fact}; use --sense exact.",
            )
    return OnModel(None, "This answer is for the pattern; --sense exact uses the model's values.")


def solution_on_model(solution: Solution) -> OnModel | None:
    """Of the ways to say no, only "reachability" depends on the values."""
    system = solution.system
    if solution.sense != STRUCTURAL:
        return None
    if solution.B is not None:
        return on_model(system, solution.B, True)
    if solution.reasons != ("reachability",) or solution.paper_refuses or not has_values(system):
        return None
    return on_model(system, sp.diags_array(~system.forbidden_mask, dtype=bool), False)
