"""A matrix with the numbers and formulas that it was given."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from mcp_ilp.errors import InputError
from mcp_ilp.limits import MAX_DIGITS
from mcp_ilp.problem.arrays import Indices, Sparse, entry_rows
from mcp_ilp.problem.patterns import from_csr, from_entries

# A NumPy or Python number, a Fraction, or a SymPy formula that is rational in its symbols
# and in the square roots of -1 and of RADICANDS.
Value: TypeAlias = Any
Data: TypeAlias = NDArray[Any]

MOST_BITS = int(MAX_DIGITS * math.log2(10))
ONLY_PATTERN = ", so only the zero pattern is kept"  # ends the note on a doubtful number
RADICANDS = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)


class Entries(NamedTuple):
    rows: Indices
    columns: Indices
    data: Data


@dataclass(frozen=True, eq=False)
class Values:
    """A pattern, and a value for each of its nonzeros in their order. Without any, each is 1."""

    pattern: Sparse
    data: Data | None = None
    is_flipped: bool = False  # it stands for the transpose, which is not made until it is needed
    origins: frozenset[tuple[str, Any]] = frozenset()  # the user's SymPy symbols, with their names
    terms: frozenset[tuple[Any, Any]] = frozenset()  # what symbols such as sin(x) stand for

    @classmethod
    def of(cls, rows: Any, columns: Any, data: Any, shape: tuple[int, int]) -> Values:
        """From nonzero values in distinct places. A list may hold values of any kind."""
        if isinstance(data, list):
            data = np.fromiter(data, dtype=object, count=len(data))
        places = np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32)
        order = sp.csr_array((np.arange(len(places[0])), places), shape=shape)
        pattern = from_csr(order.indptr, order.indices, shape)
        return cls(pattern, None if data is None else data[order.data])

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.pattern.shape
        return (columns, rows) if self.is_flipped else (rows, columns)

    @property
    def T(self) -> Values:
        return replace(self, is_flipped=not self.is_flipped)

    @property
    def are_ones(self) -> bool:
        """Whether the pattern says all that there is to say."""
        return self.data is None or bool((self.data == 1).all())

    @property
    def formulas(self) -> list[Value]:
        if self.data is None or self.data.dtype != object:
            return []
        return [value for value in self.data if is_formula(value)]

    @cached_property
    def parameters(self) -> set[str]:
        return {part.name for part in parts_of(self.formulas) if part.is_Symbol}

    @cached_property
    def radicands(self) -> set[int]:
        """The numbers whose square roots occur: -1, and primes."""
        if self.data is None or self.data.dtype != object:
            return {-1} if self.data is not None and self.data.imag.any() else set()
        numbers = {-1 for value in self.data if not is_formula(value) and value.imag}
        return numbers.union(*map(_radicands, parts_of(self.formulas)))

    def first_unusable(self) -> tuple[int, int] | None:
        """The row and column of an entry of which all that is known is that it is not zero."""
        rows, columns, data = self.entries()
        if data.dtype == object:
            unusable = np.array([not is_usable(value) for value in data])
        else:
            sizes = np.abs([data.real, data.imag]).astype(float, copy=False)
            unusable = (~np.isfinite(sizes) | (sizes == math.ulp(0.0))).any(axis=0)
        return next(((int(rows[k]), int(columns[k])) for k in np.flatnonzero(unusable)), None)

    def entries(self) -> Entries:
        rows, columns = entry_rows(self.pattern), self.pattern.indices
        data = np.ones(len(rows)) if self.data is None else self.data
        return Entries(columns, rows, data) if self.is_flipped else Entries(rows, columns, data)

    def __iter__(self) -> Iterator[tuple[int, int, Value]]:
        rows, columns, data = self.entries()
        return zip(rows.tolist(), columns.tolist(), data, strict=True)

    def upright(self) -> Values:
        """The same matrix, with a `pattern` that is its own and not that of its transpose."""
        return self._rebuilt(self.entries(), self.shape) if self.is_flipped else self

    def take(self, rows: Indices | None, columns: Indices | None = None) -> Values:
        """The submatrix of these distinct rows and columns, in this order. None takes all."""
        *places, data = self.entries()
        shape = list(self.shape)
        for side, wanted in enumerate((rows, columns)):
            if wanted is not None:
                position = np.full(shape[side], -1)
                position[wanted] = np.arange(len(wanted))
                places[side], shape[side] = position[places[side]], len(wanted)
        kept = (places[0] >= 0) & (places[1] >= 0)
        part = Entries(places[0][kept], places[1][kept], data[kept])
        return self._rebuilt(part, (shape[0], shape[1]))

    def only(self, numbers: Indices) -> Values:
        """The matrix with just these of its `entries`."""
        return self._rebuilt(Entries(*(part[numbers] for part in self.entries())), self.shape)

    def unsure(self) -> Values:
        """The same pattern, with values of which nothing is known."""
        return replace(self, data=np.full(self.pattern.nnz, np.nan))

    def _rebuilt(self, entries: Entries, shape: tuple[int, int]) -> Values:
        data = None if self.data is None else entries.data
        values = Values.of(entries.rows, entries.columns, data, shape)
        return replace(values, origins=self.origins, terms=self.terms)


class Coefficients(NamedTuple):
    """The values of a system's matrices."""

    A: Values
    F: Values
    B: Values | None
    C: Values | None


