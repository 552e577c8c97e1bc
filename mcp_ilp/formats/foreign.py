"""Formats that are known but not read. Each is refused by its name, with a way to convert it."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from mcp_ilp.formats.matrices.workspace import FROM_MATPOWER, MATPOWER
from mcp_ilp.formats.networks.xml import root_of
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import parse_count

Sign = Callable[[Source], object]


class Foreign(NamedTuple):
    name: str
    has_sign: Sign
    advice: str
    suffixes: tuple[str, ...] = ()


def recognised(source: Source, table: tuple[Foreign, ...]) -> Foreign | None:
    return next((x for x in table if source.suffix in x.suffixes or x.has_sign(source)), None)


def refuse(source: Source, table: tuple[Foreign, ...]) -> None:
    if found := recognised(source, table):
        raise source.error(f"this looks like {found.name}, which is not read; {found.advice}")


def _bytes(pattern: bytes) -> Sign:
    return lambda source: re.match(pattern, source.data, re.DOTALL)


def _start(pattern: str, comments: str = "") -> Sign:
    """The text starts so, after blank lines and those that open with one of the `comments`."""
    return lambda source: re.match(f"(?i){pattern}", "\n".join(source.first_lines(comments)[:9]))


def _line(pattern: str) -> Sign:
    return lambda source: re.search(rf"(?im)^[ \t]*(?:{pattern})", source.opening)


def _is_xml(source: Source) -> bool:
    """The names in an edge list may be in angle brackets too, but nothing closes them."""
    is_closed = root_of(source) is not None and re.search(r"</\w|\"\s*/>", source.opening)
    return bool(is_closed or source.opening.lstrip().startswith("<?xml"))


def is_fmu(source: Source) -> bool:
    return "modelDescription.xml" in source.zip_names


def _is_dimacs(source: Source) -> bool:
    """By a line such as "p tw 5 4": of a known problem, or of any above lines of numbers."""
    if _line(r"p\s+(edges?|col|sp|max|min|asn|tw)([ \t]+\d+){2}\s*$")(source):
        return True
    lines = [line.split() for line in source.first_lines("#%")]
    first, *rest = [words for words in lines if words[0] != "c"] or [[]]
    is_problem = re.fullmatch(r"p [a-z]+( \d+){2,4}", " ".join(first)) is not None
    return is_problem and all(words[0].isdecimal() for words in rest)


def _is_graph6(source: Source) -> bool:
    """Without its header, the first character gives the number of nodes, and so the length."""
    lines = source.first_lines()
    first = "".join(lines[:1])
    if re.match(r">>(di)?(graph|sparse)6<<|[:&][?-~]+$", first):
        return len(lines) == 1 or first[0] == ">"
    n = ord(first[0]) - 63 if re.fullmatch(r"[?-~]{2,}", first) else 0
    return len(lines) == 1 and n > 1 and len(first) == 1 + (n * (n - 1) // 2 + 5) // 6


def _is_adjacency_list(source: Source) -> bool:
    """By NetworkX's header, or by the suffix unless every line is one arc."""
    lines = source.first_lines("#") if source.suffix.endswith("adjlist") else []
    if any(len(line.split()) != 2 for line in lines):
        return True
    return re.match(r"#.*\n# GMT ", source.opening) is not None


def _is_octave(source: Source) -> bool:
    """One dense matrix without the banner is a plain table under comments, and is read as one."""
    kinds = re.findall(r"(?m)^[#%] name: \w+\n[#%] type: (.*)", source.opening)
    has_banner = re.match(r"[#%] Created by Octave", source.opening) is not None
    return has_banner or kinds not in ([], ["matrix"]) or "# ndims:" in source.opening


def _is_metis(source: Source) -> bool:
    """A line with the numbers of nodes and edges, and a line for each node with its neighbours."""
    lines = [line.split() for line in source.first_lines("%")]
    head = [parse_count(word) for word in lines[0]] if lines else []
    if not 2 <= len(head) <= 4 or None in head or not re.fullmatch("[01]*", "".join(lines[0][2:3])):
        return False
    n, m, code, constraints = (number or 0 for number in [*head, 0, 0][:4])
    if source.suffix == ".graph" and len({len(words) for words in lines[1:]}) > 1:
        return True
    of_a_node = code // 100 + code // 10 % 10 * max(constraints, 1)
    size = 2 * m * (1 + code % 10) + n * of_a_node
    is_ragged = any(len(words) != len(head) for words in lines)  # a lone node's line is blank
    fits = len(lines) == n + 1 or (is_ragged and len(lines) <= n)
    return fits and len(lines) > 2 and sum(map(len, lines[1:])) == size


def _are_rules(source: Source) -> bool:
    """Each line defines a name by a logical expression, mostly of names that are defined too."""
    operator = r"&&?|\|\|?|\b(?:and|or)\b"
    operand = r"(?:[\s(!~]|\bnot\b)*+\w++[\s)]*+"
    rule = re.compile(
        rf"(?i)(\w+)\s*\*?\s*(?:,|:?=|<-)({operand}(?:(?:{operator}){operand})*+)(,\s*[\d.]+)?"
    )
    lines = source.first_lines("#")[:200]
    rules = [found for line in lines if (found := rule.fullmatch(line))]
    logical = [found[2] for found in rules if re.search(rf"(?i){operator}|[!~]|\bnot\b", found[2])]
    used = {word for text in logical for word in re.findall(r"\w+", text.lower())}
    defined = {found[1].lower() for found in rules}
    return 2 * len(rules) > len(lines) and 4 * len(logical) >= len(rules) and bool(used & defined)


