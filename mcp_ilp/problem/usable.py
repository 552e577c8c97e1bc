"""Refusing an entry that cannot be calculated with, and saying where it is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

from mcp_ilp.errors import InputError
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.values import ONLY_PATTERN, Coefficients, Values
from mcp_ilp.words import Words


class Model(Protocol):
    """A `System`, for the modules that it imports itself."""

    values: Coefficients
    equations: Names
    states: Names
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]

    @property
    def words(self) -> Words: ...


def require_usable(system: Model, matrices: Mapping[str, Values | None], user: str) -> None:
    """Refuse an entry of which all that is known is that it is not zero.

    `matrices` go by their fields in `Coefficients`, and `user` is what needs their numbers.
    """
    for field, matrix in matrices.items():
        if matrix is not None and (entry := matrix.first_unusable()):
            letter, place = locate_entry(system, field, *entry)
            doubts = [note for note in system.notes if note.endswith(ONLY_PATTERN)]
            cause = (
                doubts[0] if doubts else "it is undefined, infinite, or beyond the range of a float"
            )
            raise InputError(f"{user} needs numbers, and {letter} has none for {place}: {cause}")


def locate_entry(system: Model, field: str, row: int, column: int) -> tuple[str, str]:
    """The user's letter for a matrix, which swaps B and C in a dual, and a row and a column."""
    left = row + 1 if field == "C" else repr(system.equations[row])
    right = column + 1 if field == "B" else repr(system.states[column])
    swapped = {"B": "C", "C": "B"} if system.words.matrix == "C" else {}
    return swapped.get(field, field), f"{left} and {right}"
