"""The commands solve and plot."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import mcp_ilp
from mcp_ilp.answers.documents import header
from mcp_ilp.backends import BACKENDS
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.cli.inputs import Loaded
from mcp_ilp.cli.output import (
    EXIT,
    SUCCESS,
    UNSETTLED,
    AsJson,
    SaveMatrix,
    SolverName,
    TimeLimit,
    save_matrix,
    show,
)
from mcp_ilp.errors import require_choice


def solve(
    loaded: Loaded,
    backend: Annotated[
        str, typer.Option(metavar="NAME", help="combinatorial, milp, paper (as printed) or both.")
    ] = "combinatorial",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    solver: SolverName = "cbc",
    save: SaveMatrix = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the MILP as .lp or .mps.")
    ] = None,
    as_json: AsJson = False,
) -> int:
    """Find the fewest inputs, or the equations at fault."""
    require_choice("back end", backend, (*BACKENDS, "both"))
    loaded.protect(save, export)
    system = loaded.system
    if export is not None:
        try:
            mcp_ilp.export_model(system, export, time_limit=time_limit, solver=solver)
        except mcp_ilp.InfeasibleError as error:
            print(f"{export} was not written: {error}", file=sys.stderr)
    if backend == "both":
        both = mcp_ilp.cross_validate(system, time_limit=time_limit, solver=solver)
        solution = both.solutions["combinatorial"]
        show(system, as_json, both.__str__, both.to_dict)
        if not both.problems:
            save_matrix(solution, save)
        return EXIT[solution.status] if both.agree else UNSETTLED

    solution = mcp_ilp.solve(system, backend, time_limit=time_limit, solver=solver)
    if solution.status == "optimal" or (solution.status != "unknown" and backend != "paper"):
        mcp_ilp.verify(system, solution)
    if backend == "milp" and solution.status == "optimal":
        solution = replace(solution, paper_refuses=mcp_ilp.solve(system, "paper").paper_refuses)
    show(system, as_json, solution.__str__, solution.to_dict)
    save_matrix(solution, save)
    return EXIT[solution.status]


def plot(
    loaded: Loaded,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PICTURE", help="A .png, .pdf or .svg file.")
    ],
    view: Annotated[str, typer.Option(metavar="NAME", help="pattern, blocks or both.")] = "both",
    as_json: AsJson = False,
) -> int:
    """Draw the pattern in DM block order, and the order of the blocks."""
    from mcp_ilp.plotting.saving import picture_format, save_figure

    picture_format(output)
    loaded.protect(output)
    system, solution = loaded.system, mcp_ilp.solve(loaded.system)
    save_figure(mcp_ilp.plot(system, solution, view=view), output)
    facts = {"status": solution.status, "picture": str(output)}
    show(system, as_json, solution.__str__, lambda: {**header("plot", system), **facts})
    print(f"Wrote {output}", file=sys.stderr)
    return SUCCESS
