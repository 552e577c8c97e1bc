"""What the cells of a table's columns say about whether they hold nodes."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, pairwise

from mcp_ilp.formats.text.cells import Row
from mcp_ilp.formats.text.numbers import parse_count, parse_real


def could_be_node(cell: str) -> bool:
    """False for a negative or fractional number, punctuation, an arrow, and half of a bracket."""
    if (value := parse_real(cell)) is not None:
        return value >= 0 and value % 1 == 0
    balanced = all(cell.count(left) == cell.count(right) for left, right in ("()", "[]"))
    return balanced and not re.fullmatch(r"[!-/:-@\[-`{-~\u2190-\u21ff\u2500-\u257f]+", cell)


def column(rows: Iterable[Row], number: int) -> list[str]:
    return [row.cells[number] for row in rows if number < len(row.cells) and row.cells[number]]


def whole_numbers(cells: Sequence[str]) -> list[int] | None:
    """The cells as whole numbers, if there are some and all are."""
    numbers = [number for number in map(parse_count, cells) if number is not None]
    return numbers if numbers and len(numbers) == len(cells) else None


def are_numbers(cells: Iterable[str]) -> bool:
    return all(parse_real(cell) is not None for cell in cells)


def are_row_numbers(cells: Sequence[str]) -> bool:
    """Whether the cells only number the rows, from 0 or from 1."""
    numbers = whole_numbers(cells) or [-1]
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def are_increasing(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers that rise, as an index does when rows were taken out."""
    numbers = whole_numbers(cells)
    return numbers is not None and all(a < b for a, b in pairwise(numbers))


def overlap(first: Iterable[object], second: Iterable[object]) -> float:
    """Of all names in two columns, the share that is in both. Two columns of nodes have some."""
    left, right = set(first), set(second)
    return len(left & right) / max(len(left | right), 1)


def linked_pairs(rows: Sequence[Row]) -> list[tuple[float, int, int]]:
    """The pairs of columns that could be nodes and share names, those that share most first."""
    width = min(max(len(row.cells) for row in rows), 12)
    cells = {number: set(column(rows, number)) for number in range(width)}
    usable = [number for number in cells if all(map(could_be_node, cells[number]))]
    pairs = [(overlap(cells[i], cells[j]), i, j) for i, j in combinations(usable, 2)]
    return sorted((pair for pair in pairs if pair[0]), key=lambda pair: -pair[0])


def resembles(name: str, others: Collection[str]) -> bool:
    """Whether a name is built like some of the others, as n7 is like n12 and b is like x."""
    if len(name) == 1 and any(len(other) == 1 for other in others):
        return True
    if re.search(r"\d", name) and any(_shape(name) == _shape(other) for other in others):
        return True
    return any(stem(name) == stem(other) for other in others)


def stem(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _shape(name: str) -> str:
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", stem(name)))


def fill_a_range(first: list[str], second: list[str]) -> bool:
    """Whether two columns together hold every number in some range, as numbered nodes do."""
    numbers = whole_numbers(list({*first, *second}))
    return numbers is not None and max(numbers) - min(numbers) + 1 == len(numbers)
