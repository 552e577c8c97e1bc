"""What speaks against taking a table for a list of arcs.

Nearly any table has two columns, so each kind of table that is often mistaken for arcs has a
test here. It gives the cause and the line, or nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_numbers,
    column,
    could_be_node,
    counts,
    linked_pairs,
    overlap,
    resembles,
    rises,
    wholes,
)
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.text.cells import Row, Table
from mcp_ilp.formats.text.headings import are_triplet_headings, describes_nodes
from mcp_ilp.formats.text.numbers import parse_count, parse_real
from mcp_ilp.problem.arrays import mask_of

_HEAD_THEM = 'if it is a list of arcs, put a line with "source" and "target" above the two columns'
_TRIPLETS = "if each line is a matrix's row, column and value, pass --format triplets"


class Doubt(NamedTuple):
    cause: str
    advice: str
    line: int | None = None


def may_give_the_size(first: Row, rest: int) -> bool:
    """Whether a row is whole numbers, and counts the `rest`, is square, or stands alone."""
    if (numbers := wholes(first.cells)) is None or len(numbers) > 4 or rest < 2:
        return False
    return any(_is_count(number, rest) for number in numbers[:3]) or len(set(numbers[:2])) == 1


def _is_count(number: int, rows: int) -> bool:
    """An undirected edge may be listed or counted twice; in a few rows that is coincidence."""
    return rows == number or (rows > 10 and rows in (2 * number, number / 2))


def size_line(layout: Layout, rows: list[Row]) -> Iterator[Doubt]:
    """A first line such as "6 8", with the numbers of nodes and of arcs."""
    first, rest = rows[0], rows[1:]
    if layout.header_line is not None or not may_give_the_size(first, len(rest)):
        return
    numbers = [int(cell) for cell in first.cells]
    names = {name for end in layout.columns for name in column(rest, end)}
    needed = max(ids) if (ids := wholes(list(names))) else len(names)
    n, second, third = [*numbers, None, None][:3]
    if second is None:
        is_size = _is_count(numbers[0], len(rest)) or numbers[0] >= needed
    else:
        # Nodes and arcs in either order, or rows and columns; then a repeat, a flag or the count.
        sizes = [a for a, b in (numbers[:2], numbers[1::-1]) if a == b or _is_count(b, len(rest))]
        sizes = sizes if third in (None, 0, 1, n, second) or n == second else []
        if third is not None and third == len(rest) and _holds(rest, layout, numbers):
            sizes.append(max(numbers[:2]))
        is_size = any(needed <= size <= 10 * needed + 10 for size in sizes)
    if is_size:
        cause = f"{' '.join(first.cells)!r} looks like the size of a network or matrix, not an arc"
        advice = "for a network, put the comment '# Nodes: N Edges: M' in its place"
        if len(numbers) == 3 and numbers[0] == numbers[1] and numbers[2] == len(rest):
            advice = _TRIPLETS  # Matrix Market without its banner
        yield Doubt(cause, advice, first.line)


def _holds(rows: list[Row], layout: Layout, shape: list[int]) -> bool:
    """Whether a matrix of that shape has room for the rows as its entries."""
    sides = (wholes(column(rows, end)) for end in layout.columns)
    return all(side and max(side) <= size for side, size in zip(sides, shape, strict=False))


def in_the_comments(table: Table, layout: Layout) -> Iterator[Doubt]:
    """LGL with whole numbers for names and weights looks like arcs under comments."""
    names = [comment[1:].strip() for comment in table.comments if comment[0] == "#"]
    numbers = wholes(names) if layout.width == 2 and table.comments_above else None
    if numbers and (len(numbers) > 1 or numbers[0] <= 1):
        advice = "if each is a node with its neighbours under it, pass --format lgl"
        yield Doubt("its comments are all bare numbers", advice)


def in_the_columns(layout: Layout, is_network: bool) -> Iterator[Doubt]:
    """From the first rows. `is_network`: the suffix, a comment or the user calls it one."""
    if layout.are_named:
        return
    body, (tail, head) = layout.body, layout.columns
    if are_triplet_headings((layout.header or [])[tail:]):
        yield Doubt("its headings are those of a matrix's entries", _TRIPLETS, layout.header_line)
    yield from _not_nodes(layout)
    if layout.header is None and layout.width > 2:
        yield from _other_columns(body)
    if layout.header and not is_network:
        keys = column(body, tail)
        if describes_nodes(*[*layout.header, ""][tail : head + 1]) and len(set(keys)) == len(keys):
            cause = f"{layout.heading(tail)} and {layout.heading(head)} head a table of nodes"
            yield Doubt(f"{cause} or values, with no arcs", "read the file that lists the arcs")


def in_the_arcs(layout: Layout, arcs: Arcs, is_network: bool) -> Iterator[Doubt]:
    """From the whole file."""
    yield from _strays(layout, arcs)
    if layout.are_named:
        return
    yield from _closing_size(arcs)
    if is_network or len(arcs) < 2:
        return
    if np.array_equal(arcs.tails[:1000], arcs.heads[:1000]) and (arcs.tails == arcs.heads).all():
        yield Doubt("both columns are the same, as in a table of nodes", _HEAD_THEM)
    if len(arcs.nodes) == 2 < len(arcs) and arcs.nodes == ["0", "1"]:
        yield Doubt("it holds only zeros and ones, but is no square matrix", _HEAD_THEM)
    if not share_names(arcs) and _are_unrelated(layout):
        first, second = map(layout.heading, layout.columns)
        cause = f"{first} and {second} share no names, as in a table of nodes or values"
        yield Doubt(cause, _HEAD_THEM)


def share_names(arcs: Arcs) -> bool:
    """Whether some node is both a source and a target. The first arcs usually show it."""
    parts = (slice(2**16), slice(None))
    return any(mask_of(arcs.tails[part], len(arcs.nodes))[arcs.heads[part]].any() for part in parts)


def _not_nodes(layout: Layout) -> Iterator[Doubt]:
    ends = [column(layout.body, end) for end in layout.columns]
    for row in layout.body:
        for cell in (row.cells[end] for end in layout.columns if end < len(row.cells)):
            if cell and not could_be_node(cell):
                cause = f"{cell[:40]!r} does not look like the name of a node, and the table is no "
                is_negative = any((parse_real(name) or 0) < 0 for side in ends for name in side)
                links_up = overlap(*ends) >= 0.3 and not is_negative and len(set(ends[0])) > 2
                advice = "if it is a list of arcs, pass --format edges" if links_up else _HEAD_THEM
                yield Doubt(cause + "square matrix of numbers", advice, row.line)
                return


def _other_columns(body: list[Row]) -> Iterator[Doubt]:
    """The arcs may be in other columns: after an index or a time, or around a kind of link."""
    first, second, third = (column(body, number) for number in range(3))
    if len(body) < 3 or not len(first) == len(second) == len(third):
        return
    if _is_index(first, second, third):
        advice = "if the arcs are in the next two, pass --columns 2,3"
        loops = [any(map(str.__eq__, *ends)) for ends in ((first, second), (second, third))]
        if overlap(first, second) >= overlap(second, third) and loops != [True, False]:
            advice = "name the two columns with the arcs, with --columns FROM,TO"
        yield Doubt("the first column may only number the rows", advice, body[0].line)
    elif not overlap(first, second) and not _are_two_sides(first, second):
        for share, i, j in linked_pairs(body)[:1]:
            if share >= 0.25 and len(set(column(body, j))) > 2:
                cause = f"columns 1 and 2 share no names, but columns {i + 1} and {j + 1} do"
                advice = f"if those hold the arcs, pass --columns {i + 1},{j + 1}"
                yield Doubt(cause, advice, body[0].line)


def _is_index(first: list[str], second: list[str], third: list[str]) -> bool:
    sources, targets = wholes(second), wholes(third)
    if not rises(first) or set(third) <= {"0", "1"} or not all(map(could_be_node, third)):
        return False
    if not counts(first) or sources is None or targets is None:
        return overlap(second, third) > max(overlap(first, second), 0.0 if counts(first) else 0.2)
    if sources[:-1] == [int(cell) + 1 for cell in first[:-1]]:  # a chain or a ring with weights?
        in_range = min(sources) - 1 <= min(targets) and max(targets) <= max(sources) + 1
        loops = any(a == b for a, b in zip(sources, targets, strict=True))
        return in_range and not loops and 2 * len(set(targets)) > len(targets)
    repeats = len(set(zip(sources, targets, strict=True))) < len(sources)
    if repeats and overlap(second, third) < 0.2 and not any(map(str.__eq__, first, second)):
        return False  # each node with its parent and a weight
    return max(targets) <= 2 * (max(sources) + len(sources)) or overlap(second, third) > 0


def _are_unrelated(layout: Layout) -> bool:
    """Whether two columns without a common name are other than a star or two sides of a network."""
    tails, heads = (column(layout.body, end) for end in layout.columns)
    if are_numbers(tails) != are_numbers(heads):
        return True
    if len(set(tails)) < len(tails) or len(tails) < 3 or len(set(heads)) == 1:
        return False
    if are_numbers(tails):
        return (rises(tails) or layout.header is not None) and not _fill_a_range(tails, heads)
    return not all(resembles(name, tails[:50]) for name in heads[:50])


def _are_two_sides(first: list[str], second: list[str]) -> bool:
    """Whether the second column's numbers go on from the first's, or fill its gaps."""
    low, high = wholes(first), wholes(second)
    follows = low and high and max(low) < min(high) <= 2 * max(low) + 10 and len(set(high)) > 2
    return bool(follows) or _fill_a_range(first, second)


def _fill_a_range(first: list[str], second: list[str]) -> bool:
    """Whether two columns together hold every number in some range, as numbered nodes do."""
    numbers = wholes(list({*first, *second}))
    return numbers is not None and max(numbers) - min(numbers) + 1 == len(numbers)


def _closing_size(arcs: Arcs) -> Iterator[Doubt]:
    """MATLAB's spconvert takes the size of a matrix from an entry "n n 0"."""
    if arcs.zeros is not None and arcs.nodes.are_numbers and len(arcs) > 1:
        for end in (0, -1):
            is_corner = arcs.tails[end] == arcs.heads[end] == len(arcs.nodes) - 1
            if is_corner and arcs.zeros[end] and arcs.zeros.sum() < len(arcs) / 2:
                last = arcs.nodes[-1]
                yield Doubt(f"the line '{last} {last} 0' gives the size of a matrix", _TRIPLETS)


def _strays(layout: Layout, arcs: Arcs) -> Iterator[Doubt]:
    """A second header, or a closing line in words under arcs that are all numbers."""
    if arcs.nodes.are_numbers or len(arcs) < 3:
        return
    if (
        layout.header_line is not None
        and layout.header
        and max(layout.columns) < len(layout.header)
    ):
        names = list(arcs.nodes)
        ends = [layout.header[end] for end in layout.columns]
        if all(name in names for name in ends):
            tail, head = map(names.index, ends)
            if ((arcs.tails == tail) & (arcs.heads == head)).any():
                cause = "its header comes again among the arcs, so it may hold two tables"
                yield Doubt(cause, "keep one header, above the arcs of one network")
    older = 1 + max(arcs.tails[:-1].max(), arcs.heads[:-1].max())  # names come in order of use
    new = [name for name in arcs.nodes[older:] if parse_count(name) is None]
    if new and all(map(str.isdecimal, arcs.nodes[:older])):
        yield Doubt(
            f"the nodes are numbers, but the last line has {new[0][:40]!r}",
            "remove it if it is no arc",
        )
