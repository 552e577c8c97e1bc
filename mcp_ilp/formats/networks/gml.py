"""GML. NetworkX's reader is not used because it rejects repeated arcs and retypes names."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from mcp_ilp.formats.networks.building import Edge, declare, declared_network
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.limits import MAX_NESTING

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"\n]|[^\s\[\]"]+')
_READ = ("id", "label", "source", "target", "directed")


class Record(NamedTuple):
    path: tuple[str, ...]
    values: dict[str, str]
    line: int


def has_sign(source: Source) -> object:
    return re.search(r'(?im)(^|")[ \t]*graph\s*\[', source.opening)


def read(source: Source, options: Options) -> Network:
    records = list(_records(source))
    graphs = [record for record in records if record.path == ("graph",)]
    if len(graphs) != 1:
        raise source.error(f"expected one graph, but there are {len(graphs)}")
    labels: dict[str, str | None] = {}
    edges = []
    for path, values, line in records:
        if path == ("graph", "node"):
            labels[declare(source, labels, values.get("id"), line)] = values.get("label")
        elif path == ("graph", "edge"):
            directed = values.get("directed", graphs[0].values.get("directed", "0")).lower()
            if directed not in ("0", "1", "true", "false"):
                raise source.error(f"directed must be 0 or 1, not {directed!r}", graphs[0].line)
            both_ways = directed in ("0", "false")
            edges.append(Edge(values.get("source"), values.get("target"), both_ways, line))
    return declared_network(source, "GML", labels, edges, options)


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
            key = token.lower()
        elif key is None or token in ("]", '"'):
            raise source.error(f"expected a {'value' if key else 'key'}, not {token[:40]!r}", line)
        elif token == "[":
            if len(stack) > MAX_NESTING:
                raise source.error(f"lists are nested more than {MAX_NESTING} deep", line)
            stack.append(Record((*stack[-1].path, key), {}, line))
            key = None
        else:
            if key in _READ and key in stack[-1].values and len(stack) <= 3:
                raise source.error(f"{key} is given twice", line)
            stack[-1].values[key] = _unquoted(token)
            key = None
        line += token.count("\n")
    if key is not None or len(stack) > 1:
        raise source.error("the file ends in the middle of a list; it may be cut short", line)


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return re.sub(r"&#?\w{1,12};", lambda entity: html.unescape(entity[0]), token[1:-1])
