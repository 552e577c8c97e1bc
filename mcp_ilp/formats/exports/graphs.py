"""A graph as GraphML or GEXF."""

from __future__ import annotations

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
            nx.write_gexf(graph, scratch)
            return
        # igraph and Cytoscape show the attribute "name" of a node, and Gephi its "label".
        for node, attributes in graph.nodes(data=True):
            attributes["name"] = attributes["label"] = str(node)
        nx.write_graphml(graph, scratch)
