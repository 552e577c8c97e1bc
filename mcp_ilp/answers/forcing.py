"""Forcing orders and counterexamples, of which a proof in the strong sense is made."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from mcp_ilp.problem.arrays import Indices, Mask, Sparse, entry_rows
from mcp_ilp.problem.system import System
from mcp_ilp.words import SHOWN, listed, printable

MOST_PRINTED = 40  # values of a counterexample


class Order(NamedTuple):
    """Each row in turn is closed by its column of `[A - zF | B]`, in which `B` starts at n."""

    rows: Indices
    columns: Indices

    def to_dict(self) -> dict[str, Any]:
        return {"rows": self.rows.tolist(), "columns": self.columns.tolist()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Counterexample:
    """Whole numbers on the patterns, with which some rows of `[A - zF | B]` add up to zero."""

    z: int
    rows: Indices
    A: Sparse
    F: Sparse
    B: Sparse | None = None  # None if no admissible one enters these rows

    def entries(self) -> dict[str, list[tuple[int, int, int]]]:
        """By matrix the row, column and value of each nonzero in `rows`. The others are 1."""
        matrices = {"A": self.A, "F": self.F, "B": self.B}
        parts = {letter: M[self.rows].tocoo() for letter, M in matrices.items() if M is not None}
        return {
            letter: list(zip(*(a.tolist() for a in (self.rows[x.row], x.col, x.data)), strict=True))
            for letter, x in parts.items()
        }

    def to_dict(self) -> dict[str, Any]:
        values = {letter: list(map(list, each)) for letter, each in self.entries().items()}
        return {"z": self.z, "rows": self.rows.tolist(), **values}


def counterexample(system: System, fort: Mask, z: int, B: Sparse | None = None) -> Counterexample:
    """For a fort at z = 0 or 1. In each column its rows get 1, 1, ..., and one minus their sum."""
    A, F = system.A.astype(np.int64), system.F.astype(np.int64)
    if z == 0:
        A = _cancelling(A, fort)
    else:
        pencil = A + F
        wanted = _cancelling(pencil, fort)
        # An entry m of A - F is m - 0, 0 - (-m), 2m - m or 1 - 1, as the patterns allow.
        a, f = (_at(wanted, pencil, part) for part in (A, F))
        is_a_shared, is_f_shared = (_at(pencil, pencil, part) == 2 for part in (A, F))
        in_A, in_F = (fort[entry_rows(part)] for part in (A, F))
        A.data[in_A] = np.where(a == 0, 1, np.where(is_a_shared, 2 * a, a))[in_A]
        F.data[in_F] = np.where(f == 0, 1, np.where(is_f_shared, f, -f))[in_F]
    values = None if B is None else _cancelling(B, fort)
    return Counterexample(z=z, rows=np.flatnonzero(fort), A=A, F=F, B=values)


def _cancelling(pattern: Sparse, fort: Mask) -> Sparse:
    """Values on the pattern that cancel in the fort. Only one that is alone there is zero."""
    inside = np.flatnonzero(fort[entry_rows(pattern)])
    counts = np.bincount(pattern.indices[inside], minlength=pattern.shape[1])
    last = np.zeros(pattern.shape[1], dtype=np.int64)
    np.maximum.at(last, pattern.indices[inside], inside)
    data = np.ones(pattern.nnz, dtype=np.int64)
    data[last[counts > 0]] = 1 - counts[counts > 0]
    return sp.csr_array((data, pattern.indices.copy(), pattern.indptr.copy()), pattern.shape)


def _at(values: Sparse, whole: Sparse, part: Sparse) -> Indices:
    """From values in the order of the entries of `whole`, those at the entries of `part`."""
    every, some = (entry_rows(x).astype(np.int64) * x.shape[1] + x.indices for x in (whole, part))
    return np.asarray(values.data[every.searchsorted(some)])


def describe_counterexample(system: System, example: Counterexample) -> list[str]:
    words, names = system.words, system.equations
    matrices = [M for M in (example.A, example.F, example.B) if M is not None]
    if len(example.rows) > SHOWN or sum(M[example.rows].nnz for M in matrices) > MOST_PRINTED:
        return [f"  The JSON form has such values, with z = {example.z}."]
    lines = []
    for letter, entries in example.entries().items():
        values = []
        for row, column, value in entries:
            other = f"{words.signal}{column + 1}" if letter == "B" else system.states[column]
            place = listed([other, names[row]] if system.is_dual else [names[row], other])
            values.append(f"{words.matrix if letter == 'B' else letter}[{place}] = {value}")
        if values and (example.z or letter != "F"):
            lines.append(printable(f"    {', '.join(values)}"))
    if not lines:
        return [f"  That is so at z = {example.z}, whatever the values are."]
    return [f"  For example at z = {example.z}, with", *lines]
