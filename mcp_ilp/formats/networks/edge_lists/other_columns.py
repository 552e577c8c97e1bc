"""Signs that the arcs are in other columns than those that were chosen."""

from __future__ import annotations

from collections.abc import Iterator

from mcp_ilp.formats.networks.edge_lists.columns import (
    are_increasing,
    are_numbers,
    are_row_numbers,
    column,
    could_be_node,
    fill_a_range,
    linked_pairs,
    overlap,
    whole_numbers,
)
from mcp_ilp.formats.networks.edge_lists.doubt import Doubt
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.text.cells import Row
from mcp_ilp.formats.text.headings import direction


def without_header(body: list[Row]) -> Iterator[Doubt]:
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
    elif _link_up_better(first, second, third):
        cause = (
            "the first column may be a layer, a time or an index, as the next two link up better"
        )
        yield Doubt(cause, "if those hold the arcs, pass --columns 2,3", body[0].line)
    elif not overlap(first, second) and not _are_two_sides(first, second):
        for share, i, j in linked_pairs(body)[:1]:
            if share >= 0.25 and len(set(column(body, j))) > 2:
                cause = f"columns 1 and 2 share no names, but columns {i + 1} and {j + 1} do"
                advice = f"if those hold the arcs, pass --columns {i + 1},{j + 1}"
                yield Doubt(cause, advice, body[0].line)


def _is_index(first: list[str], second: list[str], third: list[str]) -> bool:
    sources, targets = whole_numbers(second), whole_numbers(third)
    if not are_increasing(first) or set(third) <= {"0", "1"} or not all(map(could_be_node, third)):
        return False
    are_earlier = sources and all(a > b for a, b in zip(map(int, first), sources, strict=True))
    if sources and are_earlier and (sources != sorted(sources) or first[0] == "2"):
        return False  # each node of a tree with its parent and a weight
    if not are_row_numbers(first) or sources is None or targets is None:
        least = 0.0 if are_row_numbers(first) else 0.2
        return overlap(second, third) > max(overlap(first, second), least)
    if sources[:-1] == [int(cell) + 1 for cell in first[:-1]]:  # a chain or a ring with weights?
        in_range = min(sources) - 1 <= min(targets) and max(targets) <= max(sources) + 1
        loops = any(a == b for a, b in zip(sources, targets, strict=True))
        if first[0] == "1":  # then no arc would leave the first node
            in_range = in_range and all(a > b for a, b in zip(sources, targets, strict=True))
        return in_range and not loops and 2 * len(set(targets)) > len(targets)
    repeats = len(set(zip(sources, targets, strict=True))) < len(sources)
    if repeats and overlap(second, third) < 0.2 and not any(map(str.__eq__, first, second)):
        return False
    return max(targets) <= 2 * (max(sources) + len(sources)) or overlap(second, third) > 0


def _are_two_sides(first: list[str], second: list[str]) -> bool:
    """Whether the second column's numbers go on from the first's, or fill its gaps."""
    low, high = whole_numbers(first), whole_numbers(second)
    follows = low and high and max(low) < min(high) <= 2 * max(low) + 10 and len(set(high)) > 2
    return bool(follows) or fill_a_range(first, second)


def _link_up_better(first: list[str], second: list[str], third: list[str]) -> bool:
    """Whether a layer, a time or a shuffled index may stand before two columns of nodes."""
    leads, nodes = whole_numbers(first), whole_numbers(third)
    if not leads or not nodes or len(set(nodes)) < 3 or any(map(str.__eq__, second, third)):
        return False
    is_index = are_row_numbers([str(number) for number in sorted(leads)])
    if not is_index and leads != sorted(leads):
        return False
    ahead, behind = overlap(first, second), overlap(second, third)
    has_few_leads = len(first) >= 100 and 20 * len(set(first)) < len(first)
    if has_few_leads and 10 * len(set(nodes)) > len(nodes):
        return behind > 0 and len(set(zip(first, second, strict=True))) < 0.9 * len(first)
    is_odd = any(map(str.__eq__, first, second)) or not ahead  # as arcs they would be
    if is_index:  # in order, it has been judged already
        return behind >= 0.5 and leads != sorted(leads)
    return behind >= 0.5 and behind > ahead + 0.2 and (is_odd or len(first) > 30)


def despite_header(layout: Layout) -> Iterator[Doubt]:
    """A column "Source" may say where the data came from, and "valid_from" is a time."""
    header, ends = layout.header or [], layout.ends
    if overlap(*ends):
        return
    for _, i, j in linked_pairs(layout.body):
        if j >= len(header) or are_numbers(column(layout.body, i)):
            continue
        are_elsewhere = not {i, j} & {*layout.columns} and all(map(are_numbers, ends))
        if are_elsewhere or (layout.columns[1] in (i, j) and len(set(ends[0])) < len(ends[0])):
            i, j = (j, i) if direction(header[i], header[j]) < 0 else (i, j)
            chosen = " and ".join(map(layout.heading, layout.columns))
            linked = " and ".join(map(layout.heading, (i, j)))
            cause = f"{chosen} share no names, but {linked} do"
            yield Doubt(cause, f"if those hold the arcs, pass --columns {i + 1},{j + 1}")
