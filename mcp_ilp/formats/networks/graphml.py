"""GraphML. NetworkX's reader is not used because it fails on attribute types that do not matter."""

from __future__ import annotations

import re

from mcp_ilp.formats.networks.building import Edge, better_labels, declare, declared_network
from mcp_ilp.formats.networks.xml import Element, XmlWalker, root_of
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.headings import name_among
from mcp_ilp.words import counted

_DIRECTED = {"true": True, "1": True, "directed": True}
_DIRECTED |= {"false": False, "0": False, "undirected": False}


def has_sign(source: Source) -> object:
    return root_of(source) == "graphml"


def read(source: Source, options: Options) -> Network:
    reader = _Reader(source, options)
    reader.walk()
    named = better_labels(reader.node_values("label"), reader.node_values("name"))
    labels = {key: label or reader.drawn.get(key) for key, label in named.items()}
    if not all(re.fullmatch(r"n?\d+(::n\d+)*", key) for key in labels):  # the ids are names already
        labels = dict.fromkeys(labels)
    if reader.odd_arrows:
        source.notes.append(
            f"yEd draws {counted(reader.odd_arrows, 'edge')} without an arrow at the target, or "
            "with one at the source; arrowheads are ignored"
        )
    return declared_network(source, "GraphML", labels, reader.edges, options, reader.groups)


class _Reader(XmlWalker):
    root = "graphml"

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self.drawn: dict[str, str] = {}  # the labels that yEd keeps in elements of its own
        # The attributes' names by their keys. NetworkX writes a key for each type of value.
        self.node_keys: dict[str, str] = {}
        self.edge_keys: dict[str, str] = {}
        self.texts: dict[str, dict[str, str]] = {}  # by a node's attribute, and then by its id
        self.odd_arrows = 0

    def node_values(self, attribute: str) -> dict[str, str | None]:
        texts = self.texts.get(name_among(attribute, self.texts) or attribute, {})
        return {key: texts.get(key) for key in self.labels}

    def start(self, element: Element) -> None:
        place, attributes = (self.parent, element.tag), element.attributes
        if place == ("graphml", "key"):
            name, owner = attributes.get("attr.name", ""), attributes.get("for", "all")
            if name.lower() in ("label", "name") and owner in ("node", "all"):
                self.node_keys[attributes.get("id", "")] = name
            if name and owner in ("edge", "all"):
                self.edge_keys[attributes.get("id", "")] = name
        elif place == ("graph", "node"):
            key = declare(self.source, self.labels, attributes.get("id"), element.line)
            self.groups |= {key} if "yfiles.foldertype" in attributes else set()
        elif place == ("node", "graph"):
            self.groups.add(self.open[-1].attributes.get("id", ""))
        elif place == ("graph", "edge"):
            self._edge(element)
        elif place == ("graph", "hyperedge"):
            self.refuse("hyperedges have no meaning here")
        elif element.tag == "Arrows" and self.edges and not self.edges[-1].both_ways:
            at_source, at_target = attributes.get("source"), attributes.get("target")
            self.odd_arrows += at_target == "none" or at_source != "none"

    def _edge(self, element: Element) -> None:
        attributes, default = element.attributes, self.open[-1].attributes.get("edgedefault", "")
        direction = attributes.get("directed", default).strip().lower()
        if direction not in _DIRECTED:
            self.refuse('the graph needs edgedefault="directed" or "undirected"')
        ends = attributes.get("source"), attributes.get("target")
        self.values = dict(self.defaults)
        self.edges.append(Edge(*ends, not _DIRECTED[direction], element.line, self.values))

    def end(self, element: Element) -> None:
        place, key = (self.parent, element.tag), element.attributes.get("key", "")
        text = "".join(element.text)
        outer = self.open[-1].attributes.get("id", "") if self.open else ""
        if place == ("key", "default") and outer in self.edge_keys:
            self.defaults[self.edge_keys[outer]] = text.strip()
        elif place == ("edge", "data") and key in self.edge_keys:
            self.values[self.edge_keys[key]] = text.strip()
        elif place == ("node", "data") and key in self.node_keys:
            self.texts.setdefault(self.node_keys[key], {})[outer] = text
        elif element.tag in ("NodeLabel", "Label", "Label.Text"):
            owner = self.innermost("node", "edge")
            drawn = " ".join((text.strip() or element.attributes.get("Text", "")).split())
            if owner and owner.tag == "node" and drawn:
                self.drawn.setdefault(owner.attributes.get("id", ""), drawn)
