"""What the comments and titles above an edge list declare: its size, direction and kind."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import count, islice, takewhile

import numpy as np

from mcp_ilp.formats.networks.edge_lists.arcs import Arcs
from mcp_ilp.formats.networks.edge_lists.layout import ONLY_SIZES, Layout
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.cells import Table
from mcp_ilp.limits import MAX_UNLISTED, require_size
from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.names import Names
from mcp_ilp.words import counted

SIZE_COMMENT = re.compile(r"[#%]\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})\b", re.IGNORECASE)
SUFFIXES = (".edges", ".edgelist", ".ncol")
_KONECT = re.compile(r"%+\s*(sym|asym|bip)(?:artite)?(?:\s+(\w+))?\s*$")
_NODES, _NUMBER = r"(?:nodes?|vertex|vertices|n|v\|)", r"(\d{1,3}(?:,\d{3}){1,5}|\d{1,18})\b"
_NODE_COUNT = rf"(?i)\b{_NODES}(?: count)?\s*[:=]\s*{_NUMBER}|\b{_NUMBER} (?:nodes|vertices)\b"
_NODE_COUNT += rf"|^\W*(?:number of )?(?:nodes|vertices|n)\s+{_NUMBER}"


def has_konect_sign(source: Source) -> object:
    return konect_kind(source.first_lines()[:1])


def konect_kind(comments: list[str]) -> re.Match[str] | None:
    """KONECT's first line: sym, asym or bip, and the kind of weights."""
    return _KONECT.match(comments[0]) if comments else None


def calls_it_a_network(table: Table) -> bool:
    words = r"(?i)\b(edges?|arcs?|links?|directed|undirected|sym|asym|bip)\b"
    above = table.comments[: table.comments_above]
    return table.source.suffix in SUFFIXES or any(re.search(words, comment) for comment in above)


def is_undirected(table: Table, layout: Layout) -> bool:
    if konect := konect_kind(table.comments):
        return konect[1] != "asym"
    text = "\n".join(line for line, _ in _lines_above(table, layout)).lower()
    if re.search(r"(?m)^\W*(undirected\b(?!\W*(false|no|0)\b)|sym\s)|^\*edges\b", text):
        return True
    if any(re.match(r"(?i)\W*undirected graph", comment) for comment in table.comments):
        return True
    if re.search(r"\bdirected\W*(false|no|0)\b", text):
        return True
    says_so = re.search(r"\b(an|is|type\W+|\d) ?undirected\b", text)
    return bool(says_so) and not re.search(r"\bdirected\b", text)


def _lines_above(table: Table, layout: Layout) -> list[tuple[str, bool]]:
    """The comments and the other lines above the header, each with whether it is a comment."""
    start = layout.header_line or layout.first_line
    rows = takewhile(lambda row: row.line < start, table.rows)
    comments = table.comments if layout.titles else table.comments[: table.comments_above]
    return [(text, True) for text in comments] + [(" ".join(row.cells), row.marked) for row in rows]


def apply_declarations(source: Source, table: Table, layout: Layout, arcs: Arcs) -> Arcs:
    """The arcs with all the nodes that are declared. A file that is cut short is refused."""
    if konect := konect_kind(table.comments):
        return replace(_konect(source, table, arcs, konect), has_declared_size=True)
    above = _lines_above(table, layout)
    is_bipartite = any(re.match(r"(?i)\W*(bipartite|two-mode)", text) for text, _ in above)
    if is_bipartite and arcs.share_names():
        raise source.error(
            "it calls itself bipartite, but its two columns share names; if each side is numbered "
            "on its own, make '% bip' its first line, and otherwise remove that remark"
        )
    for comment in table.comments:
        if promised := SIZE_COMMENT.match(comment):
            _require_arcs(source, len(arcs), int(promised[2]))
            nodes = _pad_nodes(source, arcs.nodes, int(promised[1]))
            return replace(arcs, nodes=nodes, has_declared_size=True)
    for text, is_comment in above:
        if (size := _node_count(text, arcs)) <= len(arcs.nodes):
            continue
        cause = f"{text[:60]!r} may declare {size:,} nodes, but the arcs have {len(arcs.nodes):,}"
        is_plain = ONLY_SIZES.fullmatch(text)
        if is_plain and re.search(r"(?i)node|vert", text):
            return replace(arcs, nodes=_pad_nodes(source, arcs.nodes, size), has_declared_size=True)
        if is_plain or not is_comment:
            raise source.error(f"{cause}; write it as '# Nodes: N Edges: M', or remove it")
        source.notes.append(f"{cause}; none is added")
    return arcs


def _node_count(text: str, arcs: Arcs) -> int:
    """The number of nodes that a line speaks of, or 0."""
    if worded := re.search(_NODE_COUNT, text):
        return int(next(filter(None, worded.groups())).replace(",", ""))
    if not re.fullmatch(r"(?i)[#%]*(\s*\d{1,18}\b){1,3}(\s+(un)?directed)?", text):
        return 0
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if len(arcs) in numbers:
        numbers.remove(len(arcs))
    elif len(numbers) > 1:  # an arc that is commented out
        return 0
    return max(numbers, default=0)


def _konect(source: Source, table: Table, arcs: Arcs, kind: re.Match[str]) -> Arcs:
    """The second line may hold the numbers of edges, of left nodes and of right nodes."""
    if kind[2] == "dynamic":
        raise source.error("this KONECT network adds and removes edges over time; keep one moment")
    second = "".join(table.comments[1 : min(2, table.comments_above)])
    sizes = re.fullmatch(r"%\s*(\d{1,18})\s+(\d{1,18})(?:\s+(\d{1,18}))?", second)
    edges, left, right = map(int, sizes.groups("0")) if sizes else (0, 0, 0)
    if kind[2] != "positive":  # where one line may stand for several edges
        _require_arcs(source, len(arcs), edges)
    if kind[1] != "bip":
        return replace(arcs, nodes=_pad_nodes(source, arcs.nodes, max(left, right)))
    lefts, tails = _side(source, arcs.nodes, arcs.tails, left)
    rights, heads = _side(source, arcs.nodes, arcs.heads, right)
    source.notes.append(
        "bipartite: the first column's nodes are named L1, L2, ..., the other's R1, R2, ..."
    )
    nodes = Names((*(f"L{name}" for name in lefts), *(f"R{name}" for name in rights)))
    return replace(arcs, nodes=nodes, tails=tails, heads=heads + len(lefts))


def _side(source: Source, nodes: Names, ends: Indices, size: int) -> tuple[Names, Indices]:
    used, positions = np.unique(ends, return_inverse=True)
    return _pad_nodes(source, Names(tuple(nodes.take(used))), size), positions


def _require_arcs(source: Source, found: int, promised: int) -> None:
    if found < promised:
        raise source.error(
            f"its header promises {promised:,} edges, but it has {found:,}; if it is meant to be "
            "cut short, remove that header line"
        )


def _pad_nodes(source: Source, nodes: Names, size: int) -> Names:
    """The nodes, and after them as many unused numbers as it takes to have `size`."""
    if size <= len(nodes):
        return nodes
    require_size("the network", size, size)
    if size > 2 * len(source.data) + MAX_UNLISTED:
        raise source.error(f"its header promises {size:,} nodes, but it has {len(nodes):,}")
    source.notes.append(f"{counted(size - len(nodes), 'isolated node')} added, as in the header")
    unused = (str(number) for number in count(int("0" not in nodes)) if str(number) not in nodes)
    return Names((*nodes, *islice(unused, size - len(nodes))))
