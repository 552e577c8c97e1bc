"""What a user may say about a file, and what a reader gives back."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from mcp_ilp.errors import InputError, require_choice
from mcp_ilp.problem.arrays import Floats, Indices
from mcp_ilp.problem.matrices import require_tolerance
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.time_steps import UNKNOWN, Step, as_step

ROLES = ("A", "F", "B", "C", "M", "D", "K", "states", "equations", "inputs", "outputs")
STAYS_CONTINUOUS = (
    "the model is in continuous time, and dt does not convert it; leave dt out, or give the "
    "model as F x[k+1] = A x[k] + B u[k]"
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read`; docs/formats.md explains each."""

    format: str | None = None
    variables: Mapping[str, str] = field(default_factory=dict)
    tolerance: float = 0.0
    transpose: bool = False
    directed: bool | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    lone_nodes: bool = False
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    weights: str | int | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # see `conditions`
    free_values: bool = False
    dt: float | bool | str | None = None  # see `given_step`

    def __post_init__(self) -> None:
        kinds = {
            "variables": Mapping,
            "columns": list | tuple | None,
            "separator": str | None,
            "sheet": str | None,
            "weights": str | int | None,
        }
        for name, kind in kinds.items():
            if not isinstance(getattr(self, name), kind):
                raise InputError(f"{name} cannot be {getattr(self, name)!r}")
        for role in self.variables:
            require_choice("role for a variable", role, ROLES)
        if self.columns is not None and len(self.columns) != 2:
            raise InputError("columns must name two columns: the source and the target")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"the separator must be one character, not {self.separator!r}")
        require_tolerance(self.tolerance)
        given_step(self.dt)

    def given(self) -> list[str]:
        """The names of the options that differ from their defaults."""
        default = Options()
        return [name for name, value in vars(self).items() if value != getattr(default, name)]


def given_step(dt: Any) -> Step:
    """The option `dt`, which may be text as on the command line.

    >>> [given_step(dt) for dt in ("0.5", "0", "unknown", "1/50", 2)]
    [0.5, None, True, 0.02, 2.0]
    """
    if isinstance(dt, str):
        if dt.strip().lower() in (UNKNOWN, "true"):
            return True
        above, slash, below = dt.partition("/")
        with suppress(ValueError, ZeroDivisionError):
            if step := float(above) / float(below if slash else 1):
                return as_step(step)
            if not re.match(r"[^eE]*[1-9]", above):  # else it is too small for a float
                return None
    return as_step(dt, repr(UNKNOWN))


def conditions(where: Any) -> dict[str, list[str]]:
    """For each column, the values that a link may have there, as text.

    >>> conditions("Type=S,Sp"), conditions({4: 2})
    ({'Type': ['S', 'Sp']}, {'4': ['2']})
    """
    if isinstance(where, str) and "=" in where:
        column, _, values = where.partition("=")
        line = " ".join(values.splitlines())
        cells = next(csv.reader([line], skipinitialspace=True), None) or [""]
        where = {column.strip(): [value.strip() for value in cells]}
    if not isinstance(where, Mapping):
        raise InputError(f"where needs a column and its values, as in Type=S,Sp, not {where!r}")
    found = {}
    for column, given in where.items():
        is_list = isinstance(given, list | tuple | set)
        found[str(column)] = sorted(set(map(str, given if is_list else [given])))
        if not found[str(column)]:
            raise InputError(f"where lists no value for {column!r}")
    return found


@dataclass
class Network:
    """Arcs between positions in `nodes`. An undirected edge is there both ways."""

    nodes: Names
    tails: Indices
    heads: Indices
    weights: Floats | None = None  # if they are known to be weights
    unused_weights: str | None = None  # else a column or attribute that may hold them


@dataclass
class Workspace:
    """Named matrices and lists of labels. A struct's fields are named `struct.field`."""

    values: dict[str, Any]  # or an Unloaded, or an Unreadable
    load: Callable[[Collection[str]], Mapping[str, Any]] = lambda _: {}  # gives the Unloaded

    def take(self, names: Collection[str]) -> list[Any]:
        """The values of these variables, loaded now if they were not yet."""
        if lacking := [name for name in names if isinstance(self.values[name], Unloaded)]:
            loaded = self.load(lacking)
            self.values |= {name: loaded[name] for name in lacking}
        return [self.values[name] for name in names]


class Unloaded(NamedTuple):
    """A large matrix that may never be needed."""

    shape: tuple[int, ...]


class Unreadable(NamedTuple):
    kind: str  # as in "ss object"


Content: TypeAlias = Any  # a System, a Network, a Workspace or a matrix
