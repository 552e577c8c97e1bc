"""Pajek networks and projects. Vertices may be numbered from 0 or from 1, or go by name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mcp_ilp.formats.networks.building import Edge, declare, declared_network, weight_column
from mcp_ilp.formats.options import Network, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import parse_count, parse_real
from mcp_ilp.limits import MAX_UNLISTED, require_size
from mcp_ilp.problem.names import Names

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_EDGES = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_ON_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass
class Section:
    keyword: str
    count: int | None
    first_mode: int | None  # in a two-mode network, how many vertices are of the first kind
    line: int
    relation: str | None  # the number of the kind of link, as in "*Arcs :2"
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def has_sign(source: Source) -> object:
    return re.search(r"(?im)^[ \t]*\*(vertices|network)\b", source.opening)


def read(source: Source, options: Options) -> Network:
    weight = weight_column(source, options, 3)
    sections = _sections(source)
    if not sections or sections[0].keyword != "*vertices" or sections[0].count is None:
        line = sections[0].line if sections else 1
        raise source.error("expected *Vertices and their number", line)
    vertices, n = sections[0], sections[0].count
    with source.located(vertices.line):
        require_size("the network", n, n)
    if len(sections) == 1:
        raise source.error("no *Arcs or *Edges follow the vertices; it may be cut short")
    labels: dict[str, str | None] = {}
    for line, (key, *rest) in vertices.rows:
        labels[declare(source, labels, key, line)] = rest[0] if rest else None

    numbers = Names.numbered("", n)
    if len(labels) != n and not all(key in numbers for key in labels):
        cause = f"the header promises {n:,} vertices, but {len(labels):,} are listed"
        raise source.error(cause, vertices.line)
    order = Names(tuple(labels)) if len(labels) == n and set(labels) != set(numbers) else numbers
    edges = [
        edge
        for section in sections[1:]
        for edge in _edges(source, section, order, vertices.first_mode, weight)
    ]
    if labels:
        if n > len(source.data) + MAX_UNLISTED:
            raise source.error(f"it promises {n:,} vertices, but lists few", vertices.line)
        labels = {key: labels.get(key) for key in order}
        return declared_network(source, "Pajek", labels, edges, options, optional_weight=weight)
    for edge in edges:
        if edge.tail not in numbers or edge.head not in numbers:
            raise source.error(f"an edge has a vertex that is not from 1 to {n}", edge.line)
    return declared_network(source, "Pajek", numbers, edges, options, optional_weight=weight)


def _sections(source: Source) -> list[Section]:
    """Those of the one network. A project also has data on the vertices, before or after it."""
    sections: list[Section] = []
    inside = True  # and not in such data
    for line, text in enumerate(source.text.split("\n"), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(text)]
        if not words or text.lstrip().startswith(("%", "#")):
            continue
        keyword = words[0].lower()
        if not text.lstrip().startswith("*"):
            if inside and sections:
                if text.count('"') % 2:
                    raise source.error("a quotation mark is not closed", line)
                sections[-1].rows.append((line, words))
            elif inside and not source.notes:
                source.notes.append(f"skipped as a title: the text from line {line} on")
        elif keyword in _ON_VERTICES:
            source.notes.append(f"the {keyword[1:]} on line {line} is ignored")
            inside = False
        elif keyword == "*network" and not sections:
            inside = True
        elif keyword == "*vertices" and not inside:
            pass
        elif inside and keyword in (_EDGES if sections else (*_EDGES, "*vertices")):
            count, first_mode = map(parse_count, [*words, "", ""][1:3])
            relation = re.match(r"\s*\S+\s+:\s*(\d+)", text)
            sections.append(Section(keyword, count, first_mode, line, relation and relation[1]))
        elif keyword in ("*network", "*vertices", *_EDGES):
            raise source.error("a second network starts here; save each in a file of its own", line)
        else:
            raise source.error(f"{words[0][:40]} is not expected in a file of one network", line)
    return sections


def _edges(
    source: Source, section: Section, order: Names, first_mode: int | None, weight: str
) -> Iterator[Edge]:
    if section.keyword == "*matrix":
        yield from _matrix(source, section, order, first_mode, weight)
        return
    both_ways, is_list = section.keyword.startswith("*edges"), section.keyword.endswith("list")
    if not is_list and len(section.rows) < (section.count or 0):
        cause = f"the header promises {section.count:,} edges, but {len(section.rows):,} follow"
        raise source.error(cause, section.line)
    for line, words in section.rows:
        relation = section.relation
        if words[1:] and re.fullmatch(r"\d+:", words[0]) and words[0] not in order:
            relation, words = words[0][:-1], words[1:]
        tail, *rest = words
        if is_list:
            yield from (Edge(tail, x, both_ways, line, _attributes(relation, {})) for x in rest)
        else:
            given = {weight: rest[1]} if rest[1:] and parse_real(rest[1]) is not None else {}
            head = rest[0] if rest else None
            yield Edge(tail, head, both_ways, line, _attributes(relation, given))


def _attributes(relation: str | None, others: dict[str, str]) -> dict[str, str]:
    return others if relation is None else {**others, "relation": relation}


def _matrix(
    source: Source, section: Section, order: Names, first_mode: int | None, weight: str
) -> Iterator[Edge]:
    """A two-mode matrix has a row for each vertex of one kind, and a column for each other."""
    entries, n = [(line, word) for line, words in section.rows for word in words], len(order)
    offset = first_mode if first_mode and first_mode < n and len(entries) != n * n else 0
    height, width = (offset, n - offset) if offset else (n, n)
    if len(entries) != height * width:
        cause = f"the matrix has {len(entries):,} entries, not {height * width:,}"
        raise source.error(cause, section.line)
    for place, (line, word) in enumerate(entries):
        value = parse_real(word)
        if value is None or value != value:
            raise source.error(f"the entry {word[:40]!r} is not a number", line)
        if value:
            row, column = divmod(place, width)
            attributes = _attributes(section.relation, {weight: word})
            yield Edge(order[row], order[offset + column], bool(offset), line, attributes)
