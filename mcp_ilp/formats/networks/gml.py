"""GML. NetworkX's reader is not used because it rejects repeated arcs and retypes names."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from mcp_ilp.formats.networks.building import Edge, declare, declared_network, weight_name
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
    """Graphviz has "graph [" too, but inside braces."""
    found = re.search(r'(?im)(^|")[ \t]*graph\s*\[', source.opening)
    return found and not re.search(
        r"(?im)^\s*(strict\s+)?(di)?graph\b[^[]*\{", source.opening[: found.start()]
    )


def read(source: Source, options: Options) -> Network:
    records = list(_records(source))
    graphs = [record for record in records if record.path == ("graph",)]
    if len(graphs) != 1:
        raise source.error(f"expected one graph, but there are {len(graphs)}")
    if options.weights is None and not any("weight" in record.values for record in records):
        weight = "value"  # as Newman's collection and R's igraph have it
    else:
        weight = weight_name(options)
    labels: dict[str, str | None] = {}
    edges, groups = [], []
    for path, values, line in records:
        if path == ("graph", "node"):
            labels[key := declare(source, labels, values.get("id"), line)] = values.get("label")
            groups += [key] if values.get("isgroup") == "1" else []
        elif path == ("graph", "edge"):
            directed = values.get("directed", graphs[0].values.get("directed", "0")).lower()
            if directed not in ("0", "1", "true", "false"):
                raise source.error(f"directed must be 0 or 1, not {directed!r}", graphs[0].line)
            both_ways = directed in ("0", "false")
            edges.append(
                Edge(
                    values.get("source"), values.get("target"), both_ways, line, values.get(weight)
                )
            )
    drawn = (values for path, values, _ in records if path == ("graph", "edge", "graphics"))
    if any(values.get("sourcearrow", "none") != "none" for values in drawn):
        source.notes.append(
            "some edges are drawn with an arrow at the source; arrowheads are ignored"
        )
    return declared_network(source, "GML", labels, edges, options, groups, weight)


def _records(source: Source) -> Iterator[Record]:
    """Each bracketed list as it closes, with the plain values that matter here."""
    stack, key, line = [Record((), {}, 1)], None, 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            path, values, opened = stack.pop()
            # Keys may be in capitals, but beside "id" an "ID" is just another attribute.
            yield Record(
                path, {key.lower(): value for key, value in values.items()} | values, opened
            )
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
            if key.lower() in _READ and key in stack[-1].values and len(stack) <= 3:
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
