"""The commands place, repair and roles."""

from pathlib import Path
from typing import Annotated

import typer

import mcp_ilp
from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.roles import describe_roles, roles_document
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.cli.inputs import Loaded
from mcp_ilp.cli.output import (
    EXIT,
    AsJson,
    SaveMatrix,
    SolverName,
    TimeLimit,
    save_matrix,
    show,
)
from mcp_ilp.formats.lists.costs import read_costs

Placer = Annotated[str, typer.Option(metavar="NAME", help="auto, combinatorial or milp.")]


def place(
    loaded: Loaded,
    cost: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A name and a cost on each line.")
    ] = None,
    backend: Placer = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    solver: SolverName = "cbc",
    save: SaveMatrix = None,
    as_json: AsJson = False,
) -> int:
    """Find the fewest, or the cheapest, equations to actuate."""
    loaded.protect(save)
    system = loaded.system
    costs = None if cost is None else read_costs(system, cost, loaded.options.encoding)
    placement = mcp_ilp.place(system, costs, backend, time_limit=time_limit, solver=solver)
    show(system, as_json, lambda: _text(placement), placement.to_dict)
    save_matrix(placement.solution, save)
    return EXIT[placement.status]


def repair(
    loaded: Loaded,
    backend: Placer = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    solver: SolverName = "cbc",
    as_json: AsJson = False,
) -> int:
    """Find the fewest forbidden equations to allow so that the system is feasible."""
    result = mcp_ilp.repair(loaded.system, backend, time_limit=time_limit, solver=solver)
    show(loaded.system, as_json, lambda: _text(result), result.to_dict)
    return EXIT[result.status]


def _text(choice: Choice) -> str:
    credit = f"\nFound by the {choice.backend} back end, and verified." if choice.found else ""
    return f"{choice}{credit}"


def roles(loaded: Loaded, as_json: AsJson = False) -> int:
    """Say which equations always, sometimes or never need an input of their own."""
    system = loaded.system
    found = (system, mcp_ilp.roles(system), status := mcp_ilp.solve(system).status)
    show(system, as_json, lambda: describe_roles(*found), lambda: roles_document(*found))
    return EXIT[status]
