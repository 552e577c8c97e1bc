"""What a user may say about a file, and what a reader gives back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from mcp_ilp.errors import InputError, require_choice
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.patterns import require_tolerance

ROLES = ("A", "F", "B", "C", "M", "D", "K", "states", "equations")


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

    def __post_init__(self) -> None:
        kinds = {
            "variables": Mapping,
            "columns": list | tuple | None,
            "separator": str | None,
            "sheet": str | None,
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

    def given(self) -> list[str]:
        """The names of the options that differ from their defaults."""
        default = Options()
        return [name for name, value in vars(self).items() if value != getattr(default, name)]


@dataclass
class Network:
    """Arcs between positions in `nodes`. An undirected edge is there both ways."""

    nodes: Names
    tails: Indices
    heads: Indices


@dataclass
class Workspace:
    """Named matrices and lists of labels. A struct's fields are named `struct.field`."""

    values: dict[str, Any]  # None for a variable of a kind that cannot be used


Content: TypeAlias = Any  # a System, a Network, a Workspace or a matrix
