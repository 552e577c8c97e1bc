"""The FILE argument and the input options, which every command on a system shares."""

import glob
import inspect
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from mcp_ilp.errors import InputError
from mcp_ilp.formats import read
from mcp_ilp.formats.bundles import set_of
from mcp_ilp.formats.lists.equations import apply_lists, files_in
from mcp_ilp.formats.options import Options, conditions
from mcp_ilp.formats.registry import NAMES
from mcp_ilp.host.files import require_writable
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed, whole_lists

LIST = "names, row numbers, @FILE, :differential, :algebraic or :actuated, with commas between"
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class Loaded:
    system: System
    options: Options  # for the command's further files
    paths: tuple[Path, ...]

    def protect(self, *outputs: Path | None, others: Sequence[Path | None] = ()) -> None:
        """Refuse outputs that cannot be written, or are input files or the command's `others`."""
        inputs = [path for path in (*self.paths, *others) if path and path.exists()]
        for output in filter(None, outputs):
            require_writable(output)
            if output.exists() and any(map(output.samefile, inputs)):
                raise InputError(f"{output} is an input of this command; choose another name")


def option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


def _reading(*names: str, **settings: Any) -> Any:
    return typer.Option(*names, **settings, show_default=False, rich_help_panel="Reading the file")


class GroupedHelp(TyperCommand):
    """Typer groups options only in its boxed help, for which Rich would be imported."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[Any]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            title = getattr(parameter, "rich_help_panel", None) or usual
            groups.setdefault(title, []).append(parameter.get_help_record(ctx))
        for title in filter(groups.get, groups):
            with formatter.section(title):
                formatter.write_dl(groups[title])


def choice(values: tuple[str, ...], help: str) -> Any:
    """An option with a few values, which the shell completes. The library refuses any other."""
    return typer.Option(metavar="|".join(values), help=help, autocompletion=lambda: list(values))


def load(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The file with the system, or - for standard input."),
    ],
    F: Annotated[
        Path | None,
        _reading(
            "--F",
            "--E",
            metavar="FILE",
            help="A second file with F. Without any, F is the identity.",
        ),
    ] = None,
    forbid: Annotated[
        list[str] | None,
        option(metavar="LIST", help=f"Equations that no input may enter: {LIST}."),
    ] = None,
    allow: Annotated[
        list[str] | None, option(metavar="LIST", help="The only equations that an input may enter.")
    ] = None,
    observe: Annotated[
        bool, option("--observe", help="Ask for sensors, not inputs. The lists then name states.")
    ] = False,
    format: Annotated[
        str | None,
        _reading(
            metavar="NAME",
            help=f"Read FILE in this format: {', '.join(NAMES)}. By default it is recognised.",
            autocompletion=lambda: list(NAMES),
        ),
    ] = None,
    var: Annotated[
        list[str] | None,
        _reading(
            metavar="ROLE=NAME", help="Say which variable of a MATLAB file is which, as in A=sys.J."
        ),
    ] = None,
    tolerance: Annotated[
        float, _reading(metavar="SIZE", help="Entries up to this size count as zero.")
    ] = 0.0,
    transpose: Annotated[
        bool, _reading("--transpose", help="Transpose A and F, which reverses a network's arcs.")
    ] = False,
    directed: Annotated[
        bool | None,
        _reading(
            "--directed/--undirected",
            help="Whether a network's edges act one way or both, whatever the file says.",
        ),
    ] = None,
    header: Annotated[
        bool | None,
        _reading(
            "--header/--no-header",
            help="Whether a table's first row holds the names of its columns.",
        ),
    ] = None,
    columns: Annotated[
        str | None,
        _reading(
            metavar="FROM,TO",
            help="The columns of an edge list that hold the arcs, by name or from 1.",
        ),
    ] = None,
    lone_nodes: Annotated[
        bool,
        _reading(
            "--lone-nodes", help="In an edge list, a line with one name is a node without arcs."
        ),
    ] = False,
    separator: Annotated[
        str | None,
        _reading(metavar="CHAR", help="What separates a table's cells: a character, tab or space."),
    ] = None,
    encoding: Annotated[
        str | None,
        _reading(metavar="NAME", help="The encoding of a text that is not Unicode, as in cp1252."),
    ] = None,
    sheet: Annotated[
        str | None, _reading(metavar="NAME", help="The sheet of a workbook to read.")
    ] = None,
    weights: Annotated[
        str | None,
        _reading(
            metavar="COLUMN",
            help="The column or attribute with the values of a network's arcs; 0 is no arc.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        _reading(
            metavar="COLUMN=VALUES",
            help="Keep only the links with one of these values there, as in Type=S,Sp.",
        ),
    ] = None,
    self_loops: Annotated[
        bool, _reading("--self-loops", help="Give every node of a network an arc to itself.")
    ] = False,
) -> Loaded:
    options = Options(
        format=format,
        variables={
            ("F" if role == "E" else role): name for role, name in assignments(var, "--var")
        },
        tolerance=tolerance,
        transpose=transpose,
        directed=directed,
        header=header,
        columns=None if columns is None else [name.strip() for name in columns.split(",")],
        lone_nodes=lone_nodes,
        separator=_SEPARATORS.get(separator or "", separator),
        encoding=encoding,
        sheet=sheet,
        weights=weights,
        where=_conditions(where or []),
    )
    system = read(file, F, **asdict(options), self_loops=self_loops)
    if observe:
        dropped = "; the forbidden equations play no part" if system.forbidden_mask.any() else ""
        system = system.dual()._noted(f"observability: the dual system{dropped}")
    lists = (",".join(forbid) if forbid else None, ",".join(allow) if allow else None)
    system = apply_lists(system, *lists, encoding=encoding)
    paths = (file, F, *set_of(file, F is not None).values(), *map(Path, files_in(*lists)))
    return Loaded(system, options, tuple(filter(None, paths)))


def _conditions(given: list[str]) -> dict[str, list[str]]:
    """A column that is named twice may have the values of both."""
    merged: dict[str, list[str]] = {}
    for text in given:
        for column, values in conditions(text).items():
            merged[column] = merged.get(column, []) + values
    return merged


def assignments(given: list[str] | None, flag: str) -> list[tuple[str, str]]:
    """Split each KEY=VALUE."""
    for text in given or ():
        if "=" not in text:
            raise InputError(f"{flag} needs the form KEY=VALUE, not {text!r}")
    return [(key.strip(), value) for key, _, value in (text.partition("=") for text in given or ())]


def _matching(path: Path) -> list[Path]:
    """The files that a wildcard stands for, since the shells of Windows leave that to us."""
    if not re.search(r"[*?]", str(path)) or os.path.lexists(path):
        return [path]
    if not (found := glob.glob(str(path).replace("[", "[[]"))):  # there a bracket is no wildcard
        raise InputError(f"no file matches {path}")
    return list(map(Path, sorted(found)))


def _parameter(name: str, kind: Any, info: Any, **default: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[kind, info], **default
    )


_FILES = _parameter(
    "file", list[Path], typer.Argument(metavar="FILE...", help="The files, all read alike.")
)
_FULL = _parameter("full", bool, option("--full", help="Print long lists whole."), default=False)


def on_system(command: Callable[..., int]) -> Callable[..., None]:
    """Give a command the parameters of `load` in place of its first: a Loaded, or several."""
    file, *shared = inspect.signature(load).parameters.values()
    first, *own = inspect.signature(command).parameters.values()
    takes_one = first.annotation is Loaded

    @wraps(command)
    def run(file: Any, full: bool, **arguments: Any) -> None:
        options = {each.name: arguments.pop(each.name) for each in shared}
        with whole_lists(full):
            files = [x for each in ([file] if takes_one else file) for x in _matching(each)]
            if takes_one and len(files) > 1:
                names = listed([str(each) for each in files])
                raise InputError(f"this command takes one file, but {file} stands for {names}")
            loaded = [load(each, **options) for each in files]
            raise typer.Exit(command(loaded[0] if takes_one else loaded, **arguments))

    parameters = [
        each.replace(kind=each.KEYWORD_ONLY)
        for each in (file if takes_one else _FILES, *own, _FULL, *shared)
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
