"""GML. NetworkX's reader is not used because it rejects repeated arcs and retypes names."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from mcp_ilp.formats.networks.building import Edge, better_labels, declare, declared_network
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.headings import name_among
from mcp_ilp.limits import MAX_NESTING

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"\n]|[^\s\[\]"]+')
_READ = ("id", "label", "source", "target", "directed")


class Record(NamedTuple):
    path: tuple[str, ...]
    values: dict[str, str]
    line: int

    def get(self, key: str) -> str | None:
        """Keys may be in capitals, but beside "id" an "ID" is just another attribute."""
        return self.values.get(name_among(key, self.values) or key)


def has_sign(source: Source) -> object:
    """Graphviz has "graph [" too, but inside braces."""
    found = re.search(r'(?im)(^|")[ \t]*graph\s*\[', source.opening)
    graphviz = r"(?im)^\s*(strict\s+)?(di)?graph\b[^[]*\{"
    return found and not re.search(graphviz, source.opening[: found.start()])


def read(source: Source, options: Options) -> Network:
    records = list(_records(source))
    graphs = [record for record in records if record.path == ("graph",)]
    if len(graphs) != 1:
        raise source.error(f"expected one graph, but there are {len(graphs)}")
    labels: dict[str, str | None] = {}
    names: dict[str, str | None] = {}  # as igraph writes them
    edges, groups = [], []
    for record in records:
        if record.path == ("graph", "node"):
            key = declare(source, labels, record.get("id"), record.line)
            labels[key], names[key] = record.get("label"), record.get("name")
            groups += [key] if record.get("isGroup") == "1" else []
        elif record.path == ("graph", "edge"):
            edges.append(_edge(source, record, graphs[0]))
    drawn = (record for record in records if record.path == ("graph", "edge", "graphics"))
    if any(record.get("sourceArrow") not in (None, "none") for record in drawn):
        source.notes.append(
            "some edges are drawn with an arrow at the source; arrowheads are ignored"
        )
    return declared_network(source, "GML", better_labels(labels, names), edges, options, groups)


def _edge(source: Source, edge: Record, graph: Record) -> Edge:
    directed = (edge.get("directed") or graph.get("directed") or "0").lower()
    if directed not in ("0", "1", "true", "false"):
        raise source.error(f"directed must be 0 or 1, not {directed!r}", graph.line)
    own = {name_among(key, edge.values) for key in ("id", "source", "target", "directed")}
    attributes = {key: value for key, value in edge.values.items() if key not in own}
    ends = edge.get("source"), edge.get("target")
    return Edge(*ends, directed in ("0", "false"), edge.line, attributes)


def _records(source: Source) -> Iterator[Record]:
    """Each bracketed list as it closes, with the plain values that matter here."""
    stack, key, line = [Record((), {}, 1)], None, 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            yield stack.pop()
        elif key is None and re.fullmatch(r"[^\W\d][\w.:-]*", token):
            key = token
        elif key is None or token in ("]", '"'):
            raise source.error(f"expected a {'value' if key else 'key'}, not {token[:40]!r}", line)
        elif token == "[":
            if len(stack) > MAX_NESTING:
                raise source.error(f"lists are nested more than {MAX_NESTING} deep", line)
            stack.append(Record((*stack[-1].path, key.lower()), {}, line))
            key = None
        else:
            values, value = stack[-1].values, _unquoted(token)
            if key.lower() in _READ and key in values and len(stack) <= 3:
                raise source.error(f"{key} is given twice", line)
            values[key] = f"{values[key]}; {value}" if key in values else value  # a list
            key = None
        line += token.count("\n")
    if key is not None or len(stack) > 1:
        raise source.error("the file ends in the middle of a list; it may be cut short", line)


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return re.sub(r"&#?\w{1,12};", lambda entity: html.unescape(entity[0]), token[1:-1])
