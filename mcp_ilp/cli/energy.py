"""The commands energy and tradeoff."""

import math
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mcp_ilp
from mcp_ilp.answers import energy_tables
from mcp_ilp.answers.energy import describe_basis
from mcp_ilp.cli import options
from mcp_ilp.cli.checking import inputs_given
from mcp_ilp.cli.inputs import Loaded, scales
from mcp_ilp.cli.options import choice, option, switch
from mcp_ilp.cli.output import SUCCESS, searching, show, write_outputs
from mcp_ilp.formats.exports.graphs import GRAPHS
from mcp_ilp.host.files import require_suffix
from mcp_ilp.problem.candidates import AMONG, EQUATIONS, facing
from mcp_ilp.problem.transfer import Transfer
from mcp_ilp.questions.tradeoff import TIME_LIMIT
from mcp_ilp.questions.verify_energy import audit_energy
from mcp_ilp.words import listed, shown_of, whole_lists

if TYPE_CHECKING:
    import pandas as pd

    from mcp_ilp.harness.reporting.layout import Table

MOST_ROWS = 30  # on the screen, unless --full is given
CANDIDATES = "the allowed equations, the model's own inputs, or its own outputs"


def energy(
    loaded: Loaded,
    matrix: Path | None = options.MATRIX,
    entered: list[str] | None = options.ENTERED,
    result: Path | None = option("FILE", "In place of B, what solve or place printed with --json."),
    each: bool = switch("--each", "Make a table of what each single actuator achieves."),
    among: str = choice(AMONG, f"For --each, {CANDIDATES}.", EQUATIONS),
    horizon: float | None = options.HORIZON,
    targets: list[str] | None = options.TARGETS,
    scale: list[str] | None = options.SCALE,
    time_limit: float = options.TIME_LIMIT,
    outputs: list[Path] | None = options.OUTPUTS,
    as_json: bool = options.AS_JSON,
) -> int:
    """Find how much energy given inputs need.

    The energy is the least integral of u² that moves the states a distance of 1. The report has it
    for the hardest direction and on average, and names that direction.
    """
    if sum(map(bool, (matrix, entered, result, each))) > 1:
        words = loaded.system.words
        raise mcp_ilp.InputError(
            f"give only one of --{words.matrix}, --{words.input}s, --result and --each"
        )
    if among != EQUATIONS and not each:
        raise mcp_ilp.InputError("--among goes with --each")
    loaded, terms = _with_terms(loaded, horizon, targets, scale)
    loaded.protect(*outputs or (), others=[matrix, result])
    if each:
        return _each(loaded, among, terms, time_limit, outputs or [], as_json)
    inputs: Any
    system, inputs = inputs_given(loaded, matrix, entered)
    if result is not None:
        inputs = mcp_ilp.read_result(result, system)
    elif inputs is None:
        words = system.words
        raise mcp_ilp.InputError(
            f"the system has no {words.matrix} of its own; give --{words.matrix}, "
            f"--{words.input}s or --result, or ask for --each"
        )
    with searching(time_limit):
        found = mcp_ilp.energy(system, inputs, **terms, time_limit=time_limit)
        audit = audit_energy(found.system, found, quickly=True)
    show(found.system, as_json, lambda: f"{found}\n{audit}", found.to_dict)
    write_outputs(found.system, outputs, found.to_frame())
    return SUCCESS


def _each(
    loaded: Loaded,
    among: str,
    terms: dict[str, Any],
    time_limit: float,
    outputs: list[Path],
    as_json: bool,
) -> int:
    from mcp_ilp.harness.reporting.layout import Table

    system = facing(loaded.system, among)
    if among != EQUATIONS and any(path.suffix.lower() in GRAPHS for path in outputs):
        raise mcp_ilp.InputError(
            f"graphs have no node for {among}; write a table, with -o FILE.csv"
        )
    with searching(time_limit):
        frame = mcp_ilp.energy_of_each(system, **terms, among=among, time_limit=time_limit)
    caption = energy_tables.caption_of_each(system, frame)
    table = Table("energies", caption, energy_tables.cells_of_each(frame), 1, is_whole=True)
    _show_table(system, terms, frame, table, as_json)
    write_outputs(system, outputs, _finite(frame))
    return SUCCESS


