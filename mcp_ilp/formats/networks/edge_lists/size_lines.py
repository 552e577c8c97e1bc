"""Lines of numbers that give a size or mark the end, and would pass for arcs."""

from __future__ import annotations

from collections.abc import Iterator

from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.columns import column, whole_numbers
from mcp_ilp.formats.networks.edge_lists.doubt import TRIPLETS, Doubt
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.text.cells import Row
from mcp_ilp.formats.text.numbers import parse_real


def may_give_the_size(first: Row, rest: int) -> bool:
    """Whether a row is whole numbers, and counts the `rest`, is square, or stands alone."""
    if (numbers := whole_numbers(first.cells)) is None or len(numbers) > 4 or rest < 2:
        return False
    is_count = any(_is_count(number, rest, roughly=True) for number in numbers[:3])
    return is_count or len(set(numbers[:2])) == 1


def _is_count(number: int, rows: int, roughly: bool = False) -> bool:
    """An undirected edge may be listed or counted twice; in a few rows that is coincidence."""
    slack = max(1, rows // 50) if roughly and rows > 5 else 0
    return abs(rows - number) <= slack or (rows > 10 and rows in (2 * number, number / 2))


def size_line(layout: Layout, rows: list[Row]) -> Iterator[Doubt]:
    """A first line such as "6 8", with the numbers of nodes and of arcs."""
    first, rest = rows[0], rows[1:]
    if layout.header_line is not None or not may_give_the_size(first, len(rest)):
        return
    numbers = [int(cell) for cell in first.cells]
    arcs = [row for row in rest if len(row.cells) > 1]
    names = {name for end in layout.columns for name in column(arcs, end)}
    needed = max(ids) if (ids := whole_numbers(list(names))) else len(names)
    n, second, third = [*numbers, None, None][:3]
    if second is None:
        is_size = _is_count(numbers[0], len(rest)) or numbers[0] >= needed
    else:
        # Nodes and arcs in either order, or rows and columns; then a repeat, a flag or the count.
        orders = (numbers[:2], numbers[1::-1])
        sizes = [a for a, b in orders if a == b or _is_count(b, len(rest), b > needed)]
        sizes = sizes if third in (None, 0, 1, n, second) or n == second else []
        if third is not None and third == len(rest) and _fit_in_shape(rest, layout, numbers):
            sizes.append(max(numbers[:2]))
        is_size = any(needed <= size <= 10 * needed + 10 for size in sizes)
    if is_size:
        cause = f"{' '.join(first.cells)!r} looks like the size of a network or matrix, not an arc"
        advice = "for a network, put the comment '# Nodes: N Edges: M' in its place"
        if len(numbers) == 3 and numbers[0] == numbers[1] and numbers[2] == len(rest):
            advice = TRIPLETS  # Matrix Market without its banner
        yield Doubt(cause, advice, first.line)


def _fit_in_shape(rows: list[Row], layout: Layout, shape: list[int]) -> bool:
    """Whether a matrix of that shape has room for the rows as its entries."""
    sides = (whole_numbers(column(rows, end)) for end in layout.columns)
    return all(side and max(side) <= size for side, size in zip(sides, shape, strict=False))


def closing_line(arcs: Arcs) -> Iterator[Doubt]:
    """MATLAB's spconvert takes a matrix's size from an entry "n n 0". Others end with "0 0"."""
    for end in (0, -1) if len(arcs) > 2 else ():
        if (node := arcs.tails[end]) != arcs.heads[end]:
            continue
        name = arcs.nodes[node]
        if arcs.zeros is not None and arcs.zeros[end] and 2 * arcs.zeros.sum() < len(arcs):
            candidates = arcs.nodes[-1:] if arcs.nodes.are_numbers else arcs.nodes
            values = [parse_real(other) for other in candidates]
            if None not in values and parse_real(name) == max(filter(None, values), default=None):
                yield Doubt(f"the line '{name} {name} 0' gives the size of a matrix", TRIPLETS)
        if (end, name) == (-1, "0") and node not in arcs.tails[:-1] and node not in arcs.heads[:-1]:
            yield Doubt("the last line, '0 0', may only mark the end", "remove it if it is no arc")
