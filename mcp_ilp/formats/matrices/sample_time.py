"""The time step among a file's variables. Whatever is taken or passed over gets a note."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.time_steps import Step, describe_time, stored_step

NAMES = ("Ts", "dt")  # Ts comes first, because a dt is more often the step of a simulation
_HOW = "if the model is in discrete time, pass --dt STEP"


def find_step(source: Source, values: Mapping[str, Any], scope: str, is_first_order: bool) -> Step:
    """From Ts or dt in the struct `scope` of the model. `values` are the variables left over."""
    own = [scope + inner + leaf for leaf in NAMES for inner in ("", "aux.")]
    own += [f"{scope}lti.tsam"] if scope else []  # of Octave's ss
    steps: dict[str, Step] = {}
    for name in filter(values.__contains__, own):
        try:
            steps[name] = _step(values[name])
        except InputError:
            advice = f"; {_HOW}" if is_first_order else ""
            source.notes.append(f"{name} is not one number that can be a time step{advice}")
    if not is_first_order:
        source.notes += [
            f"{name} is not used, since a second-order model is in continuous time"
            for name, step in steps.items()
            if step is not None
        ]
        return None
    if not steps:
        source.notes += _on_lookalikes(values, scope, own)
        return None

    (name, step), *others = steps.items()
    if step is not None:
        source.notes.append(
            f"{name} is taken to mean {describe_time(step)}; if the model is in continuous time, "
            "pass --dt 0"
        )
    source.notes += [
        f"{other} would mean {describe_time(rival)}, but {name} counts; --dt overrules both"
        for other, rival in others
        if describe_time(rival) != describe_time(step)
    ]
    return step


def _step(value: Any) -> Step:
    if not isinstance(value, np.ndarray):
        raise InputError("it is no number")
    return stored_step(value)


def _on_lookalikes(values: Mapping[str, Any], scope: str, own: list[str]) -> list[str]:
    """Numbers that are spelt otherwise, as the temperature dT is, or lie outside the struct."""
    wanted = {f"{outer}{leaf}".lower() for outer in ("", scope) for leaf in NAMES}
    return [
        f"{name} is not taken as the model's time step; {_HOW}"
        for name, value in values.items()
        if name.lower() in wanted and name not in own
        if isinstance(value, np.ndarray) and value.size == 1 and value.any()
    ]