def is_formula(value: Value) -> bool:
    return hasattr(type(value), "free_symbols")  # on the value, asking would compute them


def parts_of(formulas: Iterable[Value]) -> set[Value]:
    """The formulas and all that they are made of. A part that they share is visited once."""
    found, pending = set(), list(formulas)
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += part.args
    return found


def require_distinct(origins: Iterable[tuple[str, Any]]) -> None:
    """Parameters go by name, so refuse two that SymPy tells apart by their assumptions."""
    first: dict[str, Any] = {}
    for name, symbol in origins:
        if first.setdefault(name, symbol) != symbol:
            raise InputError(
                f"two different symbols are named {name!r}, as when only one is declared positive "
                "or real; use one symbol, or two names"
            )


def _radicands(part: Value) -> set[int]:
    if part.is_Pow and not part.exp.is_Integer:
        return {prime for prime in RADICANDS if part.base % prime == 0}
    return set() if part.args or part.is_Symbol or part.is_Rational else {-1}


def is_usable(value: Value) -> bool:
    """Not where all that is known is "nonzero". The smallest float stands for all below it."""
    if is_formula(value):
        return True
    if isinstance(value, int | Fraction):
        return max(abs(value.numerator), value.denominator).bit_length() <= MOST_BITS
    return all(
        math.isfinite(x) and abs(float(x)) != math.ulp(0.0) for x in (value.real, value.imag)
    )


def as_fraction(value: Value) -> Fraction:
    """A real number exactly. A float is the shortest decimal that prints it.

    >>> as_fraction(0.1), as_fraction(np.float32(0.1))
    (Fraction(1, 10), Fraction(1, 10))
    """
    if isinstance(value, int | Fraction):
        return Fraction(value)
    if is_formula(value):
        return Fraction(int(value.p), int(value.q))
    return Fraction(str(value))


def with_diagonal(matrix: Values) -> Values:
    """A square matrix with 1 in place of each zero on its diagonal."""
    lacking, shape = np.flatnonzero(~matrix.pattern.diagonal()), matrix.shape
    if matrix.data is None:
        return replace(matrix, pattern=matrix.pattern + from_entries(lacking, lacking, shape))
    ones = Values.of(lacking, lacking, np.ones(len(lacking), dtype=matrix.data.dtype), shape)
    return joined(shape, (0, 0, 1, matrix), (0, 0, 1, ones))


def joined(shape: tuple[int, int], *blocks: tuple[int, int, int, Values]) -> Values:
    """The matrix with each block, times its sign, at its first row and column."""
    rows, columns, data = [], [], []
    for top, left, sign, block in blocks:
        part = block.entries()
        rows.append(part.rows + top)
        columns.append(part.columns + left)
        data.append(part.data if sign > 0 else -part.data)
    if not {part.dtype for part in data} <= {np.dtype(float), np.dtype(complex)}:
        data = [np.fromiter(part, dtype=object, count=len(part)) for part in data]  # no rounding
    whole = Values.of(np.concatenate(rows), np.concatenate(columns), np.concatenate(data), shape)
    origins = frozenset(x for *_, block in blocks for x in block.origins)
    terms = frozenset(x for *_, block in blocks for x in block.terms)
    return replace(whole, origins=origins, terms=terms)
