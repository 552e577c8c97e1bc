"""The table of formats: how each is recognised, its reader, and the options that apply to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from mcp_ilp.errors import InputError, require_choice
from mcp_ilp.formats import equation_file, foreign, netlists, scripts, system_json, tables
from mcp_ilp.formats.matrices import matlab, matrix_market, numpy_files, triplets
from mcp_ilp.formats.networks import gexf, gml, graphml, lgl, pajek, sif, tgf
from mcp_ilp.formats.networks.edge_lists import declarations, edges
from mcp_ilp.formats.options import Content, Options, Workspace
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
WEIGHTED = NETWORK | {"weights", "where"}
ARCS = WEIGHTED | TABLE | {"columns", "lone_nodes"}

# Signs are tried in this order.
FORMATS = (
    Format("matlab", matlab.has_sign, matlab.read, MATRIX),
    Format("numpy", numpy_files.has_sign, numpy_files.read, MATRIX),
    Format("mtx", matrix_market.has_sign, matrix_market.read, MATRIX, (".mtx",)),
    Format("json", system_json.has_sign, system_json.read, frozenset({"tolerance"}), (".json",)),
    Format("graphml", graphml.has_sign, graphml.read, WEIGHTED, (".graphml",)),
    Format("gexf", gexf.has_sign, gexf.read, WEIGHTED, (".gexf",)),
    Format("pajek", pajek.has_sign, pajek.read, WEIGHTED, (".paj",)),
    Format("gml", gml.has_sign, gml.read, WEIGHTED, (".gml",)),
    Format("equations", equation_file.has_sign, equation_file.read, frozenset(), (".eq",)),
    Format(
        "spice", netlists.has_sign, netlists.read, frozenset({"free_values"}), netlists.SUFFIXES
    ),
    Format("script", scripts.has_sign, scripts.read, MATRIX | {"header"}),
    Format("konect", declarations.has_konect_sign, edges.read, ARCS),
    Format("sif", sif.has_sign, sif.read, ARCS),
    Format("lgl", lgl.has_sign, lgl.read, WEIGHTED - {"where"}),
    Format("tgf", tgf.has_sign, tgf.read, NETWORK, (".tgf",)),
    Format("triplets", None, triplets.read, MATRIX | TABLE),
    Format("matrix", None, tables.read_matrix, MATRIX | TABLE),
    Format("edges", None, edges.read, ARCS),
)
NAMES = tuple(each.name for each in FORMATS)


def parse(
    source: Source, options: Options, table_is: str | None = None, *, is_further: bool = False
) -> Content:
    """What a file holds. `table_is` names the format of a bare table, if that is known.

    A further file inherits options from the main one, so it need have no use for them.
    """
    if not source.data or source.data.isspace():
        raise source.error("it is empty")
    chosen = _recognise(source) if options.format is None else _named(options.format)
    if chosen is None and table_is is not None:
        chosen, options = _named(table_is), replace(options, format=table_is)
    if chosen is None:
        chosen, content = _read_table(source, options)
    else:
        content = chosen.read(source, options)
    if not is_further:
        refuse_idle_options(options, chosen.options, content)
        if chosen.name == "matrix":
            tables.require_square(source, content)
        if chosen.name in ("matrix", "script"):
            tables.note_direction(source, content, options)
    return content


def refuse_idle_options(options: Options, useful: frozenset[str], content: Content) -> None:
    useful |= {"format", "encoding", "dt"}
    if isinstance(content, Workspace) or set(options.variables) <= set("FBC"):  # of further files
        useful |= {"variables"}
    for name in options.given():
        if name not in useful:
            raise InputError(f"the option {name} does not apply to this kind of file")


def _named(name: str) -> Format:
    require_choice("format", name, NAMES)
    return FORMATS[NAMES.index(name)]


def _recognise(source: Source) -> Format | None:
    """The format by its sign, else by its suffix. A table has neither."""
    if xlsx.is_workbook(source):
        return None
    for each in FORMATS:
        if each.has_sign and each.has_sign(source):
            return each
    foreign.refuse(source, foreign.CERTAIN)
    return next((each for each in FORMATS if source.suffix in each.suffixes), None)


def _read_table(source: Source, options: Options) -> tuple[Format, Content]:
    """A matrix is plain to see. Anything else may be another format, and must prove to be arcs."""
    try:
        if (kind := _named(tables.kind_of(source, options))).name == "matrix":
            content = kind.read(source, options)
            tables.require_square(source, content)
            return kind, content
    except InputError:
        if (chosen := _likely_format(source, options)) is None:
            raise
    else:
        chosen = _likely_format(source, options) or kind
    return chosen, chosen.read(source, options)


def _likely_format(source: Source, options: Options) -> Format | None:
    """The signs that could be coincidence. Equations without declarations get advice."""
    foreign.refuse(source, foreign.LIKELY)
    if netlists.lists_parts(source):
        return _named("spice")
    if equation_file.lacks_declarations(source) and not tables.names_arcs(source, options):
        return _named("equations")
    return None
