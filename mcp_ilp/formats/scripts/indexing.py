"""The index in A(2, :) or in A[1, :]."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from mcp_ilp.errors import InputError
from mcp_ilp.formats.scripts.algebra import Algebra, Matrix
from mcp_ilp.formats.scripts.languages import CLOSING, OPENING, PYTHON, Language
from mcp_ilp.problem.equations.tokens import Token


class Parser(Protocol):
    algebra: Algebra
    language: Language
    tokens: list[Token]
    place: int
    last: int | None

    def take(self, *signs: str) -> str | None: ...
    def expect(self, wanted: Token) -> None: ...
    def range(self) -> Any: ...
    def operand(self, value: Any) -> Matrix: ...
    def integer(self, value: Any) -> int: ...


class Axis(NamedTuple):
    positions: Sequence[int]  # from 0
    is_single: bool  # it was given as one number, and so NumPy drops it


class Index(NamedTuple):
    down: Axis
    across: Axis
    is_turned: bool = False  # as by MATLAB's row(:)

    @property
    def rows(self) -> Sequence[int]:
        return self.down.positions

    @property
    def columns(self) -> Sequence[int]:
        return self.across.positions

    def part_of(self, matrix: Matrix, algebra: Algebra) -> Matrix:
        part = replace(algebra.part(matrix, self.rows, self.columns), axes=2)
        if self.down.is_single and self.across.is_single:
            return replace(part, axes=0, is_array=True)
        if matrix.is_array and (self.down.is_single or self.across.is_single):
            return replace(part if self.down.is_single else part.T, axes=1)
        return part.T if self.is_turned else part


def index_into(parser: Parser, matrix: Matrix, may_grow: bool = False) -> Index:
    """From behind the opening bracket. One index goes along a vector, or picks an array's row."""
    (height, width), is_python = matrix.shape, parser.language is PYTHON
    first = Axis([0], True)
    if _has_two(parser):
        down = _axis(parser, height, may_grow)
        parser.expect(Token("sign", ","))
        index = Index(down, _axis(parser, width, may_grow))
    elif matrix.is_array and matrix.axes == 2:
        index = Index(_axis(parser, height, may_grow), Axis(range(width), False))
    elif matrix.axes == 1 or (height == 1 < width and not is_python):
        is_turned = not is_python and parser.tokens[parser.place].text == ":"
        index = Index(first, _axis(parser, width, may_grow), is_turned)
    elif width == 1 < height and not is_python:
        index = Index(_axis(parser, height, may_grow), first)
    else:
        raise InputError("one index into this matrix is not followed")
    parser.expect(Token("sign", "]" if is_python else ")"))
    return index


def _has_two(parser: Parser) -> bool:
    depth = 0
    for place in range(parser.place, len(parser.tokens)):
        text = parser.tokens[place].text
        depth += (text in OPENING) - (text in CLOSING)
        if depth < 0 or (text == "," and not depth):
            break
    return text == ","


def _axis(parser: Parser, size: int, may_grow: bool) -> Axis:
    if parser.language is PYTHON:
        bounds = [_bound(parser)]
        while parser.take(":"):
            bounds.append(_bound(parser))
        if 1 < len(bounds) < 4 and bounds[2:] != [0]:
            return Axis(range(size)[slice(*bounds)], False)
        is_inside = len(bounds) == 1 and bounds[0] is not None and -size <= bounds[0] < size
        positions = [(bounds[0] or 0) % size if is_inside else -1]
    elif parser.take(":"):
        return Axis(range(size), False)
    else:
        outer, parser.last = parser.last, size
        positions = [x - 1 for x in parser.algebra.integers(parser.operand(parser.range()))]
        parser.last = outer
    if min(positions, default=0) < 0 or (max(positions, default=0) >= size and not may_grow):
        raise InputError("an index lies outside its matrix")
    return Axis(positions, len(positions) == 1)


def _bound(parser: Parser) -> int | None:
    is_left_out = parser.tokens[parser.place].text in (":", ",", "]")
    return None if is_left_out else parser.integer(parser.range())