_VIA = "load it with {} and save it as GraphML"
_ARCS = "write a line with a source and a target for each arc"
_CSV = "save it as CSV"
_XLSX = "save it as .xlsx or CSV"
_FACTORS = f"{_ARCS}, from each factor to the name that it defines"
_EQUATIONS = "for a model, type its equations or save its matrices as a .mat file"
_FROM_DIMACS = (
    f"{_ARCS}, and nothing else but the comments '# Nodes: N Edges: M' and, unless the edges are "
    "directed, '# Undirected graph'"
)

# These signs are sure, so they are checked before a file is split into cells.
CERTAIN = (
    Foreign("an old or encrypted Office file", _bytes(rb"\xd0\xcf\x11\xe0"), _XLSX),
    Foreign("an OpenDocument file", _bytes(rb"PK.{28}mimetypeapplication/vnd"), _XLSX),
    Foreign(
        "a Python pickle", _bytes(rb"\x80[\x02-\x05]"), "load it in Python and use mcp_ilp.System"
    ),
    Foreign("a Parquet, Arrow or ORC table", _bytes(rb"PAR1\x15|ARROW1\0|ORC[\0-\x1f]*\0"), _CSV),
    Foreign("a database or Stata table", _bytes(rb"SQLite format 3|<stata_dta>"), _CSV),
    Foreign(
        "R's data", _bytes(rb"RD[XA][23]\n|X\n\0\0\0"), "save it with write.csv or write_graph"
    ),
    Foreign(
        "a 7z, RAR or Zstandard archive", _bytes(rb"7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd"), "unpack it"
    ),
    Foreign("Octave's text format", _is_octave, "write the file with: save -v7"),
    Foreign(
        "Graphviz DOT",
        _line(r'(strict\s+)?(di)?graph(\s+("[^"]*"|[\w.]+))?\s*\{'),
        "convert it with Graphviz's gv2gml",
    ),
    Foreign(
        "UCINET DL", _start(r"dl[\s,]+(n|nr|nc|nm|format)\s*[=\s]"), _VIA.format("igraph's Read_DL")
    ),
    Foreign(
        "a Harwell-Boeing matrix",
        lambda source: re.match(
            r"(?i).*\n[ \d]+\n[rcpiq][suhzr][ae] +\d+ +\d+ +\d", source.opening
        ),
        "load it with scipy.io.hb_read and save it with scipy.io.mmwrite",
    ),
    Foreign(
        "an adjacency list",
        _is_adjacency_list,
        _VIA.format("NetworkX's read_adjlist or read_multiline_adjlist"),
    ),
    Foreign("DIMACS or PACE", _is_dimacs, _FROM_DIMACS, (".dimacs",)),
    Foreign("a LEDA graph", _start(r"LEDA\.GRAPH", "#"), _VIA.format("NetworkX's read_leda")),
    Foreign(
        "graph6 or sparse6",
        _is_graph6,
        _VIA.format("NetworkX's read_graph6 or read_sparse6"),
        (".g6", ".s6"),
    ),
    Foreign(
        "GDF, VNA or Tulip", _start(r"nodedef>|\*(node|tie) data|\(tlp\s"), _VIA.format("Gephi")
    ),
    Foreign("a Mermaid chart", _start(r"(graph|flowchart) (TD|TB|LR|RL|BT)\b", "`%"), _ARCS),
    Foreign(
        "an SBML model",
        lambda source: root_of(source) == "sbml",
        "load it with libRoadRunner, and save getFullJacobian() at a steady state with numpy.save",
    ),
    Foreign(
        "an FMI model (FMU)",
        lambda source: root_of(source) == "fmiModelDescription" or is_fmu(source),
        "load the .fmu with PyFMI, initialize it, and save A and B of "
        "get_state_space_representation() with scipy.io.savemat",
    ),
    Foreign("XML other than GraphML and GEXF", _is_xml, f"for a network, {_ARCS}; {_EQUATIONS}"),
    Foreign(MATPOWER, _line(r"(\w+\.)?(baseMVA\s*=|branch\s*=\s*\[\s*(%.*)?$)"), FROM_MATPOWER),
    Foreign("LaTeX", _line(r"\\(begin|documentclass)\b|[^%#\n]{0,80}\\begin\{\w?matrix"), _CSV),
    Foreign(
        "a MATLAB function",
        _start(r"function\s+[\w\[\], ]+=", "%"),
        "keep only its body, or run it and save the matrices as a .mat file",
    ),
    Foreign("an ARFF table", _start(r"@relation\s", "%"), _CSV),
    Foreign(
        "Boolean truth tables",
        _line(r"\.v\s+\d+\s*$[\s\S]*^[ \t]*\.n\s+\d|\.i\s+\d+\s*^[ \t]*\.o\s+\d"),
        f"{_ARCS}, from each input of a table to the node that it sets",
        (".cnet",),
    ),
    Foreign(
        "a netlist of logic gates",
        _line(r"\.(inputs|names)\s|INPUT\(\w+\)\s*$|module\s+\w+\s*\("),
        f"{_ARCS}, from each input of a gate to its output",
        (".blif",),
    ),
    Foreign(
        "Boolean rules", _start(r"targets\s*,\s*(factors|functions)\b", "#"), _FACTORS, (".bnet",)
    ),
)

# These could be coincidence, so they are checked only for a table that is no matrix.
LIKELY = (
    Foreign(
        "a METIS graph", _is_metis, f"{_ARCS}, under the comment '# Undirected graph'", (".metis",)
    ),
    Foreign("Boolean rules", _are_rules, _FACTORS),
)
