"""The walk through an XML file that GraphML and GEXF share."""

from __future__ import annotations

import re
from typing import NamedTuple, NoReturn

from mcp_ilp.formats.networks.building import Edge
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.limits import MAX_NESTING
from mcp_ilp.problem.graphs import TWO_MODE


def root_of(source: Source) -> str | None:
    """The name of the first element, without its prefix, if the file starts like XML."""
    prologue = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\])?\s*>)*+"
    found = re.match(rf"(?is){prologue}<(?:[\w.-]+:)?([a-z][\w.-]*)[\s>/]", source.opening)
    return found[1] if found else None


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str]


class XmlWalker:
    """Calls `start` and `end` for each element, which gather the network's nodes and edges.

    `open` holds the elements around it.
    """

    root: str

    def __init__(self, source: Source, options: Options) -> None:
        from xml.parsers import expat

        self.source, self.options = source, options
        self.open: list[Element] = []
        self.labels: dict[str, str | None] = {}
        self.groups: set[str] = set()
        self.edges: list[Edge] = []
        self.defaults: dict[str, str] = {}  # of the edges' attributes
        self.values: dict[str, str] = {}  # those of the last edge
        self._has_graph = False
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self.end(self.open.pop())
        self._parser.CharacterDataHandler = lambda text: self.open[-1].text.append(text)
        self._parser.EntityDeclHandler = lambda *_: self.refuse("entity declarations are not read")

    def start(self, element: Element) -> None:
        raise NotImplementedError

    def end(self, element: Element) -> None:
        """The element now has its text."""

    @property
    def parent(self) -> str:
        return self.open[-1].tag if self.open else ""

    def innermost(self, *tags: str) -> Element | None:
        return next((each for each in reversed(self.open) if each.tag in tags), None)

    def refuse(self, cause: str) -> NoReturn:
        raise self.source.error(cause, self._parser.CurrentLineNumber)

    def walk(self) -> None:
        from xml.parsers import expat

        if TWO_MODE.encode() in self.source.data:
            raise self.source.error(
                "mcp-ilp wrote this graph with nodes for both equations and states, so it is no "
                "network to solve; read the model that it was made from"
            )
        text = self._text().strip(" \t").lstrip("\n")
        try:
            self._parser.Parse(text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = f"not valid XML: {expat.ErrorString(error.code)}"
            raise self.source.error(cause, error.lineno) from None

    def _text(self) -> str:
        source = self.source
        declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", source.data)
        is_utf = declared and declared[1].lower().startswith(b"utf")
        if declared and not is_utf and self.options.encoding is None:
            source.use_encoding(declared[1].decode())
        source.require_decoded([source.text])
        return source.text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes, self._parser.CurrentLineNumber, [])
        if not self.open and element.tag != self.root:
            self.refuse(f"this XML file is <{element.tag}>, not <{self.root}>")
        if len(self.open) > MAX_NESTING:
            self.refuse(f"elements are nested more than {MAX_NESTING} deep")
        if (self.parent, element.tag) == (self.root, "graph"):
            if self._has_graph:
                self.refuse("there is a second graph; a file must hold one")
            self._has_graph = True
        self.start(element)
        self.open.append(element)
