"""What the readers of networks share."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import compress
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mcp_ilp.formats.networks.kinds import kind_mask, remark_on_kinds, require_links
from mcp_ilp.formats.networks.weights import (
    WeightCells,
    are_weights,
    differ_from_one,
    lists_all_pairs,
)
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.headings import name_among
from mcp_ilp.problem.arrays import Floats, Indices, Mask
from mcp_ilp.problem.names import Names
from mcp_ilp.words import counted, listed

_NO_WEIGHTS = ("id", "key", "label", "relation", "source", "target")  # though they are numbers


class Edge(NamedTuple):
    tail: str | None
    head: str | None
    both_ways: bool
    line: int
    attributes: Mapping[str, str] = MappingProxyType({})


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
    *,
    optional_weight: str | None = None,
) -> Network:
    """A network whose nodes were declared by id. Their labels name them if they tell them apart.

    `groups` are the ids that only contain other nodes; unless an edge ends there, they are none.
    `optional_weight` is an attribute that the format defines to be 1 where it is left out.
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
    attributes = attributes_of(edges)
    weight = weight_attribute(source, attributes, options)
    if options.where:
        kept = _matching_edges(source, edges, attributes, options)
        edges, pairs = list(compress(edges, kept)), pairs[kept]
    else:
        ignored = (name for name in attributes if name != weight)
        source.notes += remark_on_kinds((name, _cells(edges, name)) for name in ignored)
    weights = None
    if weight is not None:
        weights = _edge_weights(source, edges, pairs, weight, weight == optional_weight, options)
    ways = np.array([edge.both_ways for edge in edges], dtype=np.bool_)
    names = ids if isinstance(labels, Names) else _by_label(source, labels)
    found = network(source, kind, names, pairs[:, 0], pairs[:, 1], ways, options, weights)
    if weights is None:
        candidates = [weight] if weight else [x for x in attributes if x not in _NO_WEIGHTS]
        numeric = (name for name in candidates if differ_from_one(_cells(edges, name)))
        found.unused_weights = next(numeric, None)
    return found


def attributes_of(edges: Sequence[Edge]) -> list[str]:
    return list({name: None for edge in edges for name in edge.attributes})


def weight_attribute(source: Source, attributes: list[str], options: Options) -> str | None:
    """The one that the user names, else "weight", else "value" as in Newman's collection."""
    if options.weights is None:
        return name_among("weight", attributes) or name_among("value", attributes)
    return attribute_named(source, attributes, str(options.weights))


def attribute_named(source: Source, attributes: list[str], wanted: str) -> str:
    if (name := name_among(wanted, attributes)) is None:
        others = f"; their attributes are {listed(attributes)}" if attributes else ""
        raise source.error(f"no edge has a value named {wanted!r}{others}")
    return name


def better_labels(
    first: Mapping[str, str | None], second: Mapping[str, str | None]
) -> Mapping[str, str | None]:
    """Of two kinds of label for the same ids, the second if only it tells the nodes apart."""

    def are_names(labels: Mapping[str, str | None]) -> bool:
        return any(labels.values()) and len({x or key for key, x in labels.items()}) == len(labels)

    return second if not any(first.values()) or are_names(second) > are_names(first) else first


def weight_column(source: Source, options: Options, number: int) -> str:
    """What to call the weights of a format that gives them a fixed place."""
    name = "weight" if options.weights is None else str(options.weights)
    if name.lower() not in ("weight", str(number)):
        raise source.error(f"its weights are in column {number}; pass --weights {number}")
    return name


def _cells(edges: Sequence[Edge], attribute: str) -> list[str]:
    return [edge.attributes.get(attribute, "") for edge in edges]


def _matching_edges(
    source: Source, edges: Sequence[Edge], attributes: list[str], options: Options
) -> Mask:
    kept = np.ones(len(edges), dtype=np.bool_)
    for wanted, values in options.where.items():
        name = attribute_named(source, attributes, wanted)
        kept &= kind_mask(source, name, _cells(edges, name), values)
    return require_links(source, kept)


def _edge_weights(
    source: Source,
    edges: Sequence[Edge],
    pairs: Indices,
    name: str,
    is_optional: bool,
    options: Options,
) -> Floats | None:
    default = "1" if is_optional else None
    cells = WeightCells([(edge.attributes.get(name, default), edge.line) for edge in edges])
    every = lists_all_pairs(pairs[:, 0], pairs[:, 1]) if cells.has_zero else None
    # Among all pairs, each weight says whether there is an arc.
    weights = cells.weights(source, is_required=options.weights is not None or every is not None)
    if not are_weights(source, weights == 0, name, options, every):
        return None
    if omitted := sum(name not in edge.attributes for edge in edges):
        source.notes.append(f"in this format a missing weight is 1: {counted(omitted, 'edge')}")
    return weights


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
