"""Wiring that leaves a voltage or a current undetermined, whatever the values are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx
from networkx.utils import UnionFind

from mcp_ilp.formats.netlists.circuit import Circuit, Part
from mcp_ilp.words import listed


def require_determined(circuit: Circuit) -> list[str]:
    """Refuse floating nodes and loops of voltage sources, and remark on loose ends.

    The zero pattern does not show these faults, since they rest on ones that cancel.
    """
    parts = list(circuit.parts.values())
    uses = Counter(node for part in parts for node in part.nodes)
    if "0" not in uses:
        raise circuit.deck.source.error("no node is the ground, so no voltage is fixed; name one 0")
    branches = [part.nodes[:2] for part in parts if part.kind in "RCLVEH"]
    sensed = [part.nodes[2:] for part in parts if part.kind in "EG"]
    driven = [part.nodes[:2] for part in parts if part.kind in "FG"]
    _refuse_floating(circuit, branches + driven, "a current into it has no way back")
    _refuse_floating(circuit, branches + sensed, "its voltage can be anything")
    _refuse_loop([part for part in parts if part.kind == "V"])
    _refuse_loop([x for x in parts if x.kind in "VEH" and x.name.lower() not in circuit.sensed])
    loose = [node for node in circuit.nodes.values() if uses[node] == 1]
    return (
        [f"only one part is joined to these nodes, so check them: {listed(loose)}"] if loose else []
    )


def _refuse_floating(circuit: Circuit, pairs: Iterable[list[str]], effect: str) -> None:
    joined: UnionFind[str] = UnionFind()
    for pair in pairs:
        joined.union(*pair)
    parts, ground = circuit.parts.values(), joined["0"]
    found = ((part, node) for part in parts for node in part.nodes if joined[node] != ground)
    if (first := next(found, None)) is None:
        return
    part, node = first
    island = [each for each in circuit.nodes.values() if joined[each] == joined[node]]
    members = set(island)
    touching = [each.name for each in parts if not members.isdisjoint(each.nodes)]
    others = f" with {listed([each for each in island if each != node])}" if island[1:] else ""
    raise part.card.error(
        f"the node {node} floats{others}: no path of resistors, capacitors, inductors or voltage "
        f"sources leads from there to the ground, so {effect}. The parts there are "
        f"{listed(touching)}; check the names of their nodes, or join one to 0 by a resistor"
    )


def _refuse_loop(sources: Iterable[Part]) -> None:
    joined: UnionFind[str] = UnionFind()
    tree: nx.Graph[str] = nx.Graph()
    for part in sources:
        plus, minus = part.nodes[:2]
        if joined[plus] == joined[minus]:
            path = nx.shortest_path(tree, plus, minus) if plus != minus else []
            loop = [part.name, *(tree.edges[pair]["name"] for pair in pairwise(path))]
            raise part.card.error(
                f"voltage sources alone make a loop ({listed(loop)}), so the current in it can be "
                "anything; remove one, or put a resistor in series"
            )
        joined.union(plus, minus)
        tree.add_edge(plus, minus, name=part.name)
