"""What the readers of networks share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names


class Edge(NamedTuple):
    tail: str | None
    head: str | None
    both_ways: bool
    line: int


def network(
    source: Source,
    kind: str,
    nodes: Names,
    tails: Indices,
    heads: Indices,
    both_ways: bool | Sequence[bool],
    options: Options,
) -> Network:
    """The network with its undirected edges doubled. The option `directed` overrules the file."""
    if not nodes:
        raise source.error("it has no nodes")
    ways = np.asarray(both_ways if options.directed is None else not options.directed, dtype=bool)
    direction = "directed" if not ways.any() else "undirected" if ways.all() else "partly directed"
    source.notes.insert(0, f"{kind}, {direction}")
    if ways.any():
        ways = np.broadcast_to(ways, tails.shape)
        tails, heads = np.append(tails, heads[ways]), np.append(heads, tails[ways])
    return Network(nodes, tails, heads)


def declared_network(
    source: Source,
    kind: str,
    labels: Mapping[str, str | None],
    edges: Sequence[Edge],
    options: Options,
) -> Network:
    """A network whose nodes were declared by id. Their labels name them if they tell them apart."""
    position = {key: number for number, key in enumerate(labels)}
    ends = []
    for edge in edges:
        for key in edge[:2]:
            if key not in position:
                cause = "lacks an end" if key is None else f"has the undeclared node {key!r}"
                raise source.error(f"an edge {cause}", edge.line)
            ends.append(position[key])
    names = tuple(label or key for key, label in labels.items())
    if len(set(names)) < len(names):
        source.notes.append("the labels repeat, so the nodes are named by their ids")
        names = tuple(labels)
    elif names != tuple(labels):
        source.notes.append("the nodes are named by their labels")
    arcs = np.array(ends, dtype=np.int32)
    ways = [edge.both_ways for edge in edges]
    return network(source, kind, Names(names), arcs[::2], arcs[1::2], ways, options)


def declare(source: Source, labels: dict[str, str | None], key: str | None, line: int) -> str:
    """Enter a new node."""
    if key is None or key in labels:
        cause = "a node has no id" if key is None else f"the node {key!r} is declared twice"
        raise source.error(cause, line)
    labels[key] = None
    return key
