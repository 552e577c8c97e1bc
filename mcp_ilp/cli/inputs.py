"""The FILE argument and the input options, which every command on a system shares."""

import glob
import inspect
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from mcp_ilp.cli.options import LIST, option, switch
from mcp_ilp.errors import InputError
from mcp_ilp.formats import read
from mcp_ilp.formats.bundles import set_of
from mcp_ilp.formats.lists.equations import apply_lists, files_in, targets_listed
from mcp_ilp.formats.options import Options, conditions
from mcp_ilp.formats.registry import NAMES
from mcp_ilp.formats.text.numbers import parse_real
from mcp_ilp.host.files import require_writable
from mcp_ilp.problem.candidates import OUTPUTS
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed, whole_lists

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}
_reading = partial(option, rich_help_panel="Reading the file")
_reading_switch = partial(switch, rich_help_panel="Reading the file")


@dataclass(frozen=True)
class Loaded:
    system: System
    options: Options  # for the command's further files
    paths: tuple[Path, ...]

    def aimed(self, goal: str, lists: list[str] | None) -> tuple["Loaded", dict[str, Any]]:
        """With the files of --targets, and the keywords for that option and for --goal."""
        if lists is None:
            return self, {"goal": goal}
        text = ",".join(lists)
        targets, notes = targets_listed(self.system, text, encoding=self.options.encoding)
        paths = (*self.paths, *map(Path, files_in(text)))
        loaded = Loaded(self.system._noted(*notes), self.options, paths)
        return loaded, {"goal": goal, "targets": targets}

    def protect(self, *outputs: Path | None, others: Sequence[Path | None] = ()) -> None:
        """Refuse outputs that cannot be written, or are input files or the command's `others`."""
        inputs = [path for path in (*self.paths, *others) if path and path.exists()]
        for output in filter(None, outputs):
            require_writable(output)
            if output.exists() and any(map(output.samefile, inputs)):
                raise InputError(f"{output} is an input of this command; choose another name")


def load(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The file with the system, or - for standard input."),
    ],
    F: Path | None = _reading(
        "FILE", "A second file with F. Without any, F is the identity.", "--F", "--E"
    ),
    forbid: list[str] | None = option("LIST", f"Equations that no input may enter: {LIST}."),
    allow: list[str] | None = option("LIST", "The only equations that an input may enter."),
    observe: bool = switch("--observe", "Ask for sensors, not inputs. The lists then name states."),
    value: list[str] | None = option(
        "NAME=NUMBER", "Give free parameters a value, as in k=2,m=1/3. May be repeated."
    ),
    format: str | None = _reading(
        "NAME",
        f"Read FILE in this format: {', '.join(NAMES)}. By default it is recognised.",
        autocompletion=lambda: list(NAMES),
    ),
    var: list[str] | None = _reading(
        "ROLE=NAME", "Say which variable of a MATLAB file or a script is which, as in A=sys.J."
    ),
    tolerance: float = _reading("SIZE", "Entries up to this size count as zero.", default=0.0),
    transpose: bool = _reading_switch(
        "--transpose", "Transpose A and F, which reverses a network's arcs."
    ),
    directed: bool | None = _reading_switch(
        "--directed/--undirected",
        "Whether a network's edges act one way or both, whatever the file says.",
    ),
    header: bool | None = _reading_switch(
        "--header/--no-header", "Whether a table's first row holds the names of its columns."
    ),
    columns: str | None = _reading(
        "FROM,TO", "The columns of an edge list that hold the arcs, by name or from 1."
    ),
    lone_nodes: bool = _reading_switch(
        "--lone-nodes", "In an edge list, a line with one name is a node without arcs."
    ),
    separator: str | None = _reading(
        "CHAR", "What separates a table's cells: a character, tab or space."
    ),
    encoding: str | None = _reading(
        "NAME", "The encoding of a text that is not Unicode, as in cp1252."
    ),
    sheet: str | None = _reading("NAME", "The sheet of a workbook to read."),
    weights: str | None = _reading(
        "COLUMN", "The column or attribute with the values of a network's arcs; 0 is no arc."
    ),
    where: list[str] | None = _reading(
        "COLUMN=VALUES", "Keep only the links with one of these values there, as in Type=S,Sp."
    ),
    self_loops: bool = _reading_switch(
        "--self-loops", "Give every node of a network an arc to itself."
    ),
    random_weights: int | None = _reading(
        "SEED", "Draw a weight between 0 and 1 for each arc of a network, with this seed."
    ),
    laplacian: bool = _reading_switch(
        "--laplacian",
        "Take the consensus network x' = -L x, so that place selects leaders. This chooses the "
        "exact sense.",
    ),
    dt: str | None = _reading(
        "STEP",
        "The model is in discrete time with this step, or with an unknown one if STEP is "
        "'unknown'. 0 is continuous time. This overrules the file, and converts nothing.",
    ),
    free_values: bool = _reading_switch(
        "--free-values", "Make the value of each part of a netlist a free parameter."
    ),
) -> Loaded:
    roles = assignments(var, "--var")
    options = Options(
        format=format,
        variables={("F" if role == "E" else role): name for role, name in roles},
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
        dt=dt,
        free_values=free_values,
    )
    system = read(
        file,
        F,
        **asdict(options),
        self_loops=self_loops,
        random_weights=random_weights,
        laplacian=laplacian,
    )
    if value:
        system = _with_values(system, value, file)
    if observe:
        dropped = "; the forbidden equations play no part" if system.forbidden_mask.any() else ""
        system = system.dual()._noted(f"observability: the dual system{dropped}")
    lists = (",".join(forbid) if forbid else None, ",".join(allow) if allow else None)
    system = apply_lists(system, *lists, encoding=encoding)
    paths = (file, F, *set_of(file, F is not None).values(), *map(Path, files_in(*lists)))
    return Loaded(system, options, (*filter(None, paths), *system._files))


def _with_values(system: System, given: list[str], file: Path) -> System:
    values = _by_name(given, "--value")
    try:
        return system.with_values(values)
    except InputError as error:
        raise type(error)(f"--value for {file}: {error}") from None


def scales(given: list[str] | None) -> dict[str, Any] | None:
    """What is no number is passed on as text, to be refused by the name of its state."""
    texts = _by_name(given or [], "--scale")
    return {name: parse_real(text.strip()) or text for name, text in texts.items()} or None


def _by_name(given: list[str], flag: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, text in assignments([x for each in given for x in _items(each)], flag):
        if name in values:
            raise InputError(f"{flag} gives {name!r} two values; remove one")
        values[name] = text
    return values


def _items(text: str) -> list[str]:
    """A comma between brackets does not split.

    >>> _items("k=2,a=atan2(1,2)")
    ['k=2', 'a=atan2(1,2)']
    """
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += character
    return items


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


_Parameter = partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
_ALIKE = typer.Argument(metavar="FILE...", help="The files, all read alike.")
_FILES = _Parameter("file", annotation=Annotated[list[Path], _ALIKE])
_FULL = _Parameter("full", annotation=bool, default=switch("--full", "Print long lists whole."))


def on_system(command: Callable[..., int]) -> Callable[..., None]:
    """Give a command the parameters of `load` in place of its first: a Loaded, or several."""
    file, *shared = inspect.signature(load).parameters.values()
    first, *own = inspect.signature(command).parameters.values()
    takes_one = first.annotation is Loaded

    @wraps(command)
    def run(file: Any, full: bool, **arguments: Any) -> None:
        options = {each.name: arguments.pop(each.name) for each in shared}
        options["observe"] |= arguments.get("among") == OUTPUTS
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
