"""The FILE argument and the input options, which every command on a system shares."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from mcp_ilp.errors import InputError
from mcp_ilp.formats import read
from mcp_ilp.formats.lists.equations import apply_lists
from mcp_ilp.formats.options import FORMATS, Options
from mcp_ilp.problem.system import System

_LIST = "names, row numbers, @FILE, :differential, :algebraic or :actuated, with commas between"
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class Loaded:
    system: System
    options: Options  # for the command's further files
    paths: tuple[Path, ...]

    def protect(self, *outputs: Path | None) -> None:
        """Refuse to write over an input file."""
        for output in outputs:
            if (
                output
                and output.exists()
                and any(p.exists() and output.samefile(p) for p in self.paths)
            ):
                raise InputError(f"{output} is an input of this command; choose another name")


def option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


def load(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The system; - is standard input.")],
    F: Annotated[Path | None, option("--F", "--E", metavar="FILE", help="A file with F.")] = None,
    forbid: Annotated[
        list[str] | None, option(metavar="LIST", help=f"No input here: {_LIST}.")
    ] = None,
    allow: Annotated[list[str] | None, option(metavar="LIST", help="Inputs only here.")] = None,
    observe: Annotated[
        bool, option("--observe", help="Outputs and states, for observability.")
    ] = False,
    format: Annotated[
        str | None, option(metavar="NAME", help=f"One of {', '.join(FORMATS)}.")
    ] = None,
    var: Annotated[
        list[str] | None, option(metavar="ROLE=NAME", help="Name a variable, as in A=sys.A1.")
    ] = None,
    tolerance: Annotated[float, option(help="Entries up to this size count as zero.")] = 0.0,
    transpose: Annotated[
        bool, option("--transpose", help="Transpose A and F; reverse arcs.")
    ] = False,
    directed: Annotated[
        bool | None, option("--directed/--undirected", help="Overrule the file.")
    ] = None,
    header: Annotated[bool | None, option("--header/--no-header", help="Of a table.")] = None,
    columns: Annotated[
        str | None, option(metavar="FROM,TO", help="Of an edge list, by name or number.")
    ] = None,
    lone_nodes: Annotated[
        bool, option("--lone-nodes", help="A line with one name is a node.")
    ] = False,
    separator: Annotated[
        str | None, option(metavar="CHAR", help="A character, tab or space.")
    ] = None,
    encoding: Annotated[str | None, option(metavar="NAME", help="Of text, if not Unicode.")] = None,
    sheet: Annotated[str | None, option(metavar="NAME", help="Of a workbook.")] = None,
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
    )
    system = read(file, F, **asdict(options))
    if observe:
        dropped = "; the forbidden equations play no part" if system.forbidden_mask.any() else ""
        system = system.dual()
        system.notes = (*system.notes, f"observability: the dual system{dropped}")
    lists = (None if given is None else ",".join(given) for given in (forbid, allow))
    system = apply_lists(system, next(lists), next(lists), encoding=encoding)
    return Loaded(system, options, (file,) if F is None else (file, F))


def assignments(given: list[str] | None, flag: str) -> list[tuple[str, str]]:
    """Split each KEY=VALUE."""
    for text in given or ():
        if "=" not in text:
            raise InputError(f"{flag} needs the form KEY=VALUE, not {text!r}")
    return [(key.strip(), value) for key, _, value in (text.partition("=") for text in given or ())]


def on_system(command: Callable[..., int]) -> Callable[..., None]:
    """Give a command the parameters of `load` in place of its first one."""
    file, *shared = inspect.signature(load).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def run(**arguments: Any) -> None:
        loaded = load(**{each.name: arguments.pop(each.name) for each in (file, *shared)})
        raise typer.Exit(command(loaded, **arguments))

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (file, *own, *shared)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
