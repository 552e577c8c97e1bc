"""GraphML. NetworkX's reader is not used because it fails on attribute types that do not matter."""

from __future__ import annotations

import re
from xml.parsers import expat

from mcp_ilp.formats.networks.building import Edge, declare, declared_network
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.limits import MAX_NESTING

_DIRECTED = {"true": True, "1": True, "directed": True}
_DIRECTED |= {"false": False, "0": False, "undirected": False}


def has_sign(source: Source) -> object:
    return re.match(r"\s*<(\?xml|!--|!DOCTYPE|graphml|gexf)", source.opening)


def read(source: Source, options: Options) -> Network:
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", source.data)
    if declared and options.encoding is None and not declared[1].lower().startswith(b"utf"):
        text = Source(source.name, source.data, declared[1].decode()).text
    else:
        text = source.text
        source.require_decoded([text])
    reader = _Reader(source)
    try:
        reader.parser.Parse(text.strip(" \t").lstrip("\n").encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise source.error(
            f"not valid XML: {expat.ErrorString(error.code)}", error.lineno
        ) from None
    labels = reader.labels
    if not all(re.fullmatch(r"n?\d+", key) for key in labels):  # the ids are names already
        labels = dict.fromkeys(labels)
    return declared_network(source, "GraphML", labels, reader.edges, options)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.labels: dict[str, str | None] = {}
        self.edges: list[Edge] = []
        self.label_keys: dict[str, str | None] = {}  # by the attribute's name
        self.open: list[tuple[str, dict[str, str]]] = []
        self.graphs = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = lambda _: self.open.pop()
        self.parser.CharacterDataHandler = self.characters
        self.parser.EntityDeclHandler = lambda *_: self.refuse("entity declarations are not read")

    def refuse(self, cause: str) -> None:
        raise self.source.error(cause, self.parser.CurrentLineNumber)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], self.parser.CurrentLineNumber
        parent, inherited = self.open[-1] if self.open else ("", {})
        if not parent and tag != "graphml":
            self.refuse(f"this XML file is <{tag}>, not GraphML; export it as GraphML")
        if len(self.open) > MAX_NESTING:
            self.refuse(f"elements are nested more than {MAX_NESTING} deep")
        self.open.append((tag, attributes))
        if (parent, tag) == ("graphml", "key") and attributes.get("for") in ("node", "all"):
            self.label_keys[attributes.get("attr.name", "").lower()] = attributes.get("id")
        elif (parent, tag) == ("graphml", "graph"):
            self.graphs += 1
            if self.graphs > 1:
                self.refuse("there is a second graph; a file must hold one")
        elif (parent, tag) == ("graph", "node"):
            declare(self.source, self.labels, attributes.get("id"), line)
        elif (parent, tag) == ("graph", "edge"):
            direction = attributes.get("directed", inherited.get("edgedefault", "")).strip().lower()
            if direction not in _DIRECTED:
                self.refuse('the graph needs edgedefault="directed" or "undirected"')
            ends = attributes.get("source"), attributes.get("target")
            self.edges.append(Edge(*ends, not _DIRECTED[direction], line))
        elif (parent, tag) == ("graph", "hyperedge"):
            self.refuse("hyperedges have no meaning here")

    def characters(self, text: str) -> None:
        if [tag for tag, _ in self.open[-3:]] == ["graph", "node", "data"]:
            wanted = self.label_keys.get("label", self.label_keys.get("name"))
            if wanted is not None and self.open[-1][1].get("key") == wanted:
                node = self.open[-2][1]["id"]
                self.labels[node] = (self.labels[node] or "") + text
