"""What an energy is asked of: which states are to move, in which units, and in how much time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from mcp_ilp.errors import InputError, NotApplicableError, require_choice, require_count
from mcp_ilp.problem.arrays import Floats, Indices, filled_rows
from mcp_ilp.problem.goals import CONTROL, Goal, model_states
from mcp_ilp.problem.selection import position_of
from mcp_ilp.problem.system import System

# Each is a mean of 1/λ over the Gramian's eigenvalues: the largest, the arithmetic, the geometric.
MEASURES = WORST, MEAN, VOLUME = ("worst", "mean", "volume")


class Transfer(NamedTuple):
    goal: Goal
    states: Indices  # whose length counts: the targets, or else those with a derivative
    scale: Floats  # of every state
    horizon: float | None  # a time, or in discrete time a number of steps; None to choose one

    @classmethod
    def asked(
        cls, system: System, horizon: Any = None, targets: Any = None, scale: Any = None
    ) -> Transfer:
        """From what a user gives."""
        goal = Goal.asked(system, CONTROL.name, targets)
        states = goal.positions(system) if goal.targets else with_derivative(system)
        return cls(goal, states, _scales(system, scale), _horizon(system, horizon))


@dataclass(frozen=True)
class Demand:
    """The best set of a `count`, or the cheapest within a budget."""

    measure: str
    count: int | None = None
    max_energy: float | None = None

    @classmethod
    def asked(cls, measure: Any, count: Any, max_energy: Any) -> Demand:
        require_choice("measure", measure, MEASURES)
        if max_energy is None:
            if require_count("the count", count) == 0:
                raise InputError("the count must be 1 or more")
            return cls(measure, count=int(count))
        if count is not None:
            raise NotApplicableError("give a count or a largest energy, not both")
        if measure == VOLUME:
            raise NotApplicableError(
                "the volume is no energy, so it has no budget; use the measure worst or mean"
            )
        return cls(measure, max_energy=_positive(max_energy, "the largest energy"))


def with_derivative(system: System) -> Indices:
    """The positions of the model's states that have one."""
    return np.flatnonzero(filled_rows(system.F if system.is_dual else system.F.T.tocsr()))


def _horizon(system: System, given: Any) -> float | None:
    if given is None or (isinstance(given, Real) and given == math.inf):
        return None if given is None else math.inf
    horizon = _positive(given, "the horizon")
    if system.dt is not None and not horizon.is_integer():
        raise InputError(f"in discrete time the horizon is a number of steps, and not {given!r}")
    return horizon


def _scales(system: System, given: Any) -> Floats:
    """A mapping may leave out states, which then have the scale 1."""
    names, scale = model_states(system), np.ones(system.n)
    if hasattr(given, "items"):
        entries = [(str(key) if system.is_network else key, x) for key, x in given.items()]
    elif given is not None and (isinstance(given, str | bytes | set) or not np.iterable(given)):
        raise InputError(f"the scale must be a mapping or a list, not {given!r}")
    else:
        entries = list(enumerate(() if given is None else given))
        if given is not None and len(entries) != system.n:
            raise InputError(f"there are {len(entries):,} scales for {system.n:,} states")
    seen = set()
    for key, value in entries:
        if (state := position_of(key, names, "state")) in seen:
            raise InputError(f"the state {names[state]!r} is given two scales")
        seen.add(state)
        scale[state] = _positive(value, f"the scale of {names[state]!r}")
    return scale


def _positive(value: Any, what: str) -> float:
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if not is_number or value != value or not 1e-100 <= value <= 1e100:
        raise InputError(f"{what} must be a positive number, from 1e-100 to 1e100, not {value!r}")
    return float(value)
