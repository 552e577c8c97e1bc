"""What the readers of networks share."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mcp_ilp.formats.networks.weights import WeightCells, are_weights, lists_all_pairs
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.arrays import Floats, Indices, Mask
from mcp_ilp.problem.names import Names
from mcp_ilp.words import counted


class Edge(NamedTuple):
    tail: str | None
    head: str | None
    both_ways: bool
    line: int
    weight: str | None = None


def network(
    source: Source,
    kind: str,
    nodes: Names,
    tails: Indices,
    heads: Indices,
    both_ways: Mask,  # for each edge, or one value for all
    options: Options,
    weights: Floats | None = None,
) -> Network:
    """The network with its undirected edges doubled. The option `directed` overrules the file.

    An edge with the weight 0 is left out.
    """
    if not nodes:
        raise source.error("it has no nodes")
    ways = np.asarray(both_ways if options.directed is None else not options.directed, dtype=bool)
    if weights is not None:
        kept = weights != 0
        tails, heads, weights = tails[kept], heads[kept], weights[kept]
        ways = ways[kept] if ways.ndim else ways
    direction = "directed" if not ways.any() else "undirected" if ways.all() else "partly directed"
    source.notes.insert(0, f"{kind}, {direction}")
    if weights is not None and ways.all() and _is_mirrored(tails, heads, weights, len(nodes)):
        source.notes.append("each edge is listed from both its ends, and counts once")
    elif ways.any():
        ways = ways & (tails != heads)
        tails, heads = np.append(tails, heads[ways]), np.append(heads, tails[ways])
        weights = None if weights is None else np.append(weights, weights[ways])
    return Network(nodes, tails, heads, weights)


def _is_mirrored(tails: Indices, heads: Indices, weights: Floats, n: int) -> bool:
    matrix = sp.csr_array((weights, (tails, heads)), shape=(n, n))
    return bool((tails != heads).any() and (matrix != matrix.T).nnz == 0)


def declared_network(
    source: Source,
    kind: str,
    labels: Mapping[str, str | None] | Names,
    edges: Sequence[Edge],
    options: Options,
    groups: Collection[str] = (),
    weight: str | None = None,
) -> Network:
    """A network whose nodes were declared by id. Their labels name them if they tell them apart.

    `groups` are the ids that only contain other nodes; unless an edge ends there, they are none.
    `weight` is what the file calls its weights, if not `weight_name(options)`.
    """
    if groups and not isinstance(labels, Names):
        idle = set(groups).difference(key for edge in edges for key in edge[:2])
        labels = {key: label for key, label in labels.items() if key not in idle}
        if idle:
            source.notes.append(f"{counted(len(idle), 'group')} left out, as a group is no node")
        if used := len(groups) - len(idle):
            source.notes.append(f"{counted(used, 'group')} with edges, each read as one more node")
    ids = labels if isinstance(labels, Names) else Names(tuple(labels))
    ends = []
    for edge in edges:
        for key in edge[:2]:
            if key is None or (position := ids.find(key)) is None:
                cause = "lacks an end" if key is None else f"has the undeclared node {key!r}"
                raise source.error(f"an edge {cause}", edge.line)
            ends.append(position)
    pairs = np.array(ends, dtype=np.int32).reshape(-1, 2)
    weights = _weighed(source, edges, pairs, weight or weight_name(options), options)
    ways = np.array([edge.both_ways for edge in edges], dtype=np.bool_)
    names = ids if isinstance(labels, Names) else _by_label(source, labels)
    return network(source, kind, names, pairs[:, 0], pairs[:, 1], ways, options, weights)


def weight_name(options: Options) -> str:
    """The attribute of an edge that holds its weight."""
    return "weight" if options.weights is None else str(options.weights)


def require_weight_column(source: Source, options: Options, number: int) -> None:
    """For a format whose weights have a fixed place."""
    if weight_name(options) not in ("weight", str(number)):
        raise source.error(f"its weights are in column {number}; pass --weights {number}")


def _weighed(
    source: Source, edges: Sequence[Edge], pairs: Indices, name: str, options: Options
) -> Floats | None:
    is_named = options.weights is not None
    if is_named and all(edge.weight is None for edge in edges):
        raise source.error(f"no edge has a value for --weights {options.weights}")
    cells = WeightCells([(edge.weight, edge.line) for edge in edges])
    every = lists_all_pairs(pairs[:, 0], pairs[:, 1]) if cells.has_zero else None
    # Among all pairs, each weight says whether there is an arc.
    weights = cells.weights(source, is_required=is_named or every is not None)
    return weights if are_weights(source, weights == 0, name, options, every) else None


def _by_label(source: Source, labels: Mapping[str, str | None]) -> Names:
    names = tuple(label or key for key, label in labels.items())
    if len(set(names)) < len(names):
        source.notes.append("the labels repeat, so the nodes are named by their ids")
        return Names(tuple(labels))
    if names != tuple(labels):
        source.notes.append("the nodes are named by their labels")
    return Names(names)


def declare(source: Source, labels: dict[str, str | None], key: str | None, line: int) -> str:
    """Enter a new node."""
    if key is None or key in labels:
        cause = "a node has no id" if key is None else f"the node {key!r} is declared twice"
        raise source.error(cause, line)
    labels[key] = None
    return key
