"""From any file to a System."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.formats import bundles, remarks
from mcp_ilp.formats.matrices.triplets import Triplets, as_matrices
from mcp_ilp.formats.matrices.workspace import choose_variables, single_matrix
from mcp_ilp.formats.networks.adjacency import adjacency, weighted
from mcp_ilp.formats.networks.weights import as_argument
from mcp_ilp.formats.options import (
    STAYS_CONTINUOUS,
    Network,
    Options,
    Workspace,
    conditions,
    given_step,
)
from mcp_ilp.formats.source import Source
from mcp_ilp.limits import require_filled
from mcp_ilp.problem.networks import LOOPS_OR_LAPLACIAN
from mcp_ilp.problem.nonlinear import is_linearised
from mcp_ilp.problem.system import System
from mcp_ilp.problem.time_steps import Step, describe_time
from mcp_ilp.problem.values import ONLY_PATTERN, Values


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
    weights: str | int | None = None,
    where: Mapping[Any, Any] | str | None = None,
    self_loops: bool = False,
    random_weights: int | None = None,
    laplacian: bool = False,
    dt: float | bool | str | None = None,
    free_values: bool = False,
) -> System:
    """Read a system from a file.

    The format is recognised by content. The keywords settle what a file leaves open, and one that
    does not apply to the file is refused. They are the command line's options of the same names.

    Parameters
    ----------
    path : str or path
        The file, or "-" for standard input.
    F : str or path, optional
        A second file with `F`.
    format : str, optional
        Such as "matrix" or "edges". The page on files lists all.
    variables : mapping, optional
        Which variable or sheet has which role, as in `{"A": "sys.J"}`. The roles are A, F, B, C, M,
        D, K, states and equations. Its flag is `--var`.
    tolerance : float
        Entries up to this size count as zero.
    transpose : bool
        Transpose `A` and `F`, which reverses a network's arcs.
    directed : bool, optional
        Whether a network's edges act one way or both, whatever the file says.
    header : bool, optional
        Whether a table's first row holds the names of its columns.
    columns : pair, optional
        The columns of an edge list with the source and the target, by name or from 1.
    lone_nodes : bool
        In an edge list, a line with one name is a node without arcs.
    separator : str, optional
        The character between a table's cells.
    encoding : str, optional
        That of a text that is not Unicode, as in "cp1252".
    sheet : str, optional
        The sheet of a workbook to read.
    weights : str or int, optional
        The column or attribute with the values of a network's arcs; 0 is no arc.
    where : mapping or str, optional
        Keep only the links of some kinds, as `{"Type": ["S", "Sp"]}` or "Type=S,Sp" does.
    self_loops : bool
        Give every node of a network an arc to itself.
    random_weights : int, optional
        Draw a weight for each arc of a network, with this seed.
    laplacian : bool
        Take the consensus network `x' = -L x`, with the Laplacian L of the arcs.
    dt : float, True or str, optional
        The step of a model in discrete time, whatever the file says. True or "unknown" is an
        unknown step, and 0 is continuous time. The matrices are not converted.
    free_values : bool
        Make the value of each part of a netlist a free parameter, with the part's name.

    Returns
    -------
    System
        Its `notes` say how the file was taken.

    Raises
    ------
    InputError
        With the cause and the place, also if the file could mean two things.

    Examples
    --------
    >>> from mcp_ilp import read
    >>> read("examples/spring.json").states
    ['x', 'v', 'f']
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
        weights=weights,
        where=conditions(where or {}),
        dt=dt,
        free_values=free_values,
    )
    if self_loops and laplacian:
        raise InputError(LOOPS_OR_LAPLACIAN)
    table_is = None if F is None else "matrix"
    given_F, F_note, F_doubt = (None, "", None) if F is None else read_matrix(F, "F", options)
    with (file := Source.open(path, encoding)).located():
        in_set = bundles.set_of(path, F is not None)  # then the variables are its files
        source, content = bundles.parse(
            file, replace(options, variables={}) if in_set else options, table_is
        )
        if source is file:
            content = bundles.with_its_set(source, content, options, F is not None)
        system = _assemble(source, content, given_F, options)
        if dt is not None:
            system = _with_step(source, system, given_step(dt))
        source.require_decoded(
            name for names in (system.equations, system.states) for name in names
        )
    name = "standard input" if str(path) == "-" else Path(path).name
    kind, *more = source.all_notes
    notes = [f"{name}: {kind}", *more, F_note, *remarks.on_placeholder(system.values.A)]
    notes += [f"entries up to {tolerance:g} count as zero"] if tolerance else []
    notes += ["A and F are transposed"] if transpose else []
    if doubt := source.doubt or F_doubt:
        system = system._with(values=system.values._replace(A=system.values.A.unsure()))
        notes.append(doubt + ONLY_PATTERN)
    system = system._with(notes=tuple(filter(None, notes)))
    with file.located():
        system = system.with_self_loops() if self_loops else system
        system = system if random_weights is None else system.with_random_weights(random_weights)
        return system.with_laplacian() if laplacian else system


