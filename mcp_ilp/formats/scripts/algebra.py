"""Matrices of exact numbers and formulas, within a budget that keeps any script quick."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, product
from typing import Literal

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.limits import MAX_SCRIPT_STEPS, require_size
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import Terms
from mcp_ilp.problem.equations.linearising import Cells
from mcp_ilp.problem.values import Value, is_formula

_OPERATION = 20  # steps that arithmetic on one entry counts for


@dataclass(frozen=True, eq=False)
class Matrix:
    """The last four fields say how it behaves in Python; MATLAB's all have the defaults."""

    shape: tuple[int, int]
    cells: Cells  # the nonzeros: numbers as they were typed, or formulas
    axes: Literal[0, 1, 2] = 2  # a vector is kept as a row
    is_array: bool = False  # * and ^ go entry by entry
    is_float: bool = True  # else an entry that is assigned may be cut to a whole number
    is_view: bool = False  # it may share its entries with a variable

    @property
    def is_scalar(self) -> bool:
        return self.shape == (1, 1)

    @property
    def size(self) -> str:
        return f"{self.shape[0]} by {self.shape[1]}"

    @property
    def T(self) -> Matrix:
        if self.axes < 2:
            return self
        cells = {(column, row): value for (row, column), value in self.cells.items()}
        return replace(self, shape=self.shape[::-1], cells=cells)


def scalar(value: Value) -> Matrix:
    return Matrix((1, 1), {(0, 0): value} if value != 0 else {}, 0, is_array=True, is_float=False)


