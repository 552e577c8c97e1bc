"""Does a structural answer hold for the model's own values?"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from mcp_ilp.errors import InputError
from mcp_ilp.problem.senses import EXACT, has_values
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import check

UNNOTICEABLE = 150  # equations, for which the rank test takes about a tenth of a second


class OnModel(NamedTuple):
    holds: bool | None  # None if it was not tried
    message: str  # empty if it holds


def on_model(system: System, B: Any, has_own_values: bool = False) -> OnModel | None:
    """For inputs that work on the pattern. None if the model is no more than its pattern."""
    if not (has_own_values or has_values(system)):
        return None
    with suppress(InputError):  # a value is not usable
        if system.n <= UNNOTICEABLE:
            if (found := check(system, B, "rank", sense=EXACT)).controllable:
                return OnModel(True, "")
            fault = "A - sF is singular" if found.singular else f"this {system.words.matrix} fails"
            return OnModel(
                False,
                f"Warning: that holds for the pattern, but with the model's own values {fault}; "
                "use --sense exact.",
            )
    return OnModel(None, "This answer is for the pattern; --sense exact uses the model's values.")
