"""LGL: a line "# NAME" for a node, and under it a neighbour and perhaps a weight on each line."""

from __future__ import annotations

import re

from mcp_ilp.formats.networks.building import Edge, declared_network, weight_column
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import parse_real


def has_sign(source: Source) -> object:
    """Without the suffix, the lines must be such that they cannot be arcs under comments."""
    lines = source.first_lines()
    if not lines or not re.fullmatch(r"#\s*[^\s#]+", lines[0]):
        return False
    if source.suffix == ".lgl":
        return True
    nodes = [line[1:].strip() for line in lines if line[0] == "#"]
    rows = [line.split() for line in lines if line[0] != "#"]
    if not rows or any(len(name.split()) != 1 for name in nodes) or not all(map(_is_entry, rows)):
        return False
    if any(re.search(r"[,;|]", row[0]) for row in rows):
        return False
    are_arcs = all(len(row) == 2 and "".join(row).isdecimal() for row in rows)
    return not are_arcs and not {row[0] for row in rows}.isdisjoint(nodes)


def read(source: Source, options: Options) -> Network:
    weight = weight_column(source, options, 2)
    nodes: dict[str, str | None] = {}
    edges, tail = [], None
    for line, text in enumerate(source.text.split("\n"), 1):
        if not (words := text.replace("#", "# ", text.lstrip().startswith("#")).split()):
            continue
        if words[0] == "#" and len(words) == 2:
            nodes[tail := words[1]] = None
        elif tail is not None and words[0] != "#" and _is_entry(words):
            nodes[words[0]] = None
            edges.append(Edge(tail, words[0], True, line, {weight: words[1]} if words[1:] else {}))
        else:
            raise source.error("expected '# NAME', or under it a name and perhaps a weight", line)
    pairs = {edge[:2] for edge in edges if edge.tail != edge.head}
    if options.directed is None and any(pair[::-1] in pairs for pair in pairs):
        raise source.error(
            "LGL is undirected, but an edge is listed from both its ends, as when a directed "
            "network is saved; say which it is with --directed or --undirected"
        )
    return declared_network(source, "LGL", nodes, edges, options, optional_weight=weight)


def _is_entry(words: list[str]) -> bool:
    return len(words) == 1 or (len(words) == 2 and parse_real(words[1]) is not None)
