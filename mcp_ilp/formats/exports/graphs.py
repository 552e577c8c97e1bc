"""A graph as GraphML or GEXF."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcp_ilp.formats.text.escaping import require_xml
from mcp_ilp.host.files import replacing

if TYPE_CHECKING:
    import networkx as nx

GRAPHS = (".graphml", ".gexf")


def write_graph(graph: nx.DiGraph[Any], path: Path) -> None:
    import networkx as nx

    for node, attributes in graph.nodes(data=True):
        for value in (node, *attributes.values()):
            require_xml(value, path)
    with replacing(path) as scratch:
        if path.suffix.lower() == ".gexf":
            scratch.write_bytes(_as_gexf(graph))
            return
        # igraph and Cytoscape show the attribute "name" of a node, and Gephi its "label".
        for node, attributes in graph.nodes(data=True):
            attributes["name"] = attributes["label"] = str(node)
        nx.write_graphml(graph, text := io.BytesIO())  # lxml has errors of its own for a full disk
        scratch.write_bytes(text.getvalue())


def _as_gexf(graph: nx.DiGraph[Any]) -> bytes:
    """NetworkX gives <graph> a name, which the schema does not allow. It becomes a description."""
    import networkx as nx

    nx.write_gexf(graph, written := io.BytesIO())
    text = re.sub(rb'(<graph\b[^>]*?) name="[^"]*"', rb"\1", written.getvalue(), count=1)
    if not graph.name:
        return text
    description = f"  <description>{graph.name}</description>\n  </meta>"
    return text.replace(b"</meta>", description.encode(), 1)
