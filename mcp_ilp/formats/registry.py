"""The table of formats: how each is recognised, its reader, and the options that apply to it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mcp_ilp.errors import require_choice
from mcp_ilp.formats import system_json, tables
from mcp_ilp.formats.matrices import matlab, matrix_market, numpy_files
from mcp_ilp.formats.networks import gml, graphml, pajek
from mcp_ilp.formats.options import Content, Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text import xlsx


class Format(NamedTuple):
    name: str  # as `--format` takes it
    has_sign: Callable[[Source], object] | None  # whether the content gives the format away
    read: Callable[[Source, Options], Content]
    options: frozenset[str]  # those that can change how it is read
    suffixes: tuple[str, ...] = ()  # they decide where no format finds its sign


MATRIX = frozenset({"tolerance", "transpose"})
NETWORK = frozenset({"directed", "transpose"})
TABLE = frozenset({"header", "separator", "sheet"})

# Signs are tried in this order, so the binary formats come first.
FORMATS = (
    Format("matlab", matlab.has_sign, matlab.read, MATRIX),
    Format("numpy", numpy_files.has_sign, numpy_files.read, MATRIX),
    Format("mtx", matrix_market.has_sign, matrix_market.read, MATRIX, (".mtx",)),
    Format("json", system_json.has_sign, system_json.read, frozenset({"tolerance"}), (".json",)),
    Format("graphml", graphml.has_sign, graphml.read, NETWORK, (".graphml",)),
    Format("pajek", pajek.has_sign, pajek.read, NETWORK, (".paj",)),
    Format("gml", gml.has_sign, gml.read, NETWORK, (".gml",)),
    Format("matrix", None, tables.read_matrix, MATRIX | TABLE),
    Format("edges", None, tables.read_edge_list, NETWORK | TABLE | {"columns", "lone_nodes"}),
)
NAMES = tuple(each.name for each in FORMATS)


def named(name: str) -> Format:
    require_choice("format", name, NAMES)
    return FORMATS[NAMES.index(name)]


def recognise(source: Source) -> Format | None:
    """The format by its sign, else by its suffix. A table has neither; see `tables.kind_of`."""
    if xlsx.is_workbook(source):
        return None
    if source.data.startswith((b"PK\3\4", b"PK\5\6")) and not numpy_files.has_sign(source):
        raise source.error("this zip file is cut short, or is neither .npz nor .xlsx; unpack it")
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old or encrypted Office file; save it as .xlsx or CSV")
    if source.data.startswith(b"# Created by Octave"):
        raise source.error("this is Octave's text format; write the file with: save -v7")
    signed = (each for each in FORMATS if each.has_sign and each.has_sign(source))
    return next(signed, next((each for each in FORMATS if source.suffix in each.suffixes), None))