def tradeoff(
    loaded: Loaded,
    among: str = choice(AMONG, f"Choose among {CANDIDATES}.", EQUATIONS),
    measure: str = options.MEASURE,
    up_to: int | None = option("K", "The largest number in the table; by default that of all."),
    horizon: float | None = options.HORIZON,
    targets: list[str] | None = options.TARGETS,
    scale: list[str] | None = options.SCALE,
    time_limit: float = option("SECONDS", "For all searches together.", default=TIME_LIMIT),
    outputs: list[Path] | None = option(
        "FILE",
        "Write the figure (.pdf, .png, .svg) or the table (.csv, .xlsx, .md, .tex, .txt). May be "
        "repeated.",
        "--output",
        "-o",
    ),
    as_json: bool = options.AS_JSON,
) -> int:
    """Show the energy against the number of actuators.

    A row has the best set of its size. The first has the fewest that work at all, which often need
    far too much energy to be of use.
    """
    from mcp_ilp.harness.reporting.layout import Table
    from mcp_ilp.harness.reporting.table_files import SUFFIXES, write_rows
    from mcp_ilp.plotting.saving import METADATA, save_figure

    pictures = [f".{kind}" for kind in METADATA]
    suffixes = [require_suffix(path, [*pictures, *SUFFIXES]) for path in outputs or ()]
    loaded, terms = _with_terms(loaded, horizon, targets, scale)
    loaded.protect(*outputs or ())
    system = facing(loaded.system, among)
    with searching(time_limit):
        frame = mcp_ilp.tradeoff(
            system, measure, **terms, among=among, up_to=up_to, time_limit=time_limit
        )
    caption = energy_tables.caption_of_tradeoff(system, frame)
    cells = energy_tables.cells_of_tradeoff(frame)
    _show_table(system, terms, frame, table := Table("tradeoff", caption, cells, 2), as_json)
    for path, suffix in zip(outputs or (), suffixes, strict=True):
        if suffix in pictures:
            save_figure(mcp_ilp.plot(system, frame), path)
        else:
            with whole_lists():
                rows = _finite(frame).assign(chosen=frame["chosen"].map(listed))
            write_rows(rows, table, path)
        print(f"Wrote {path}", file=sys.stderr)
    return SUCCESS


def _with_terms(
    loaded: Loaded, horizon: float | None, targets: list[str] | None, scale: list[str] | None
) -> tuple[Loaded, dict[str, Any]]:
    loaded, aim = loaded.aimed("control", targets)
    return loaded, {"horizon": horizon, "targets": aim.get("targets"), "scale": scales(scale)}


def _show_table(
    system: mcp_ilp.System,
    terms: dict[str, Any],
    frame: "pd.DataFrame",
    table: "Table",
    as_json: bool,
) -> None:
    from mcp_ilp.harness.reporting.layout import as_text

    transfer, shown = Transfer.asked(system, **terms), shown_of(len(table.cells), MOST_ROWS)
    lines = [as_text(replace(table, cells=table.cells[:shown]).trimmed()).rstrip()]
    if more := len(table.cells) - shown:
        lines.append(f"and {more:,} more rows; --full lists all")
    lines += describe_basis(system, transfer, frame.attrs["dimension"])
    document = partial(energy_tables.table_document, table.name, system, transfer, frame)
    show(system, as_json, lambda: "\n".join(lines), document)


def _finite(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Other programs read an empty cell, but few an infinite number."""
    return frame.replace([math.inf, -math.inf], math.nan)
