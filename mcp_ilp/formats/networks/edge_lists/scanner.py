"""The fast way through a large, regular edge list. On anything irregular it gives up."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from combinatorial.jit import compiled, kernel, prefetch
from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.layout import Layout
from mcp_ilp.formats.text.cells import clean
from mcp_ilp.problem.arrays import Indices, Mask
from mcp_ilp.problem.names import Names

Bytes = NDArray[np.uint8]
TAB, NEWLINE, RETURN, BLANK, QUOTE, HASH, PERCENT, ZERO, NINE, BRACE = b'\t\n\r "#%09{'
POINT, COMMA, PLUS, MINUS, SMALL_E, LARGE_E = b".,+-eE"
MODEST = 2**23  # bytes, which NumPy reads before the kernels are loaded


def scan(data: bytes, layout: Layout, separator: str, weight: int) -> Arcs | None:
    """The arcs. `weight` is the column in which to look for zeros, or -1."""
    if len(data) <= MODEST and (table := _integer_table(data, layout, separator)) is not None:
        nodes, ends = number_nodes(table[:, layout.columns].ravel())
        return Arcs(nodes, ends[::2], ends[1::2], table[:, weight] == 0 if weight >= 0 else None)
    text = np.frombuffer(data, dtype=np.uint8)
    most = 2 * (np.count_nonzero(text <= RETURN) + 1)  # pages that stay unused cost nothing
    keys = np.empty(most, dtype=np.int64)
    spans = np.empty(2 * most, dtype=np.int64)  # touched only for names that are not numbers
    zeros = np.zeros(most // 2, dtype=np.bool_)
    start = 3 if data.startswith(b"\xef\xbb\xbf") else 0
    with compiled():  # the hash relies on integers that wrap around
        shape = (layout.first_line, layout.width, *layout.columns, weight, ord(separator))
        count = _tokenise(text, start, *shape, keys, spans, zeros)
    if count <= 0:
        return None
    keys = keys[:count]
    if not (named := number_nodes(keys) if keys.min() >= 0 else _name_nodes(text, keys, spans)):
        return None
    nodes, ends = named
    return Arcs(nodes, ends[::2], ends[1::2], zeros[: count // 2] if weight >= 0 else None)


def _integer_table(data: bytes, layout: Layout, separator: str) -> Indices | None:
    """The table, if each of its cells is a whole number in the plainest form."""
    head = re.match(rb"(?:[^\r\n]*+(?:\r\n?+|\n)){%d}" % (layout.first_line - 1), data)
    body = data[head.end() :].rstrip(b"\r\n") + b"\n" if head else b""
    number, gap = rb"(?:0|[1-9]\d{0,17}+)", re.escape(separator.encode())
    line = gap.join([number] * layout.width) + rb"\r?\n"
    if not re.fullmatch(rb"(?:%s)++" % line, body):
        return None
    cells = np.fromstring(body.replace(separator.encode(), b" "), dtype=np.int64, sep=" ")
    return cells.reshape(-1, layout.width)


def number_nodes(numbers: Indices) -> tuple[Names, Indices]:
    """Nodes that are all whole numbers come in ascending order."""
    if numbers.max() > 8 * len(numbers):
        distinct, positions = np.unique(numbers, return_inverse=True)
        return Names(distinct), positions
    present = np.zeros(int(numbers.max()) + 1, dtype=np.bool_)
    present[numbers] = True
    if present.all():
        return Names(range(len(present))), numbers.astype(np.int32)
    return Names(np.flatnonzero(present)), (np.cumsum(present, dtype=np.int32) - 1)[numbers]


def _name_nodes(text: Bytes, keys: Indices, spans: Indices) -> tuple[Names, Indices] | None:
    import pandas as pd

    positions, distinct = pd.factorize(keys)
    lines = np.empty(len(text) + len(distinct), dtype=np.uint8)
    starts = np.zeros(len(distinct) + 1, dtype=np.int64)
    with compiled():
        if not _gather_names(text, keys, spans, positions, lines, starts):
            return None  # two names share a hash
    joined = str(lines[: starts[-1]].data, "utf-8", "surrogateescape")
    # Give up on what the general reader would trim, or take for the end of a row or for a rule.
    if re.search(r";\n|[-=]{3}", joined) or not joined.replace("\n", "").isprintable():
        return None
    names = joined.split("\n")[:-1]
    if list(map(str.strip if joined.isascii() else clean, names)) != names:
        return None
    for position in np.flatnonzero(distinct >= 0).tolist():
        names[position] = str(distinct[position])
    return Names(tuple(names)), positions


@kernel
def _tokenise(
    text: Bytes,
    at: int,
    first_line: int,
    width: int,
    tail: int,
    head: int,
    weight: int,
    separator: int,
    keys: Indices,  # a plain whole number's value, or else a negative hash of the name
    spans: Indices,  # for such a name, where it starts and ends
    zeros: Mask,  # for each line, whether its weight is 0
) -> int:
    """The number of keys, or -1 if a line is irregular."""
    size, count, spaced = len(text), 0, separator == BLANK
    while first_line > 1 and at < size:
        at += 1
        if text[at - 1] == NEWLINE or (
            text[at - 1] == RETURN and at < size and text[at] != NEWLINE
        ):
            first_line -= 1

    column = 0
    while at < size:
        start, value, digits = at, 0, True
        while at < size and ZERO <= text[at] <= NINE:
            value = 10 * value + int(text[at]) - ZERO
            at += 1
        byte = NEWLINE
        while at < size:
            byte = text[at]
            if byte in (separator, NEWLINE, RETURN) or (spaced and byte == TAB):
                break
            if byte in (QUOTE, BRACE) or byte < BLANK or (byte in (HASH, PERCENT) and at == start):
                return -1
            value, digits, byte = 1_000_003 * value + int(byte), False, NEWLINE
            at += 1

        ends_line = byte in (NEWLINE, RETURN)
        if at > start or not (spaced or (ends_line and column == 0)):
            if column in (tail, head):
                if at == start or count + 2 > len(keys):
                    return -1
                slot = count + int(column == head)
                keys[slot] = value
                if not digits or at - start > 18 or (text[start] == ZERO and at - start > 1):
                    keys[slot] = -1 - ((31 * value + at - start) & (2**62 - 1))
                    spans[2 * slot], spans[2 * slot + 1] = start, at
            elif column == weight:
                seen, nonzero, exponent = False, False, False
                for place in range(start, at):
                    if ZERO <= text[place] <= NINE:
                        seen, nonzero = True, nonzero or (text[place] > ZERO and not exponent)
                    elif seen and not exponent and text[place] in (SMALL_E, LARGE_E):
                        seen, exponent = False, True
                    elif not (
                        text[place] in (POINT, COMMA) or (not seen and text[place] in (PLUS, MINUS))
                    ):
                        return -1
                if not seen or count >= len(keys):
                    return -1
                zeros[count // 2] = not nonzero
            column += 1
        at += 1
        if (ends_line or at >= size) and column > 0:
            if column != width:
                return -1
            count, column = count + 2, 0
    return count


@kernel
def _gather_names(
    text: Bytes, keys: Indices, spans: Indices, positions: Indices, lines: Bytes, starts: Indices
) -> bool:
    """Write each node's name on a line, which stays empty for a number. Nodes are numbered in the
    order of their first tokens. False if a later token of the same hash is another name.
    """
    known, last = 0, len(keys) - 1
    for token in range(len(keys)):
        prefetch(starts, positions[min(token + 32, last)])
        prefetch(lines, starts[positions[min(token + 16, last)]])
        node, start, length = positions[token], 0, 0
        if keys[token] < 0:
            start, length = spans[2 * token], spans[2 * token + 1] - spans[2 * token]
        at = starts[node]
        if node == known:
            for offset in range(length):
                lines[at + offset] = text[start + offset]
            lines[at + length], starts[node + 1], known = NEWLINE, at + length + 1, known + 1
        elif starts[node + 1] - at != length + 1:
            return False
        for offset in range(length):
            if lines[at + offset] != text[start + offset]:
                return False
    return True
