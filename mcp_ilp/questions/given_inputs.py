"""From the inputs that a user gives, as a matrix or by their equations, to a `B`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence, Set
from numbers import Number
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.problem.candidates import own_inputs
from mcp_ilp.problem.labelled import aligned_values, without_default_index
from mcp_ilp.problem.patterns import from_entries
from mcp_ilp.problem.selection import is_group, position_of
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values, joined
from mcp_ilp.words import listed


def given_inputs(system: System, B: Any) -> Values:
    """`B` is a matrix, None for the system's own, or a list with an item for each input."""
    if B is None and system.B is None:
        raise InputError(f"the system has no {system.words.matrix} of its own; give one")
    if isinstance(B, Solution | Choice):
        raise InputError("to check a result, give its B, or the inputs of its solution")
    if (items := _listed(system, B)) is not None:
        own, items, remark = split_own(system, items)
        if remark:
            warnings.warn(remark, stacklevel=3)
        inputs = [rows for item in items for rows in _inputs(system, item)]
        rows = np.array([row for each in inputs for row in each], dtype=np.int64)
        columns = np.arange(len(inputs)).repeat([len(each) for each in inputs])
        return with_own(system, own, Values(from_entries(rows, columns, (system.n, len(inputs)))))
    if isinstance(B, list | tuple) and len(B) != system.n and all(map(_is_number, B)):
        advice = f"list {system.words.equation}s by their names"
        if system.is_network:
            absent = [number for number in B if str(number) not in system.equations]
            advice = f"and there is no node {absent[0]}" if absent else "and as nodes they repeat"
        raise InputError(
            f"a list of numbers is a column of B, so it needs {system.n} rows, not {len(B)}; "
            f"{advice}"
        )
    if system.is_network:  # its nodes may be 0, 1, ... in any order, without a frame meaning them
        B = without_default_index(B)
    return aligned_values(system.values.B if B is None else B, "B", system.equations, None)


def split_own(system: System, items: list[Any]) -> tuple[list[int], list[Any], str]:
    """The columns of the model's `B` that the items name, the other items, and any remark.

    A name that an equation has too means the input only if the list needs that to be all inputs.
    """
    names, words = system.input_names, system.words
    named = [item for item in items if isinstance(item, str) and item in names]
    both = [name for name in named if name in system.equations]
    if len(both) < len(named) == len(items):
        both = []
    own = [names.find(name) or 0 for name in dict.fromkeys(named) if name not in both]
    rest = [x for x in items if not isinstance(x, str) or x not in named or x in both]
    unclear = [name for name in both if not _is_dedicated(system, name)]
    remark = f"{listed(unclear)}: taken as the {words.equation}, not the {words.input} of that name"
    return own, rest, remark if unclear else ""


def with_own(system: System, own: list[int], others: Values) -> Values:
    """These columns of the model's `B`, and then the others."""
    if not own:
        return others
    B = own_inputs(system, np.array(own))
    whole = joined((system.n, len(own) + others.shape[1]), (0, 0, 1, B), (0, len(own), 1, others))
    if B.data is None:
        return Values(whole.pattern)
    if np.bincount(others.pattern.indices).max(initial=0) > 1:
        raise InputError(
            f"the model's own {system.words.input}s have gains, and one that is given by a list of "
            f"{system.words.equation}s has none; give all of them as a matrix"
        )
    return whole if others.shape[1] else B


def _is_dedicated(system: System, name: str) -> bool:
    """Whether the input of this name enters just the equation of this name."""
    column = own_inputs(system, np.array([system.input_names.find(name)]))
    return system.equations.take(column.entries().rows) == [name]


def _listed(system: System, B: Any) -> list[Any] | None:
    """The items, unless `B` stands for a matrix, as n numbers or rows of them always do."""
    if isinstance(B, str):
        return [B]
    if isinstance(B, Set):
        return sorted(B, key=str)
    if sp.issparse(B) or not (isinstance(B, Sequence) or getattr(B, "ndim", None) == 1):
        return None
    items = list(B)
    cells = [cell for item in items for cell in (item if _is_sequence(item) else [item])]
    if all(isinstance(cell, str) for cell in cells) and (cells or len(items) != system.n):
        return items
    if not system.is_network or not _are_nodes(system, items):
        return None
    are_tuples = all(isinstance(x, tuple) and str(x) in system.equations for x in items)
    if len(items) != system.n or are_tuples or not all(map(_is_number, cells)):
        return items
    if len(cells) == len(items):  # rows of several numbers are plainly a matrix
        message = "these numbers, one for each node, are taken as B; give nodes as a set"
        warnings.warn(message, stacklevel=4)
    return None


def _are_nodes(system: System, items: list[Any]) -> bool:
    """Whether the items are distinct nodes, or lists of nodes."""
    names = (str(node) for item in items for node in _members(system, item))
    are_nodes = all(name in system.equations for name in names)
    return are_nodes and len(set(map(str, items))) == len(items)


def _inputs(system: System, item: Any) -> list[list[int]]:
    """The rows of the item's input. A group on its own has an input for each of its rows."""
    if is_group(item, system.equations):
        return [[row] for row in _rows(system, item)]
    return [[row for member in _members(system, item) for row in _rows(system, member)]]


def _rows(system: System, name: Any) -> list[int]:
    if is_group(name, system.equations):
        return list(np.flatnonzero(system.with_forbidden(name).forbidden_mask))
    name = str(name) if system.is_network else name
    return [position_of(name, system.equations, system.words.equation)]


def _members(system: System, item: Any) -> Iterable[Any]:
    is_node = isinstance(item, tuple) and str(item) in system.equations
    members: Iterable[Any] = item if _is_sequence(item) and not is_node else [item]
    return members


def _is_sequence(item: Any) -> bool:
    return isinstance(item, list | tuple | set | np.ndarray)


def _is_number(item: Any) -> bool:
    return isinstance(item, Number | np.bool_)
