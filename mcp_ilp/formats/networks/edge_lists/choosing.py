"""Which columns of an edge list hold the source and the target."""

from __future__ import annotations

import re

from mcp_ilp.errors import InputError
from mcp_ilp.formats.networks.edge_lists.columns import (
    are_increasing,
    are_numbers,
    are_row_numbers,
    column,
    could_be_node,
    linked_pairs,
    overlap,
    whole_numbers,
)
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.text.cells import SPACE, Row, Table, usual_width
from mcp_ilp.formats.text.headings import (
    arc_columns,
    are_alike,
    describes_nodes,
    direction,
    is_attribute,
    name_among,
    triplet_columns,
)
from mcp_ilp.formats.text.numbers import parse_count, parse_real
from mcp_ilp.words import listed


def completed_header(table: Table, header: Row, body: list[Row], options: Options) -> list[str]:
    """A header that is one cell short lacks the name of either an index or the last column."""
    index = column(body, 0)
    is_shuffled = len(header.cells) > 2 and whole_numbers(index) and len(set(index)) == len(index)
    if usual_width(body) != len(header.cells) + 1 or not (are_increasing(index) or is_shuffled):
        return header.cells
    last = [row.cells[-1] for row in body]
    if all(parse_real(cell) is None for cell in last):
        is_index = are_row_numbers(index) or overlap(last, column(body, 1)) > 0
        return ["", *header.cells] if is_index else header.cells
    if len(header.cells) > 2 and is_attribute(header.cells[-1]):
        return ["", *header.cells]
    is_numbered = all(parse_count(str(name)) is not None for name in options.columns or ["?"])
    if not is_numbered and (all(map(could_be_node, last)) or len(header.cells) > 2):
        raise _columns_error(table, body, header.line, after=1)
    return header.cells


def choose_columns(
    table: Table, header: list[str] | None, body: list[Row], options: Options
) -> tuple[int, int]:
    if options.columns is not None:
        tail, head = (column_named(table, header, body[0], str(name)) for name in options.columns)
        if tail == head:
            raise table.source.error("the source and the target must be different columns")
        return tail, head
    if header is None:
        _require_plain_arcs(table, body)
        return 0, 1
    if named := arc_columns(header) or triplet_columns(header):
        return named
    skip = int(not header[0] and len(header) > 2)
    pair, others = [*header, ""][skip : skip + 2], header[skip + 2 :]
    ends = [column(body, skip + side) for side in (0, 1)]
    is_key = describes_nodes(*pair) and len(set(ends[0])) == len(ends[0])
    if is_key and not any(i > skip for _, i, _ in linked_pairs(body)):
        return skip, skip + 1  # to be refused as a table of nodes
    alike = are_alike(*pair)
    if any(map(is_attribute, pair)) or not (alike or all(map(is_attribute, others))):
        raise _columns_error(table, body, body[0].line - 1, header, after=skip)
    if (order := direction(*pair)) == -1:
        if are_numbers(ends[0]) != are_numbers(ends[1]):
            raise _columns_error(table, body, body[0].line - 1, header, after=skip)
        cause = f"its headings suggest that the arcs run from {pair[1]!r} to {pair[0]!r}"
        advice = f"if so, pass --columns {skip + 2},{skip + 1}"
        raise table.source.error(f"{cause}; {advice}", body[0].line - 1)
    return (skip + 1, skip) if order < 0 else (skip, skip + 1)


def _require_plain_arcs(table: Table, body: list[Row]) -> None:
    """Refuse rows such as "a activates b", "1 -> 2" or "New York Boston"."""
    middles = {row.cells[1] for row in body if len(row.cells) > 2}
    for row in body:
        if len(row.cells) > 2:
            is_text = [parse_real(cell) is None for cell in row.cells[:3]]
            links = is_text[:2] == [False, True] and len(middles) <= len(body) / 2
            is_name = is_text[2] and re.match(r"[^\W\d]", row.cells[2])
            if links or is_name or (is_text[1] and not could_be_node(row.cells[1])):
                is_numbered = are_row_numbers(column(body, 0))
                has_index = is_numbered and overlap(middles, column(body, 2)) > 0
                raise _columns_error(table, body, row.line, after=int(has_index))


def column_named(table: Table, header: list[str] | None, first: Row, name: str) -> int:
    if header and (heading := name_among(name, header)) is not None:
        return header.index(heading)
    number, width = parse_count(name), max(len(first.cells), len(header or ()), 2)
    if number is None or not 1 <= number <= width:
        known = f"its columns are {listed(header)}" if header else f"give a number up to {width}"
        raise table.source.error(f"there is no column {name!r}; {known}", first.line)
    return number - 1


def _columns_error(
    table: Table, body: list[Row], line: int, header: list[str] | None = None, after: int = 0
) -> InputError:
    """Advise two columns, of those `after` an index, only if they alone link up as nodes do."""
    cause = "cannot tell which columns hold the source and the target"
    pairs = [(i, j) for _, i, j in linked_pairs(body) if i >= after]
    headings = [*(header or ()), *[""] * 12]
    alike = [(i, j) for i, j in pairs if headings[i] and are_alike(headings[i], headings[j])]
    pairs = alike or pairs
    middles, widths = set(column(body, 1)), {len(row.cells) for row in body if len(row.cells) > 1}
    has_kinds = len(middles) < len(body) and pairs and all(1 not in pair for pair in pairs)
    if has_kinds and len(widths) > 1 and min(widths) == 3:
        advice = "if each line is a source, a kind of link and its targets, pass --format sif"
    elif len(widths) > 1 and table.separator == SPACE:
        advice = "its lines differ in length, so write one arc on each, and quote names with spaces"
        ends, further = {*column(body, 0), *middles}, {x for row in body for x in row.cells[2:]}
        if overlap(column(body, 0), middles) >= 0.5 and ends.isdisjoint(further):
            advice += "; if the further cells only describe an arc, pass --columns 1,2"
    elif len(pairs) == 1 and not any(re.fullmatch(r"<.*|-+|[\u2190\u2194]", x) for x in middles):
        first, second = pairs[0]
        if direction(headings[first], headings[second]) < 0:
            first, second = second, first
        advice = f"if an arc runs from column {first + 1} to column {second + 1}, pass "
        advice += f"--columns {first + 1},{second + 1}"
    elif pairs:
        advice = "name or number them with --columns FROM,TO"
    else:
        advice = 'no two share a name. If it is a list of arcs, head them "source" and "target"'
    return table.source.error(f"{cause}; {advice}", line)
