"""Choosing among a model's own inputs, as a reduction to placement."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError, NotApplicableError, require_choice
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.patterns import identity
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Coefficients, Values, joined

AMONG = EQUATIONS, INPUTS, OUTPUTS = ("equations", "inputs", "outputs")


def facing(system: System, among: Any) -> System:
    """The system whose `B` has the candidates, which for outputs is the dual."""
    require_choice("kind of candidate", among, AMONG)
    if among == INPUTS and system.is_dual:
        raise NotApplicableError(
            "this is a question for sensors; choose among outputs, or leave out --observe or dual()"
        )
    return system.dual() if among == OUTPUTS and not system.is_dual else system


def items_among(system: System, among: str) -> System:
    """A system with a row for each thing that can be chosen."""
    return system if among == EQUATIONS else candidates_of(system)


def candidates_of(system: System) -> System:
    """A system with a row for each input, to list and to price them as equations are.

    One that enters a forbidden equation is forbidden.
    """
    words, names = system.words, system.input_names
    if system.B is None or not names:
        raise InputError(
            f"the system has no {words.matrix} of its own, so no {words.input}s to choose among; "
            f"give it one, or choose among its {words.equation}s"
        )
    is_barred = system.forbidden_mask @ system.B
    listing = System(Values(identity(len(names))), None, is_barred, equations=names, states=names)
    return listing._with(_words=words._replace(equation=words.input, actuate="use"))


def own_inputs(system: System, columns: Indices, B: Values | None = None) -> Values:
    """These columns of its `B`, or of another. For none there is an empty one."""
    if (B := B or system.values.B) is None or len(columns) == 0:
        return Values(sp.csr_array((system.n, 1), dtype=np.bool_))
    return B.take(None, columns)


def candidate_inputs(system: System, among: str, items: Indices) -> Values:
    """A column for each: an input that enters just that equation, or one of the model's own."""
    if among != EQUATIONS:
        return own_inputs(system, items)
    return Values.of(items, np.arange(len(items)), None, (system.n, len(items)))


def candidates_as_placement(system: System, among: Problem, in_floats: bool) -> Problem:
    """Each input becomes a state w with the equation 0 = -w, and only these are allowed.

    `among` is the question for `candidates_of(system)`. Its rows follow those of the system.
    """
    (A, F, B, _), n, m = system.values, system.n, among.system.n
    assert B is not None
    one, shape = Values(identity(m)), (n + m, n + m)
    if B.data is None:  # which stands for almost all gains
        B = replace(B, data=np.random.default_rng(0).uniform(1, 2, B.pattern.nnz))
    if in_floats:  # an input's unit must not matter, nor set that of A
        size, gains = abs(as_floats(A)).max() or 1.0, as_floats(B)
        largest = abs(gains).max(axis=0).toarray().ravel()
        B = as_values(gains.multiply(1 / np.where(largest, largest, 1)) * size, "B")
        one = replace(one, data=np.full(m, size))
    A, F = joined(shape, (0, 0, 1, A), (0, n, 1, B), (n, n, -1, one)), joined(shape, (0, 0, 1, F))
    reduced = system._with(
        values=Coefficients(A, F, None, None),
        **{"A": A.pattern, "F": F.pattern, "B": None, "C": None, "_signals": (None, None)},
        equations=_extended(system.equations, m),
        states=_extended(system.states, m),
        forbidden_mask=np.append(np.ones(n, dtype=np.bool_), among.system.forbidden_mask),
        assumed_identity=False,
        _model=system,
    )
    costs = None if among.costs is None else np.append(np.zeros(n), among.costs)
    return Problem(reduced, costs, among.survive)


def _extended(names: Names, count: int) -> Names:
    """No report shows the new ones. They are longer than all others, so they differ from them."""
    stem = "w" * max(map(len, names))
    return Names((*names, *(f"{stem}{number}" for number in range(count))))