class Algebra:
    def __init__(self, size: int) -> None:
        """`size` is that of the script."""
        self.terms = Terms()
        self.steps = MAX_SCRIPT_STEPS + 10 * size

    def charge(self, steps: int) -> None:
        """Once the budget is spent, nothing more is made."""
        self.steps -= steps
        if self.steps < 0:
            raise LimitError("the script makes too many entries")

    def formula(self, value: Value) -> Formula:
        if not is_formula(value) and not abs(value) < math.inf:
            raise InputError("it calculates with an infinite number")
        formula = value if is_formula(value) else self.terms.number(value)
        self.charge(_OPERATION + self.terms.size(formula).degree)
        return formula

    def entry(self, matrix: Matrix, place: tuple[int, int] = (0, 0)) -> Formula:
        return self.formula(matrix.cells.get(place, 0))

    def integers(self, matrix: Matrix) -> list[int]:
        numbers = [self.entry(matrix, place) for place in self.places(matrix.shape)]
        if 1 not in matrix.shape or not all(number.is_Integer for number in numbers):
            raise InputError("a size or an index is no whole number")
        return [int(number) for number in numbers]

    def places(self, shape: tuple[int, int]) -> Iterable[tuple[int, int]]:
        self.charge((shape[0] + 1) * (shape[1] + 1))
        return product(range(shape[0]), range(shape[1]))

    def made(self, like: Matrix, shape: tuple[int, int], cells: Cells) -> Matrix:
        if min(shape) < 0:
            raise InputError("a size is negative")
        require_size("a matrix", *shape)
        self.charge(len(cells))
        kept = {place: value for place, value in cells.items() if value != 0}
        return replace(like, shape=shape, cells=kept, is_view=False)

    def mapped(
        self, function: Callable[[Formula], Formula], matrix: Matrix, keeps_zero: bool = False
    ) -> Matrix:
        places = matrix.cells if keeps_zero else self.places(matrix.shape)
        return self.made(matrix, matrix.shape, {x: function(self.entry(matrix, x)) for x in places})

    def entrywise(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        """A scalar goes with every entry. `sign` is one of + - * / ^."""
        if left.shape != right.shape and not (left.is_scalar or right.is_scalar):
            raise InputError(f"matrices that are {left.size} and {right.size} do not fit")
        large = (
            right if left.is_scalar and (not right.is_scalar or right.axes > left.axes) else left
        )
        places: Iterable[tuple[int, int]]
        if sign == "*" or (sign == "/" and right.is_scalar and right.cells and large is left):
            places = large.cells
        elif sign in "+-" and left.shape == right.shape:
            places = sorted(left.cells.keys() | right.cells.keys())
        else:
            places = self.places(large.shape)
        cells = {}
        for place in places:
            a, b = (self.entry(x, (0, 0) if x.is_scalar else place) for x in (left, right))
            cells[place] = self._operation(sign, a, b)
        like = replace(
            large, axes=max(left.axes, right.axes), is_array=left.is_array and right.is_array
        )
        return self.made(like, large.shape, cells)

    def _operation(self, sign: str, a: Formula, b: Formula) -> Formula:
        if sign == "^":
            if a.is_Rational and a < 0 and not b.is_Integer and b != sympy.S.Half:
                raise InputError("a negative number has several such roots")
            return self.terms.power(a, b)
        if sign in "+-":
            return self.terms.sum([a, b if sign == "+" else -b])
        return self.terms.product([a, b if sign == "*" else self.terms.whole_power(b, -1)])

    def product(self, left: Matrix, right: Matrix) -> Matrix:
        """That of matrices. With a vector it is a vector, as in NumPy."""
        if right.axes == 1:
            vector = self.product(replace(left, axes=2), replace(right, axes=2).T)
            return replace(vector.T, axes=1 if left.axes == 2 else 0)
        if left.shape[1] != right.shape[0]:
            raise InputError(f"matrices that are {left.size} and {right.size} have no product")
        self.charge(len(left.cells) + len(right.cells))
        by_row: dict[int, list[int]] = {}
        for row, column in right.cells:
            by_row.setdefault(row, []).append(column)
        shares: dict[tuple[int, int], list[Formula]] = {}
        for row, inner in left.cells:
            for other in by_row.get(inner, ()):
                factors = self.entry(left, (row, inner)), self.entry(right, (inner, other))
                shares.setdefault((row, other), []).append(self.terms.product(factors))
        cells = {place: self.terms.sum(each) for place, each in shares.items()}
        like = replace(left, is_array=left.is_array and right.is_array)
        return self.made(like, (left.shape[0], right.shape[1]), cells)

    def inverse(self, matrix: Matrix) -> Matrix:
        """By Gauss-Jordan elimination, which is exact here."""
        if (n := matrix.shape[0]) != matrix.shape[1]:
            raise InputError(f"a matrix that is {matrix.size} has no inverse")
        self.charge(n * n)
        rows: list[dict[int, Formula]] = [{n + k: sympy.S.One} for k in range(n)]
        for row, column in matrix.cells:
            rows[row][column] = self.entry(matrix, (row, column))
        for k in range(n):
            usable = (r for r in range(k, n) if k in rows[r] and not self.terms.is_zero(rows[r][k]))
            if (pivot := next(usable, None)) is None:
                raise InputError("a matrix that is inverted is singular")
            rows[k], rows[pivot] = rows[pivot], rows[k]
            size = rows[k].pop(k)
            rows[k] = {c: self._operation("/", self.formula(x), size) for c, x in rows[k].items()}
            for other in (each for each in rows if k in each):
                factor = other.pop(k)
                for column, value in rows[k].items():
                    share = self._operation("*", factor, self.formula(value))
                    other[column] = self.formula(
                        self._operation("-", other.get(column, sympy.S.Zero), share)
                    )
        cells = {(r, c - n): value for r, each in enumerate(rows) for c, value in each.items()}
        return self.made(matrix, (n, n), cells)

    def joined(self, blocks: Sequence[Matrix], down: bool, across: bool) -> Matrix:
        """Below each other, beside each other or, with both, along the diagonal."""
        blocks = [each for each in blocks if each.shape != (0, 0)]
        heights, widths = ([each.shape[side] for each in blocks] for side in (0, 1))
        for sizes, are_added, noun in ((heights, down, "rows"), (widths, across, "columns")):
            if not are_added and (
                odd := next((k for k, x in enumerate(sizes) if x != sizes[0]), 0)
            ):
                part = "row" if down else "block"
                raise InputError(
                    f"{part} {odd + 1} has {sizes[odd]} {noun}, and the first {sizes[0]}"
                )
        tops = [0, *accumulate(heights)] if down else [0] * len(blocks) + heights[:1]
        lefts = [0, *accumulate(widths)] if across else [0] * len(blocks) + widths[:1]
        self.charge(sum(len(each.cells) for each in blocks))
        cells = {
            (top + row, left + column): value
            for each, top, left in zip(blocks, tops, lefts, strict=False)
            for (row, column), value in each.cells.items()
        }
        shape = (tops[-1], lefts[-1]) if blocks else (0, 0)
        require_size("a matrix", *shape)
        is_float = any(each.is_float for each in blocks)
        return Matrix(shape, cells, 2, all(each.is_array for each in blocks), is_float)

    def from_blocks(self, rows: Iterable[Sequence[Matrix]]) -> Matrix:
        lines = [self.joined(row, down=False, across=True) for row in rows]
        return self.joined(lines, down=True, across=False)

    def part(self, matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        shape = len(rows), len(columns)
        cells = {(r, c): matrix.cells.get((rows[r], columns[c]), 0) for r, c in self.places(shape)}
        return replace(self.made(matrix, shape, cells), is_view=True)

    def with_part(
        self, matrix: Matrix, rows: Sequence[int], columns: Sequence[int], part: Matrix
    ) -> Matrix:
        """The matrix grows if it must. A row may stand for a column."""
        shape = len(rows), len(columns)
        if 1 in shape and part.shape == shape[::-1]:
            part = replace(part, axes=2).T
        if not part.is_scalar and part.shape != shape:
            raise InputError(f"a matrix that is {part.size} is put in the place of another size")
        if not matrix.is_float and not all(self.entry(part, x).is_Integer for x in part.cells):
            raise InputError("the array may hold whole numbers alone; make it with dtype=float")
        self.charge(len(matrix.cells) // 50)
        cells = matrix.cells.copy()
        for row, column in self.places(shape):
            if value := part.cells.get((0, 0) if part.is_scalar else (row, column)):
                cells[rows[row], columns[column]] = value
            else:
                cells.pop((rows[row], columns[column]), None)
        height = max(matrix.shape[0], max(rows, default=0) + 1)
        width = max(matrix.shape[1], max(columns, default=0) + 1)
        require_size("a matrix", height, width)
        return replace(matrix, shape=(height, width), cells=cells)
