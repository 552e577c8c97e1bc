"""The horizon that a model's time scales suggest."""

from __future__ import annotations

import math

import numpy as np

from mcp_ilp.answers.margin import DEFAULT_PRECISION
from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Floats, Numbers

TIME_SCALES = 5  # in a horizon that is chosen
MOST_GROWTH = 1e5  # of a mode, in the steps that are added so that one input could do


def horizon_for(
    J: Floats, eigenvalues: Numbers, is_discrete: bool, given: float | None
) -> tuple[float, str]:
    """The horizon and, if it is finite and was not given, why it is that one."""
    size = float(np.linalg.norm(J, 1))
    if is_discrete:
        is_stable = abs(eigenvalues).max() < 1 - DEFAULT_PRECISION * max(size, 1)
    else:
        is_stable = eigenvalues.real.max() < -DEFAULT_PRECISION * size
    if given == math.inf and not is_stable:
        raise InputError("the model is not stable, so its horizon must be finite")
    if given is not None or is_stable:
        return given or math.inf, ""

    rates = eigenvalues  # per unit of time, or per step
    if is_discrete:
        moving = _without_zeros(eigenvalues - 1, max(size, 1)) + 1
        rates = np.log(moving[moving != 0].astype(complex))
    else:
        rates = _without_zeros(eigenvalues, size)
    slowest, growth = abs(rates).min(initial=math.inf), rates.real.max(initial=0)
    if slowest == math.inf:
        horizon, why = 1.0, "has no time scale"
    else:
        horizon = _round_number(TIME_SCALES / max(slowest, growth))
        scale = "its fastest growth" if growth >= slowest * 0.999 else "its slowest mode"
        why = f"this is about {TIME_SCALES} time scales of {scale}"
    if is_discrete:
        horizon = max(round(horizon), 1)
        steps = min(len(J), int(math.log(MOST_GROWTH) / max(growth, 1e-9)))
        if steps > horizon:
            horizon = steps
            why = "this is a step for each state" if steps == len(J) else "more steps would blur it"
    return float(horizon), f"the model is not stable, and {why}"


def _without_zeros(eigenvalues: Numbers, size: float) -> Numbers:
    """Rounding spreads a multiple zero widely, but the sums of its powers stay near zero.

    >>> _without_zeros(np.array([1e-6, -1e-8, 1e-8, -1]), 1).tolist()
    [1e-06, -1.0]
    """
    ordered = eigenvalues[np.argsort(abs(eigenvalues))]
    small = ordered[abs(ordered) <= 0.1 * size] / (size or 1)
    sums = np.cumsum(small[:, None] ** np.arange(1, 13), axis=0)
    are_zeros = (abs(sums) <= DEFAULT_PRECISION).all(axis=1)
    return np.asarray(ordered[np.flatnonzero(are_zeros).max(initial=-1) + 1 :])


def _round_number(time: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten. No root of a round number lies on a border.

    >>> _round_number(0.03), _round_number(80)
    (0.02, 100.0)
    """
    power = math.floor(math.log10(time))
    choices = [float(f"{digit}e{power}") for digit in (1, 2, 5, 10)]
    return min(choices, key=lambda each: abs(math.log(each / time) - 1e-3))
