"""The command check."""

from pathlib import Path
from typing import Annotated

import typer

import mcp_ilp
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT
from mcp_ilp.cli.inputs import Loaded, choice
from mcp_ilp.cli.output import (
    NEGATIVE,
    SUCCESS,
    AsJson,
    Sense,
    TimeLimit,
    searching,
    show,
)
from mcp_ilp.formats.reading import read_matrix
from mcp_ilp.problem.labelled import fitted, without_default_index
from mcp_ilp.problem.senses import STRONG, STRUCTURAL
from mcp_ilp.problem.values import ONLY_PATTERN
from mcp_ilp.questions.check import METHODS
from mcp_ilp.questions.on_model import on_model


def check(
    loaded: Loaded,
    matrix: Annotated[
        Path | None,
        typer.Option(
            "--B",
            "--C",
            metavar="FILE",
            help="A file with B (with --observe, with C). By default the system's own.",
        ),
    ] = None,
    method: Annotated[
        str,
        choice(
            METHODS,
            "Test by the graph (if exact, by eigenvectors; if strong, by forcing), or by ranks.",
        ),
    ] = "graph",
    sense: Sense = STRUCTURAL,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
) -> int:
    """Test whether given inputs are enough.

    B has a row for each equation and a column for each input. If it does not make the system
    controllable, the report says what is missing.
    """
    system, B = loaded.system, None
    if matrix is not None:
        letter, tolerance = system.words.matrix, loaded.options.tolerance
        values, note, doubt = read_matrix(matrix, letter, loaded.options)
        system.notes = (*system.notes, note)
        values = values if system.is_dual else without_default_index(values)
        rows, columns = (None, system.equations) if system.is_dual else (system.equations, None)
        try:
            B = fitted(values, letter, rows, columns, tolerance)
            if doubt:
                B = B.unsure()
                system.notes = (*system.notes, doubt + ONLY_PATTERN)
        except mcp_ilp.InputError as error:
            raise mcp_ilp.InputError(f"{matrix}: {error}") from None
    inputs = system.values.B if B is None else B.T if system.is_dual else B
    with searching(time_limit):
        result = mcp_ilp.check(system, inputs, method, sense=sense, time_limit=time_limit)
    if sense == STRONG:
        mcp_ilp.verify(system, result)
    tried = None
    holds_always = result.singular or result.missing_inputs
    if sense == STRUCTURAL and not holds_always and inputs is not None:
        tried = on_model(system, inputs, result.controllable, not inputs.are_ones)
    show(system, as_json, result.__str__, result.to_dict, tried)
    return SUCCESS if result else NEGATIVE
