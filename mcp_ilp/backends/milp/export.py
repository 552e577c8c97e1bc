"""The whole problem as one model file for any MILP solver."""

from __future__ import annotations

import os

import numpy as np

from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.milp.adapter import Model, Solver, grouped, total
from mcp_ilp.backends.milp.inputs import MatchedPencil, match_pencil, require_milp_size
from mcp_ilp.backends.milp.models import add_assignment
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import InfeasibleError, SolverError
from mcp_ilp.host.files import replacing, require_suffix, require_writable
from mcp_ilp.problem.system import System


def export(system: System, path: str | os.PathLike[str], settings: Settings) -> None:
    """Write the model whose optimum is n_D, and which is infeasible if the problem is."""
    suffix = require_suffix(path, (".lp", ".mps"))
    require_writable(path)
    require_milp_size(system)
    try:
        pencil = match_pencil(system, Solver(settings))
    except TimeUp:
        raise SolverError("the time limit passed before the model could be set up") from None
    if pencil.is_singular:
        raise InfeasibleError("A - sF is singular, so there is no model to export")
    problem = _whole_model(system, pencil).problem
    with replacing(path) as scratch:
        (problem.writeLP if suffix == ".lp" else problem.writeMPS)(str(scratch))


def _whole_model(system: System, pencil: MatchedPencil) -> Model:
    model, n = Model("fewest_inputs"), system.n
    [m] = model.variables("m", [n])
    d = model.variables("d", np.where(system.forbidden_mask, 0, 1).tolist())
    model.minimise([m], [1])
    model.require(m >= 1)
    model.require(m >= total(d))
    add_assignment(model, system.A, d)

    # Flow starts at allowed rows, follows the arcs, and each dynamic row absorbs one unit.
    supply = model.variables("s", np.where(system.forbidden_mask, 0, n).tolist(), integer=False)
    flow = model.variables("f", [None] * len(pencil.feeds.tails), integer=False)
    entering, leaving = grouped(flow, pencil.feeds.heads, n), grouped(flow, pencil.feeds.tails, n)
    for row in range(n):
        balance = total([supply[row], *entering[row]]) - total(leaving[row])
        model.require(balance == int(pencil.dynamic[row]))
    return model
