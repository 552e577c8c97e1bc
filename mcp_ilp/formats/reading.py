"""From any file to a System."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats import registry, tables
from mcp_ilp.formats.matrices.workspace import choose_variables, single_matrix
from mcp_ilp.formats.networks.adjacency import adjacency
from mcp_ilp.formats.options import Content, Network, Options, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.system import System


def read(
    path: str | os.PathLike[str],
    F: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    variables: Mapping[str, str] | None = None,
    tolerance: float = 0.0,
    transpose: bool = False,
    directed: bool | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    lone_nodes: bool = False,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> System:
    """Read a system from a file, or from standard input for "-". `F` is a second file with `F`.

    The format is recognised by content. The keywords settle what a file leaves open, and are the
    command line's options of the same names. `System.notes` says how the file was taken.
    """
    options = Options(
        format=format,
        variables=variables or {},
        tolerance=tolerance,
        transpose=transpose,
        directed=directed,
        header=header,
        columns=columns,
        lone_nodes=lone_nodes,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
    )
    given_F, F_note = (None, "") if F is None else read_matrix(F, "F", options)
    source = Source.open(path, encoding)
    with source.located():
        content = _content(source, options, table_is_matrix=F is not None)
        system = _assemble(source, content, given_F, options)
        source.require_decoded(
            name for names in (system.equations, system.states) for name in names
        )
    name = "standard input" if str(path) == "-" else Path(path).name
    notes = [f"{name}: {source.notes[0]}", *source.notes[1:], F_note]
    notes += [f"entries up to {tolerance:g} count as zero"] if tolerance else []
    notes += ["A and F are transposed"] if transpose else []
    system.notes = tuple(filter(None, notes))
    return system


def read_matrix(path: str | os.PathLike[str], role: str, options: Options) -> tuple[Any, str]:
    """The matrix in a file of its own, and a note on it."""
    source = Source.open(path, options.encoding)
    with source.located():
        content = _content(source, Options(separator=options.separator), table_is_matrix=True)
        if isinstance(content, Workspace):
            content = single_matrix(content, role, options)
        if isinstance(content, Network | System):
            raise InputError(f"{role} must be a matrix: MATLAB, NumPy, Matrix Market, CSV or xlsx")
    return content, f"{role} from {Path(path).name}: {'; '.join(source.notes)}"


def _content(source: Source, options: Options, table_is_matrix: bool) -> Content:
    if not source.data or source.data.isspace():
        raise source.error("it is empty")
    chosen = (
        registry.recognise(source) if options.format is None else registry.named(options.format)
    )
    if chosen is None and table_is_matrix:
        chosen, options = registry.named("matrix"), replace(options, format="matrix")
    chosen = chosen or registry.named(tables.kind_of(source, options))
    content = chosen.read(source, options)
    _refuse_idle_options(options, chosen, content)
    return content


def _refuse_idle_options(options: Options, chosen: registry.Format, content: Content) -> None:
    useful = {"format", "encoding", *chosen.options}
    if isinstance(content, Workspace) or set(options.variables) <= set("FBC"):  # of further files
        useful.add("variables")
    for name in options.given():
        if name not in useful:
            raise InputError(f"the option {name} does not apply to this kind of file")


def _assemble(source: Source, content: Any, F: Any, options: Options) -> System:
    if isinstance(content, System | Network) and F is not None:
        raise InputError("a separate F goes only with a file that holds A as a matrix")
    if isinstance(content, System):
        return content
    if isinstance(content, Network):
        ends = (
            (content.tails, content.heads) if options.transpose else (content.heads, content.tails)
        )
        A = adjacency(*ends, len(content.nodes))
        system = System(A, equations=content.nodes, states=content.nodes)
        system.is_network = True
        return system

    parts = {"A": content}
    if isinstance(content, Workspace):
        overruled = {**options.variables, "F": ""} if F is not None else options.variables
        parts = choose_variables(source, content, replace(options, variables=overruled))
    if "K" in parts:
        if F is not None or options.transpose:
            raise InputError("a second-order model takes no separate F and cannot be transposed")
        source.notes.append("second order: the equations x' = v come first, forbidden by default")
        return System.from_second_order(**{"D": None, **parts}, tolerance=options.tolerance)
    parts |= {} if F is None else {"F": F}
    if options.transpose:
        parts |= {key: parts[key].T for key in parts.keys() & {"A", "F"}}
    system = System(**parts, tolerance=options.tolerance)
    if "states" in parts and "equations" not in parts and system.F.nnz == system.F.diagonal().sum():
        system.equations = system.states
        source.notes.append("F is diagonal, so each equation has the label of its state")
    return system
