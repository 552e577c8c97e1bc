"""GEXF, which Gephi writes. NetworkX's reader is not used: it rejects mixed directions."""

from __future__ import annotations

from mcp_ilp.formats.networks.building import Edge, declare, declared_network, weight_name
from mcp_ilp.formats.networks.xml import Element, Walker, root_of
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source

_BOTH_WAYS = {"directed": False, "undirected": True, "mutual": True}


def has_sign(source: Source) -> object:
    return root_of(source) == "gexf"


def read(source: Source, options: Options) -> Network:
    reader = _Reader(source, options)
    reader.walk()
    groups = reader.groups & reader.labels.keys()
    return declared_network(source, "GEXF", reader.labels, reader.edges, options, groups)


class _Reader(Walker):
    root = "gexf"

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self.labels: dict[str, str | None] = {}
        self.groups: set[str] = set()
        self.edges: list[Edge] = []
        self.weight_keys: set[str | None] = set()
        self.direction: str | None = None

    def start(self, element: Element) -> None:
        place, attributes = (self.parent, element.tag), element.attributes
        weight = weight_name(self.options).lower()
        if place == ("gexf", "graph"):
            self._graph(attributes)
        elif place == ("nodes", "node"):
            key = declare(self.source, self.labels, attributes.get("id"), element.line)
            self.labels[key] = attributes.get("label")
            outer = self.innermost("node")
            self.groups.add(outer.attributes.get("id", "") if outer else attributes.get("pid", ""))
        elif place == ("parents", "parent"):
            self.groups.add(attributes.get("for", ""))
        elif place == ("edges", "edge"):
            direction = attributes.get("type", self.direction or "").strip().lower()
            if direction not in _BOTH_WAYS:
                self.refuse(f"an edge's type must be one of {', '.join(_BOTH_WAYS)}")
            ends = attributes.get("source"), attributes.get("target")
            given = attributes.get("weight") if weight == "weight" else None
            self.edges.append(Edge(*ends, _BOTH_WAYS[direction], element.line, given))
        elif (
            place == ("attributes", "attribute") and self.open[-1].attributes.get("class") == "edge"
        ):
            if attributes.get("title", "").lower() == weight:
                self.weight_keys.add(attributes.get("id"))
        elif element.tag == "attvalue" and self.innermost("edge") and self.edges:
            key = attributes.get("for", attributes.get("id", ""))
            if key in self.weight_keys:
                self.edges[-1] = self.edges[-1]._replace(weight=attributes.get("value"))

    def _graph(self, attributes: dict[str, str]) -> None:
        if self.direction is not None:
            self.refuse("there is a second graph; a file must hold one")
        self.direction = attributes.get("defaultedgetype", "undirected")
        if attributes.get("mode") == "dynamic":
            self.source.notes.append("the network changes over time; all its moments are merged")
