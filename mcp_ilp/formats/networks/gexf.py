"""GEXF, which Gephi writes. NetworkX's reader is not used: it rejects mixed directions."""

from __future__ import annotations

from mcp_ilp.formats.networks.building import (
    Edge,
    attributes_of,
    declare,
    declared_network,
    weight_attribute,
)
from mcp_ilp.formats.networks.weights import parse_weight
from mcp_ilp.formats.networks.xml import Element, XmlWalker, root_of
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.headings import name_among

_OWN = ("weight", "kind", "label")  # attributes that an edge has without declaring them
_BOTH_WAYS = {"directed": False, "undirected": True, "mutual": True}


def has_sign(source: Source) -> object:
    return root_of(source) == "gexf"


def read(source: Source, options: Options) -> Network:
    reader = _Reader(source, options)
    reader.walk()
    groups = reader.groups & reader.labels.keys()
    attributes = attributes_of(reader.edges)
    for name in options.where:
        if name_among(name, attributes) in reader.changing:
            raise source.error(f"{name!r} changes over time, so it cannot choose edges")
    found = declared_network(
        source, "GEXF", reader.labels, reader.edges, options, groups, optional_weight="weight"
    )
    weight = weight_attribute(source, attributes, options)
    if found.weights is not None and weight in reader.changing:
        source.doubt = f"{weight!r} changes over time"
    return found


class _Reader(XmlWalker):
    root = "gexf"

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self.titles: dict[str, str] = {}  # of the edges' attributes, by their ids
        self.listed: set[str] = set()  # the attributes in the last edge's list of values
        self.changing: set[str] = set()  # the attributes that some edge has several values for
        self.direction = ""

    def start(self, element: Element) -> None:
        place, attributes = (self.parent, element.tag), element.attributes
        if place == ("gexf", "graph"):
            self.direction = attributes.get("defaultedgetype", "undirected")
            if attributes.get("mode") == "dynamic":
                note = "the network changes over time; all its moments are merged"
                self.source.notes.append(note)
        elif place == ("nodes", "node"):
            key = declare(self.source, self.labels, attributes.get("id"), element.line)
            self.labels[key] = attributes.get("label")
            outer = self.innermost("node")
            self.groups.add(outer.attributes.get("id", "") if outer else attributes.get("pid", ""))
        elif place == ("parents", "parent"):
            self.groups.add(attributes.get("for", ""))
        elif place == ("edges", "edge"):
            direction = attributes.get("type", self.direction).strip().lower()
            if direction not in _BOTH_WAYS:
                self.refuse(f"an edge's type must be one of {', '.join(_BOTH_WAYS)}")
            ends = attributes.get("source"), attributes.get("target")
            self.values = {key: attributes[key] for key in _OWN if key in attributes}
            self.listed = set()
            self.edges.append(Edge(*ends, _BOTH_WAYS[direction], element.line, self.values))
        elif (
            place == ("attributes", "attribute") and self.open[-1].attributes.get("class") == "edge"
        ):
            key = attributes.get("id", "")  # Gephi gives the edge's own weight the title "Weight"
            self.titles[key] = key if key == "weight" else attributes.get("title", key)
        elif element.tag == "attvalue" and self.innermost("edge"):
            key = attributes.get("for", attributes.get("id", ""))
            self._enter(self.titles.get(key, key), attributes.get("value", ""))

    def end(self, element: Element) -> None:
        place, declared = (self.parent, element.tag), self.innermost("attributes")
        if place == ("edges", "edge"):
            self.values |= {key: x for key, x in self.defaults.items() if key not in self.values}
        elif place == ("attribute", "default") and declared:
            title = self.titles.get(self.open[-1].attributes.get("id", ""))
            if title is not None and declared.attributes.get("class") == "edge":
                self.defaults[title] = "".join(element.text).strip()

    def _enter(self, name: str, value: str) -> None:
        """An edge is there if its weight is not 0 at some moment, so a 0 replaces no other."""
        if name in self.listed and value != self.values[name]:
            self.changing.add(name)
        if name not in self.listed or parse_weight(value) != 0:
            self.values[name] = value
        self.listed.add(name)
