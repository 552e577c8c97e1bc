"""A pattern with sure and unsure entries, and forcing on it in linear time.

All rows start *open*. A column with exactly one entry in the open rows closes that row, if the
entry is sure to be nonzero. The rows that stay open are a *fort*.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from combinatorial.jit import kernel, prefetch
from combinatorial.pattern import Index, Mask, Pattern, workspace

# So a column can close a row exactly when its open entries add up to SURE.
SURE, UNSURE = 1, 2


class Forced(NamedTuple):
    rows: Index  # in the order in which they were closed
    columns: Index  # which closed them
    is_open: Mask

    @property
    def is_complete(self) -> bool:
        return not self.is_open.any()


@dataclass(frozen=True, eq=False)
class Layer:
    matrix: Any  # CSR, of SURE and UNSURE
    is_open: Mask  # the other rows are closed from the start
    _transposed: list[Any] = field(default_factory=list)  # once made; shared by `within`

    @classmethod
    def of(cls, *patterns: Pattern) -> Layer:
        """The sum of one or two matrices without repeated entries. An entry of both may cancel."""
        first, *others = (pattern.to_scipy().astype(np.int8) for pattern in patterns)
        return cls(sum(others, first), np.ones(first.shape[0], dtype=np.bool_))

    @property
    def n(self) -> int:
        return len(self.is_open)

    @property
    def width(self) -> int:
        return int(self.matrix.shape[1])

    @cached_property
    def by_row(self) -> tuple[Index, Index, Any]:
        return _arrays(self.matrix)

    @property
    def by_column(self) -> tuple[Index, Index, Any]:
        if not self._transposed:
            self._transposed.append(self.matrix.tocsc())
        return _arrays(self._transposed[0])

    def within(self, rows: Mask) -> Layer:
        """With only these rows open."""
        return replace(self, is_open=self.is_open & rows)

    def with_inputs(self, B: Pattern) -> Layer:
        joined = sp.hstack([self.matrix, B.to_scipy().astype(np.int8)], format="csr")
        return Layer(joined, self.is_open)

    def force(self, actuated: Mask | None = None) -> Forced:
        """Close what can be closed, once the `actuated` rows are."""
        is_open = self.is_open.copy() if actuated is None else self.is_open & ~actuated
        rows, columns = workspace(self.n), workspace(self.n)
        tallies, ready = workspace(2 * self.width, 0), workspace(self.width)
        count = _force(*self.by_row, is_open, tallies, ready, rows, columns)
        return Forced(rows[:count], columns[:count], is_open)

    def after(self, actuated: Mask | None = None) -> Layer:
        """What forcing leaves."""
        return self.within(self.force(actuated).is_open)

    def part(self, rows: Any) -> Layer:
        """These rows, with only the columns that can still close one of them."""
        is_open = self.is_open[rows]
        inner = self.matrix[rows]
        inner.data *= is_open.repeat(np.diff(inner.indptr))
        inner.eliminate_zeros()
        useful = np.zeros(self.width, dtype=np.bool_)
        useful[inner.indices[inner.data == SURE]] = True
        return Layer(inner[:, np.flatnonzero(useful)], is_open)


def layers_of(A: Pattern, F: Pattern) -> tuple[Layer, Layer]:
    """`A - zF` for z = 0, and for every other z."""
    return Layer.of(A), Layer.of(A, F)


def layers_needing_inputs(layers: tuple[Layer, Layer]) -> list[Layer]:
    """Those that need inputs. If `F` lies within `A`, what closes the second closes the first."""
    at_zero, elsewhere = layers
    rivals = [elsewhere] if at_zero.matrix.nnz == elsewhere.matrix.nnz else layers
    return [layer for layer in map(Layer.after, rivals) if layer.is_open.any()]


def _arrays(matrix: Any) -> tuple[Index, Index, Any]:
    indptr, indices = (np.ascontiguousarray(x, np.int32) for x in (matrix.indptr, matrix.indices))
    return indptr, indices, matrix.data


@kernel
def _force(
    indptr: Index,
    indices: Index,
    kinds: Any,
    is_open: Mask,
    tallies: Index,  # for each column the sum of its open entries, and the XOR of their rows
    ready: Index,
    rows: Index,
    columns: Index,
) -> int:
    for row in range(len(is_open)):
        if is_open[row]:
            for entry in range(indptr[row], indptr[row + 1]):
                tallies[2 * indices[entry]] += kinds[entry]
                tallies[2 * indices[entry] + 1] ^= row
    head = tail = count = 0
    for column in range(len(ready)):
        if tallies[2 * column] == SURE:
            ready[tail] = column
            tail += 1

    while head < tail:
        if head + 8 < tail:
            prefetch(indptr, tallies[2 * ready[head + 8] + 1])
        column = ready[head]
        head += 1
        if tallies[2 * column] == SURE:
            row = tallies[2 * column + 1]
            is_open[row], rows[count], columns[count] = False, row, column
            count += 1
            for entry in range(indptr[row], indptr[row + 1]):
                other = indices[entry]
                tallies[2 * other] -= kinds[entry]
                tallies[2 * other + 1] ^= row
                if tallies[2 * other] == SURE:
                    ready[tail] = other
                    tail += 1
    return count
