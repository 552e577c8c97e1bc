"""The commands place and repair."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import mcp_ilp
from mcp_ilp.answers.listing import Listing
from mcp_ilp.answers.placement import Choice
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.cli.inputs import Loaded, choice, option
from mcp_ilp.cli.output import (
    EXIT,
    SUCCESS,
    UNSETTLED,
    AsJson,
    Outputs,
    SaveMatrix,
    SenseName,
    SolverName,
    TimeLimit,
    save_matrix,
    searching,
    show,
    unverified,
    write_outputs,
)
from mcp_ilp.errors import TimeLimitError
from mcp_ilp.formats.lists.costs import read_costs
from mcp_ilp.questions.on_model import answer_on_model, sets_on_model
from mcp_ilp.senses import placer_names

LISTED = 20
Placer = Annotated[
    str, choice(placer_names(), "The method. auto tries the fast combinatorial one, then the MILP.")
]


def place(
    loaded: Loaded,
    cost: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A file with an equation and its cost on each line."),
    ] = None,
    survive: Annotated[
        int, typer.Option(metavar="K", help="Still work after the loss of any K actuators.")
    ] = 0,
    every: Annotated[
        bool,
        typer.Option("--all", help="List the sets with no equation to spare, the cheapest first."),
    ] = False,
    limit: Annotated[
        int | None,
        option(metavar="COUNT", help=f"How many sets --all lists at most; by default {LISTED}."),
    ] = None,
    sense: SenseName = "structural",
    backend: Placer = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    solver: SolverName = "cbc",
    save: SaveMatrix = None,
    outputs: Outputs = None,
    as_json: AsJson = False,
) -> int:
    """Find the fewest, or the cheapest, equations to actuate.

    An equation is actuated if an input enters it. Where solve counts the signals, place counts
    the places at which they act.
    """
    if limit is not None and (not every or limit < 1):
        raise mcp_ilp.InputError("--limit goes with --all, and must be 1 or more")
    if every and save is not None:
        raise mcp_ilp.InputError(
            f"--save-{loaded.system.words.matrix} writes one set, so it does not go with --all"
        )
    loaded.protect(save, *outputs or (), others=[cost])
    system = loaded.system
    costs = None if cost is None else read_costs(system, cost, loaded.options.encoding)
    options: dict[str, Any] = {"cost": costs, "backend": backend, "survive": survive}
    options |= {"time_limit": time_limit, "solver": solver, "sense": sense}
    listing = _listing(system, options, limit or LISTED) if every else Listing([], False)
    if listing.placements:
        doubt = next(filter(None, map(unverified, listing.placements)), "")
        tried = sets_on_model(listing.placements)
        show(system, as_json, lambda: f"{listing}{doubt}", listing.to_dict, tried)
        write_outputs(system, outputs, listing)
        return UNSETTLED if listing.has_more is None else SUCCESS
    with searching(time_limit):
        placement = mcp_ilp.place(system, **options)
    _show(system, placement, as_json)
    save_matrix(placement.solution, save)
    write_outputs(system, outputs, placement)
    if listing.has_more is None and placement.found:
        print("The time limit passed before any set was listed; this is one.", file=sys.stderr)
        return UNSETTLED
    return EXIT[placement.status]


def _listing(system: mcp_ilp.System, options: dict[str, Any], most: int) -> Listing:
    found = list[mcp_ilp.Placement]()
    with searching(options["time_limit"]):
        try:
            for placement in mcp_ilp.placements(system, **options):
                if len(found) == most:
                    return Listing(found, True)
                found.append(placement)
        except TimeLimitError:
            return Listing(found, None)
    return Listing(found, False)


def repair(
    loaded: Loaded,
    sense: SenseName = "structural",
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
    ending, tried = unverified(chosen) or credit, answer_on_model(chosen)
    show(system, as_json, lambda: f"{chosen}{ending}", chosen.to_dict, tried)