def read_matrix(
    path: str | os.PathLike[str], role: str, options: Options
) -> tuple[Any, str, str | None]:
    """The matrix in a file of its own, a note on it, and any doubt about its values.

    An F is triplets if A is.
    """
    table_is = "triplets" if (role, options.format) == ("F", "triplets") else "matrix"
    with (file := Source.open(path, options.encoding)).located():
        own = Options(separator=options.separator, encoding=options.encoding)
        source, content = bundles.parse(file, own, table_is, is_further=True)
        if isinstance(content, Workspace):
            content = single_matrix(content, role, options)
        if isinstance(content, Network | System):
            raise InputError(f"{role} must be a matrix: MATLAB, NumPy, Matrix Market, CSV or xlsx")
    return content, f"{role} from {Path(path).name}: {'; '.join(source.all_notes)}", source.doubt


def _assemble(source: Source, content: Any, F: Any, options: Options) -> System:
    if isinstance(content, System | Network) and F is not None:
        raise InputError("a separate F goes only with a file that holds A as a matrix")
    if isinstance(content, System):
        return content
    if isinstance(content, Network):
        return _from_network(source, content, options)
    return _from_matrices(source, content, F, options)


def _with_step(source: Source, system: System, step: Step) -> System:
    if step is not None and system.dt is None and is_linearised(system.assumptions):
        raise InputError(f"it was linearised from differential equations, so {STAYS_CONTINUOUS}")
    source.notes.append(f"the matrices are taken as they stand, in {describe_time(step)}, by --dt")
    return system._with(dt=step)


def _from_network(source: Source, network: Network, options: Options) -> System:
    nodes, tails, heads = network.nodes, network.tails, network.heads
    ends = (tails, heads) if options.transpose else (heads, tails)
    require_filled(len(nodes), 2 * len(tails))
    if network.weights is None:
        A = adjacency(*ends, len(nodes))
    else:
        A = weighted(source, *ends, network.weights, len(nodes))
    column = network.unused_weights
    unused = None if column is None else f"--weights {as_argument(column)}"
    source.notes += remarks.on_lookalikes(nodes)
    return System(A, equations=nodes, states=nodes)._with(is_network=True, _unused_weights=unused)


def _from_matrices(source: Source, content: Any, F: Any, options: Options) -> System:
    if isinstance(F, Triplets) and not isinstance(content, Triplets):
        [F] = as_matrices(F)
    if isinstance(content, Triplets):
        content, F = (
            as_matrices(content, F) if isinstance(F, Triplets) else (*as_matrices(content), F)
        )
    parts = {"A": content}
    if isinstance(content, Workspace):
        overruled = {**options.variables, "F": ""} if F is not None else options.variables
        parts = choose_variables(source, content, replace(options, variables=overruled))
    signals = parts.pop("inputs", None), parts.pop("outputs", None)
    matrices = [value for value in (*parts.values(), F) if sp.issparse(value)]
    if sp.issparse(main := parts["K" if "K" in parts else "A"]):
        require_filled(main.shape[0], 2 * sum(matrix.nnz for matrix in matrices))
    source.notes += remarks.on_parameters(x for x in (*parts.values(), F) if isinstance(x, Values))
    if "K" in parts:
        if F is not None or options.transpose:
            raise InputError("a second-order model takes no separate F and cannot be transposed")
        if given_step(options.dt) is not None:
            raise InputError(f"M q'' + D q' + K q has derivatives, so {STAYS_CONTINUOUS}")
        source.notes.append("second order: the equations x' = v come first, forbidden by default")
        system = System.from_second_order(**{"D": None, **parts}, tolerance=options.tolerance)
        system._name_signals(*signals)
        return system
    parts |= {} if F is None else {"F": F}
    if options.transpose:
        parts |= {key: parts[key].T for key in parts.keys() & {"A", "F"}}
    system = System(**parts, tolerance=options.tolerance)
    system._name_signals(*signals)
    if "states" in parts and "equations" not in parts and system.F.nnz == system.F.diagonal().sum():
        system = system._with(equations=system.states)
        source.notes.append("F is diagonal, so each equation has the label of its state")
    return system
