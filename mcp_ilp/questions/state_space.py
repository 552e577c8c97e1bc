"""A placement as python-control's model, for which a singular `F` is reduced to its finite part."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lu_factor, lu_solve, qr, solve

from mcp_ilp.answers.margin import DEFAULT_PRECISION
from mcp_ilp.answers.placement import Placement
from mcp_ilp.backends.clock import ENDLESS
from mcp_ilp.backends.pbh.search import Model
from mcp_ilp.backends.pbh.state_space import UNCLEAR, state_space_of
from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import QUICK_RANK_EQUATIONS
from mcp_ilp.problem.arrays import Indices, Numbers
from mcp_ilp.problem.candidates import EQUATIONS, own_inputs
from mcp_ilp.problem.exactness import is_standard
from mcp_ilp.problem.names import made_distinct
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.check import checked
from mcp_ilp.senses import sense_of, sense_with_numbers
from mcp_ilp.senses.numerical import Numerical
from mcp_ilp.words import listed

NEGLIGIBLE = 1e-9  # a share of the largest entry, in balanced units, that is put down to rounding
TOLERANCE = 1e-6  # of the finite part's response, beside that of the model
IDLE = "none"  # stands for no signal at all, which python-control takes only in some shapes


class FiniteModel(NamedTuple):
    """q' = J q + G u, and x = V q + D u + any derivatives of u."""

    J: Numbers
    G: Numbers
    V: Numbers
    D: Numbers
    states: Indices  # q is these, less their part of D u
    rates: list[Numbers]  # the factors of u', u'', ...


def state_space(placement: Placement) -> Any:
    try:
        import control
    except ImportError:
        raise InputError("this needs python-control; run `pip install control`") from None
    if not placement.found:
        raise InputError(
            f"the placement is {placement.status}, and has no set to make a model with"
        )
    system, chosen = placement.solution.system, placement.chosen
    inputs = placement._chosen_inputs() if chosen else own_inputs(system, placement.positions)
    system = system._with(values=system.values._replace(B=inputs), B=inputs.pattern)
    names = [chosen or [IDLE], list(system.output_names)]
    if system.is_dual:
        system, names = system.dual(), names[::-1]
    A, F, B, C = system.to_numpy()
    if B is None or not B.size:
        B, names[0] = np.zeros((system.n, 1)), [IDLE]
    if C is None or not C.size:
        C, names[1] = np.eye(system.n), list(system.states)
    if any(map(np.iscomplexobj, (A, F, B, C))):
        raise InputError("python-control takes only real numbers, and this model has complex ones")
    finite = FiniteModel(A, B, np.eye(system.n), 0 * B, np.arange(system.n), [])
    finite = finite if is_standard(system) else _finite_model(system, A, F, B)
    if placement.energy is None:
        _warn_of_failure(placement, inputs)
    _warn_of_derivatives(names[1], C, finite)
    jumps = map(np.any, np.hstack([finite.D, *finite.rates])[finite.states])
    states = [
        f"{name} (slow part)" if does_jump else name
        for name, does_jump in zip(system.states.take(finite.states), jumps, strict=True)
    ]
    return control.ss(
        *(finite.J, finite.G, C @ finite.V, C @ finite.D),
        dt=system.dt or 0,
        states=_labels(states),
        inputs=_labels(names[0]),
        outputs=_labels(names[1]),
    )


def _finite_model(system: System, A: Numbers, F: Numbers, B: Numbers) -> FiniteModel:
    """With what follows the inputs at once, and in the model's own units."""
    Numerical().require(Problem(system))
    units = rows, columns, _ = Model(system, DEFAULT_PRECISION, ENDLESS).balanced.units
    J, W, V, states, index, rate = state_space_of(sp.csr_array(A), sp.csr_array(F), units, ENDLESS)
    A, F, B = rows[:, None] * A * columns, rows[:, None] * F * columns, rows[:, None] * B
    G, order = W @ B, len(J)
    bordering = qr(W.T, mode="economic")[0].T
    D, *rates = _instant_parts(A, F, B, V, bordering, index, rate)
    z = rate * np.exp(1j)  # at which it is compared with the model itself
    response = V @ solve(z * np.eye(order) - J, G) + sum(
        x * z**k for k, x in enumerate([D, *rates])
    )
    expected = solve(z * F - A, B)
    if (abs(response - expected) > TOLERANCE * abs(expected).max(axis=0)).any():
        raise InputError(UNCLEAR)
    own, sizes = columns[states], columns[:, None]
    J, G, V = own[:, None] * J / own, own[:, None] * G, sizes * V / own
    return FiniteModel(J, G, V, sizes * D, states, [sizes * each for each in rates])


def _instant_parts(
    A: Numbers, F: Numbers, B: Numbers, V: Numbers, W: Numbers, index: int, rate: float
) -> list[Numbers]:
    """The factors of u, u', ... in x. They have no share in q, and make up for what it leaves."""
    if index == 0:
        return [0 * B]
    order, source, parts = len(W), -B, list[Numbers]()
    bordered = lu_factor(np.block([[A, F @ V], [W @ F, np.zeros((order, order))]]))
    sizes = abs(B).max(axis=0) / (abs(A).max() or 1)
    for _ in range(index):
        part = lu_solve(bordered, np.vstack([source, np.zeros((order, B.shape[1]))]))[: len(A)]
        parts.append(np.where(abs(part) > NEGLIGIBLE * sizes, part, 0))
        source, sizes = F @ parts[-1], abs(parts[-1]).max(axis=0) / rate
    return parts


def _warn_of_failure(placement: Placement, inputs: Values) -> None:
    """A pattern becomes ones here, whatever the sense has made of it."""
    system, sense = placement.solution.system, sense_of(placement.solution)
    if not sense.needs_numbers:
        sense = sense_with_numbers(sense.goal)
    ones = inputs if inputs.data is not None else replace(inputs, data=np.ones(inputs.pattern.nnz))
    with suppress(LimitError):
        if system.n <= QUICK_RANK_EQUATIONS and not checked(sense, system, ones).controllable:
            message = f"with these numbers the set fails in the {sense.name} sense; choose it there"
            advice = (
                "" if ones is inputs or placement.among == EQUATIONS else ", for a B with values"
            )
            warnings.warn(message + advice, stacklevel=4)


def _warn_of_derivatives(outputs: list[str], C: Numbers, finite: FiniteModel) -> None:
    has_rate = np.zeros(len(C), dtype=np.bool_)
    for rate in finite.rates:
        has_rate |= (abs(C @ rate) > NEGLIGIBLE * abs(C) @ abs(rate)).any(axis=1)
    if has_rate.any():
        names = listed([name for name, flag in zip(outputs, has_rate, strict=True) if flag])
        message = f"a StateSpace leaves out the derivatives of the inputs in {names}"
        warnings.warn(message, stacklevel=4)


def _labels(names: list[str]) -> list[str]:
    """To python-control, a point in a name separates a system from its signal."""
    return made_distinct([name.replace(".", "_") for name in names])
