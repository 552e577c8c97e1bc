"""Turn a user's list of equations into a mask."""

from __future__ import annotations

import warnings
from collections.abc import Container, Iterable, Sized
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Mask, Sparse, filled_rows, mask_of
from mcp_ilp.problem.names import Names

Selection: TypeAlias = Iterable[str | int] | Mask
GROUPS = (":differential", ":algebraic", ":actuated", ":measured", ":forbidden", ":all")


class Groups(NamedTuple):
    """What the groups of a system's equations are made from."""

    F: Sparse
    B: Sparse | None
    forbidden: Mask
    letter: str  # of B

    def mask(self, name: str) -> Mask:
        if name in (":differential", ":algebraic"):
            return filled_rows(self.F) ^ (name == ":algebraic")
        if name in (":forbidden", ":all"):
            return self.forbidden | (name == ":all")
        if name not in GROUPS:
            raise InputError(f"unknown group {name!r}; the groups are {', '.join(GROUPS)}")
        if self.B is None:
            raise InputError(f"{name} needs a {self.letter}, and the system has none")
        return filled_rows(self.B)


def is_group(item: Any, names: Container[Any]) -> bool:
    """An equation that has the name of a group comes first."""
    return isinstance(item, str) and item.startswith(":") and item not in names


def select(selection: Any, names: Names, noun: str, groups: Groups | None = None) -> Mask:
    """The mask for names, 0-based positions and any `groups`, or for a Boolean vector.

    `noun` is for messages.
    """
    n = len(names)
    if isinstance(selection, str | Integral) and not isinstance(selection, bool):
        selection = [selection]
    if not isinstance(selection, Iterable) or isinstance(selection, dict):
        raise InputError(f"expected a list of {noun}s, by name or position, not {selection!r}")
    if getattr(selection, "ndim", 1) != 1:
        raise InputError(f"a list of {noun}s must have one dimension")
    if n > 2 and isinstance(selection, Sized) and len(selection) == n and _is_binary(selection):
        raise InputError(
            f"{n} zeros and ones would be taken as positions; for a mask use True and False"
        )
    if isinstance(selection, np.ndarray) and selection.dtype.kind in "iu":
        for extreme in (selection.min(initial=0), selection.max(initial=0)):
            position_of(extreme, names, noun)
        return mask_of(selection, n)
    if isinstance(selection, np.ndarray) and selection.dtype == np.bool_:
        return _flags(selection, n, noun)
    items = list(selection)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if hasattr(selection, "items") and set(map(str, selection.keys())) == set(names):  # type: ignore[attr-defined]
            return select([str(name) for name, flag in selection.items() if flag], names, noun)
        return _flags(items, n, noun)
    mask = np.zeros(n, dtype=np.bool_)
    for item in items:
        if groups and is_group(item, names):
            mask |= groups.mask(item)
        else:
            mask[position_of(item, names, noun)] = True
    return mask


def has_positions(selection: Any) -> bool:
    items = selection if isinstance(selection, Iterable) else [selection]
    return any(isinstance(item, Integral) and not isinstance(item, bool) for item in items)


def warn_of_positions(selection: Any, nodes: Names) -> None:
    """Where a typed number is the name of one node and the position of another."""
    for item in selection if isinstance(selection, list | tuple | set) else [selection]:
        if type(item) is int and nodes.find(str(item)) not in (None, item):
            message = f"{item} is taken as a position, so as the node {nodes[item]!r}"
            warnings.warn(f"{message}; for the node {item} write '{item}'", stacklevel=3)
            return


def position_of(item: Any, names: Names, noun: str) -> int:
    """The position of one name or 0-based position."""
    if isinstance(item, str):
        position = names.find(item)
        if position is None:
            raise InputError(f"no {noun} is named {str(item)!r}{_hint(item, names)}")
        return position
    if isinstance(item, bool) or not isinstance(item, Integral):
        raise InputError(f"{item!r} is neither the name nor the position of any {noun}")
    if not 0 <= int(item) < len(names):
        raise InputError(f"no {noun} has position {item}; positions run from 0 to {len(names) - 1}")
    return int(item)


def _is_binary(items: Iterable[Any]) -> bool:
    return all(isinstance(x, Integral) and not isinstance(x, bool) and x in (0, 1) for x in items)


def _flags(flags: Any, n: int, noun: str) -> Mask:
    if len(flags) != n:
        raise InputError(f"a Boolean mask needs one value for each {noun}: {n}, not {len(flags)}")
    return np.array(flags, dtype=np.bool_)


def _hint(name: str, names: Names) -> str:
    if len(names) <= 6:
        return f"; the names are {', '.join(map(repr, names))}"
    from difflib import get_close_matches

    close = get_close_matches(name, names[:20_000], n=1, cutoff=0.8)
    suggestion = f" (the closest is {close[0]!r})" if close else ""
    return f"{suggestion}; the names run from {names[0]!r} to {names[-1]!r}"
