"""The commands place, repair and roles."""

from pathlib import Path
from typing import Annotated

import typer

import mcp_ilp
from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.roles import describe_roles, roles_document
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.cli.inputs import Loaded, choice
from mcp_ilp.cli.output import (
    EXIT,
    AsJson,
    SaveMatrix,
    Sense,
    SolverName,
    TimeLimit,
    save_matrix,
    searching,
    show,
    unverified,
)
from mcp_ilp.formats.lists.costs import read_costs
from mcp_ilp.problem.senses import STRUCTURAL
from mcp_ilp.questions.choosing import PLACERS
from mcp_ilp.questions.on_model import solution_on_model

Placer = Annotated[
    str, choice(PLACERS, "The method. auto tries the fast combinatorial one, then the MILP.")
]


def place(
    loaded: Loaded,
    cost: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A file with an equation and its cost on each line."),
    ] = None,
    sense: Sense = STRUCTURAL,
    backend: Placer = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    solver: SolverName = "cbc",
    save: SaveMatrix = None,
    as_json: AsJson = False,
) -> int:
    """Find the fewest, or the cheapest, equations to actuate.

    An equation is actuated if an input enters it. Where solve counts the signals, place counts
    the places at which they act.
    """
    loaded.protect(save)
    system = loaded.system
    costs = None if cost is None else read_costs(system, cost, loaded.options.encoding)
    with searching(time_limit):
        placement = mcp_ilp.place(
            system, costs, backend, time_limit=time_limit, solver=solver, sense=sense
        )
    _show(system, placement, as_json)
    save_matrix(placement.solution, save)
    return EXIT[placement.status]


def repair(
    loaded: Loaded,
    sense: Sense = STRUCTURAL,
    backend: Placer = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    solver: SolverName = "cbc",
    as_json: AsJson = False,
) -> int:
    """Find the fewest forbidden equations to allow.

    Use it when solve says "infeasible", which means that no choice of inputs works.
    """
    with searching(time_limit):
        result = mcp_ilp.repair(
            loaded.system, backend, time_limit=time_limit, solver=solver, sense=sense
        )
    _show(loaded.system, result, as_json)
    return EXIT[result.status]


def _show(system: mcp_ilp.System, chosen: Choice, as_json: bool) -> None:
    credit = f"\nFound by the {chosen.backend} back end, and verified." if chosen.found else ""
    ending, tried = unverified(chosen.solution) or credit, solution_on_model(chosen.solution)
    show(system, as_json, lambda: f"{chosen}{ending}", chosen.to_dict, tried)


def roles(loaded: Loaded, as_json: AsJson = False) -> int:
    """Say which equations need an input of their own.

    There are usually many ways to use the fewest inputs. An equation has an input to itself
    always, sometimes or never among them.
    """
    system = loaded.system
    found = (system, mcp_ilp.roles(system), status := mcp_ilp.solve(system).status)
    show(system, as_json, lambda: describe_roles(*found), lambda: roles_document(*found))
    return EXIT[status]
