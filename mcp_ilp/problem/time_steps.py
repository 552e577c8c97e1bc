"""The time step of a system: None in continuous time, a positive float, or True if unknown."""

from __future__ import annotations

import sys
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from mcp_ilp.errors import InputError

Step: TypeAlias = float | bool | None

UNKNOWN = "unknown"  # how text says True


def as_step(dt: Any, unknown: str = "True") -> Step:
    """As python-control has it. `unknown` is how the caller's user says an unknown step.

    >>> [as_step(dt) for dt in (None, 0, 1, True, np.float32(0.1))]
    [None, None, 1.0, True, 0.1]
    """
    if isinstance(dt, np.ndarray) and dt.size == 1:
        dt = dt.flat[0]
    if dt is None or isinstance(dt, bool | np.bool_):
        return True if dt else None
    number = float(str(dt)) if isinstance(dt, np.floating) else dt
    if isinstance(number, Real) and number == 0:
        return None
    if isinstance(number, Real) and sys.float_info.min <= number <= sys.float_info.max:  # type: ignore[operator]
        return float(number)
    raise InputError(
        f"dt must be a positive time step, 0 for continuous time, or {unknown} for discrete time "
        f"without a known step, not {dt!r:.40}"
    )


def stored_step(dt: Any) -> Step:
    """What a model or a file says, where MATLAB's -1 is an unknown step."""
    is_number = isinstance(dt, Real) or (isinstance(dt, np.ndarray) and dt.size == 1)
    return True if is_number and dt == -1 else as_step(dt)


def step_of_model(model: Any) -> tuple[Step, tuple[str, ...]]:
    """That of a state-space object, and a note if its `dt` means something else."""
    try:
        return stored_step(getattr(model, "dt", None)), ()
    except InputError:
        return None, ("the model's dt is no time step, so it is taken as continuous time",)


def describe_time(dt: Step) -> str:
    """A phrase to follow "in" or "as".

    >>> describe_time(0.25), describe_time(True)
    ('discrete time with the step 0.25', 'discrete time with an unknown step')
    """
    if dt is None:
        return "continuous time"
    return f"discrete time with {'an unknown step' if dt is True else f'the step {dt:.12g}'}"
