"""What a system's `assumptions` say of a nonlinear model. Files hold these words, so they stay."""

from __future__ import annotations

from collections.abc import Sequence

NONLINEAR = "nonlinear in "
ONLY_OUTPUTS = f"{NONLINEAR}its outputs alone: "
AT_REST = "the point is an equilibrium"


def is_linearised(assumptions: Sequence[str]) -> bool:
    return any(line.startswith(NONLINEAR) for line in assumptions)


def lacks_equilibrium(assumptions: Sequence[str], is_dual: bool) -> bool:
    """Whether a yes for the linear model proves nothing about the one that it was made from."""

    def says(start: str) -> bool:
        return any(line.startswith(start) for line in assumptions)

    return says(NONLINEAR) and not says(AT_REST) and (is_dual or not says(ONLY_OUTPUTS))
