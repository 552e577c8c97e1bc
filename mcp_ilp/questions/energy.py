"""How much energy do given inputs need?"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.answers.candidate_set import ChosenPattern
from mcp_ilp.answers.energy import Energy, as_volume, rounded_down
from mcp_ilp.answers.frames import equation_frame
from mcp_ilp.answers.placement import Choice, Placement, solution_of
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.clock import Clock, within
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.candidates import candidate_inputs, facing, items_among
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.goals import model_states
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System, require_system
from mcp_ilp.problem.transfer import MEAN, MEASURES, VOLUME, WORST, Transfer
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.given_inputs import given_inputs
from mcp_ilp.senses.numerical import Numerical

if TYPE_CHECKING:
    import pandas as pd

    from mcp_ilp.backends.gramians.estimates import Estimate, Gramians

EACH_UP_TO = 100  # dimensions; beyond them the energies of a single input are never resolved


def energy(
    system: System,
    B: Any = None,
    horizon: float | None = None,
    targets: Any = None,
    scale: Any = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Energy:
    """Find the least energy with which given inputs move the states.

    The energy is the integral of u², or in discrete time its sum. A distance is the Euclidean one
    in the states that have a derivative, each divided by its scale. For a dual system the question
    is how well its outputs tell the initial state. The model must have real numbers.

    Parameters
    ----------
    system : System
        The model.
    B : matrix, list, Solution or Placement, optional
        The inputs, as `check` takes them; by default the model's own. A solution gives its `B`, and
        a placement an input for each thing that it has chosen. A pattern's nonzeros count as 1.
    horizon : float, optional
        The time, or in discrete time the number of steps. By default it is infinite for a stable
        model, and otherwise chosen from the model's time scales.
    targets : list, optional
        The only states that count, listed as forbidden equations are. By default those of a result.
    scale : mapping or list, optional
        For some states by name, or for all in order, the size that counts as 1. A placement by
        energy gives its own as the default, and its horizon too.
    time_limit : float
        Seconds.

    Returns
    -------
    Energy
        The three measures, the hardest direction and the Gramian.

    Raises
    ------
    LimitError
        At the time limit, or beyond 2,000 equations with a derivative.

    Examples
    --------
    >>> from mcp_ilp import System, energy
    >>> cart = System([[0, 1], [0, 0]], states=["x", "v"])
    >>> round(energy(cart, ["e2"], horizon=1, targets=["x"]).worst, 6)
    3.0
    >>> round(energy(cart, ["e2"], horizon=1, targets=["x"], scale={"x": 0.1}).worst, 6)
    0.03
    >>> energy(cart, ["e1"]).worst  # that cannot change the speed
    inf
    """
    require_system(system)
    if isinstance(B, Solution | Choice):
        system = facing(system, B.among) if isinstance(B, Placement) else system
        targets = B.targets or None if targets is None else targets
        if isinstance(B, Placement) and B.energy is not None:
            horizon = B.energy._transfer.horizon if horizon is None else horizon
            scale = B.energy._transfer.scale if scale is None else scale
        inputs = inputs_of(system, B)
    else:
        inputs = given_inputs(system, B)
    transfer = Transfer.asked(system, horizon, targets, scale)
    with within(Settings(time_limit).time_limit) as clock:
        return energy_of(gramians_for(system, transfer, inputs, clock), inputs)


def energy_of_each(
    system: System,
    horizon: float | None = None,
    targets: Any = None,
    scale: Any = None,
    *,
    among: str = "equations",
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> pd.DataFrame:
    """Find what each single actuator achieves by itself.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    horizon : float, optional
        The time, or the number of steps, as for `energy`.
    targets : list, optional
        The only states that count.
    scale : mapping or list, optional
        For some states by name, or for all in order, the size that counts as 1.
    among : {"equations", "inputs", "outputs"}
        An input in each allowed equation, each of the model's own inputs, or each of its outputs.
    time_limit : float
        Seconds.

    Returns
    -------
    DataFrame
        With a row for each. `trace` is that of its Gramian, which network neuroscience calls the
        average controllability; it is NaN if forbidden or lost in rounding. For up to 100 measured
        states there are also `worst`, `mean`, `volume` and `more_than`, as in an `Energy`.
        `attrs["horizon"]` has the horizon.

    Examples
    --------
    >>> from mcp_ilp import System, energy_of_each
    >>> energy_of_each(System([[-1, 0], [1, -1]]))["trace"].round(6).tolist()
    [0.75, 0.5]
    """
    require_system(system)
    items = items_among(system := facing(system, among), among)
    usable, transfer = usable_items(items), Transfer.asked(system, horizon, targets, scale)
    inputs = candidate_inputs(system, among, usable)
    with within(Settings(time_limit).time_limit) as clock:
        gramians = gramians_for(system, transfer, inputs, clock)
        B, dimension = as_floats(inputs).tocsc(), gramians.basis.shape[1]
        keys = ("trace", *MEASURES, "more_than") if dimension <= EACH_UP_TO else ("trace",)
        columns = {key: np.full(items.n, np.nan) for key in keys}
        columns["trace"][usable] = gramians.traces(B)
        for number, item in enumerate(usable if len(keys) > 1 else ()):
            clock.report(f"candidate {number + 1:,} of {len(usable):,}")
            for key, value in numbers_of(gramians.estimate(B[:, [number]])).items():
                columns[key][item] = np.nan if value is None else value
    frame = equation_frame(items, **columns)
    frame.attrs.update(attributes_of(gramians))
    return frame


def gramians_for(system: System, transfer: Transfer, inputs: Values, clock: Clock) -> Gramians:
    from mcp_ilp.backends.gramians.estimates import Gramians  # imports SciPy's linear algebra

    Numerical().require(Problem(system), inputs, subject="energy")
    return Gramians(system, transfer, clock)


def energy_of(gramians: Gramians, inputs: Values) -> Energy:
    found = gramians.estimate(as_floats(inputs))
    root, hardest = found.factor @ gramians.basis.T, gramians.basis @ found.hardest
    hardest *= np.sign(hardest[abs(hardest).round(6).argmax()])
    names = model_states(gramians.system).take(gramians.transfer.states)
    return Energy(
        system=gramians.system,
        **numbers_of(found),
        hardest=dict(zip(names, (hardest + 0.0).tolist(), strict=True)),
        gramian=root.T @ root,
        horizon=gramians.horizon,
        _transfer=gramians.transfer,
        _inputs=inputs,
        _dimension=len(found.factor),
        _why_horizon=gramians.why_horizon,
        _at_least=found.at_least,
        _is_rough=found.has_digits,
    )


def numbers_of(found: Estimate) -> dict[str, Any]:
    """Those that may be shown."""
    if found.is_resolved:
        volume = as_volume(found.energies[VOLUME], len(found.factor))
        energies = {measure: found.energies[measure] for measure in MEASURES}
        return {**energies, VOLUME: volume, "more_than": None}
    least = rounded_down(found.at_least[WORST], found.has_digits)
    return {WORST: math.inf, MEAN: math.inf, VOLUME: -math.inf, "more_than": least}


def attributes_of(gramians: Gramians) -> dict[Any, Any]:
    """What the numbers in a table are about."""
    terms = {"horizon": gramians.horizon, "why_horizon": gramians.why_horizon}
    return terms | {"dimension": gramians.basis.shape[1], "targets": gramians.transfer.goal.targets}


def usable_items(items: System) -> Indices:
    if items.forbidden_mask.all():
        raise InputError(f"every {items.words.equation} is forbidden, so there is none to choose")
    return np.flatnonzero(~items.forbidden_mask)


def inputs_of(system: System, result: Solution | Choice) -> Values:
    solution = solution_of(result)
    if solution.system.is_dual != system.is_dual or solution.system.equations != system.equations:
        raise InputError("the result is for another system, or for the dual of this one")
    if solution.B is None:
        raise InputError(f"the result is {result.status}, and has no {system.words.input}s")
    if isinstance(result, Placement) and len(result._picked):
        return candidate_inputs(system, result.among, result._picked)
    if isinstance(result, ChosenPattern):
        raise InputError("this holds only the pattern of what was chosen; give the placement")
    return as_values(solution.B, "B")
