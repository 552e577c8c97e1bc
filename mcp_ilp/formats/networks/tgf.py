"""The Trivial Graph Format: an id and a label on each line, then "#", then two ids on each."""

from __future__ import annotations

from mcp_ilp.formats.networks.building import Edge, declare, declared_network
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source


def has_sign(source: Source) -> object:
    """The ids above the "#" are distinct, and are all that the edges below it use."""
    lines = source.first_lines()
    if "#" not in lines[1:] or lines[0].startswith("#"):
        return False
    middle = lines.index("#")
    nodes = [line.split(None, 1) for line in lines[:middle]]
    ids, edges = {node[0] for node in nodes}, [line.split()[:2] for line in lines[middle + 1 :]]
    are_arcs = sum(node[-1] in ids and node[-1] != node[0] for node in nodes) > len(nodes) / 2
    are_edges = all(len(ends) == 2 and ids.issuperset(ends) for ends in edges)
    return len(ids) == len(nodes) and edges and are_edges and not are_arcs


def read(source: Source, options: Options) -> Network:
    labels: dict[str, str | None] = {}
    edges: list[Edge] | None = None
    for line, text in enumerate(source.text.split("\n"), 1):
        if not (words := text.split()):
            continue
        if edges is not None:
            edges.append(Edge(words[0], words[1] if words[1:] else None, False, line))
        elif words == ["#"]:
            edges = []
        else:
            labels[declare(source, labels, words[0], line)] = " ".join(words[1:])
    if edges is None:
        raise source.error("the line '#' between the nodes and the edges is missing")
    odd = {key for key in labels if not key.isdecimal()}
    if 0 < 2 * len(odd) < len(labels) and odd.isdisjoint(key for edge in edges for key in edge[:2]):
        raise source.error(f"the ids are numbers, so {min(odd)[:40]!r} may be the rest of a label")
    return declared_network(source, "Trivial Graph Format", labels, edges, options)
