"""Which format a file has, and which reader takes it."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from mcp_ilp.formats import system_json, tables
from mcp_ilp.formats.matrices import matlab, matrix_market, numpy_files
from mcp_ilp.formats.networks import gml, graphml, pajek
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text import xlsx

_BY_SUFFIX = {".json": "json", ".mtx": "mtx", ".gml": "gml", ".graphml": "graphml", ".paj": "pajek"}
_BY_TEXT: dict[str, str | re.Pattern[str]] = {
    "mtx": matrix_market.BANNER,
    "json": r'\A\s*[{\[]\s*["{}\[\]]',
    "graphml": r"\A\s*<(\?xml|!--|!DOCTYPE|graphml|gexf)",
    "pajek": r"(?im)^[ \t]*\*(vertices|network)\b",
    "gml": r'(?im)(^|")[ \t]*graph\s*\[',
}


def recognise(source: Source) -> str:
    """The format by content, else by suffix; "table" is a dense matrix or an edge list."""
    data = source.data
    if re.match(rb"MATLAB \d\.\d MAT|\x89HDF", data) or data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "matlab"
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        if xlsx.is_workbook(source):
            return "table"
        if b".npy" in data:
            return "numpy"
        raise source.error("this zip file is cut short, or is neither .npz nor .xlsx; unpack it")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old or encrypted Office file; save it as .xlsx or CSV")
    if data.startswith(b"\x93NUMPY"):
        return "numpy"
    if data[257:262] == b"ustar":
        return "archive"
    if source.suffix == ".mat" and b"\0" in data[:20]:
        return "matlab"
    start = source.head(2_000).text[: 2**16]
    if start.startswith("# Created by Octave"):
        raise source.error("this is Octave's text format; write the file with: save -v7")
    kinds = (kind for kind, pattern in _BY_TEXT.items() if re.search(pattern, start))
    return next(kinds, _BY_SUFFIX.get(source.suffix, "table"))


def parse(kind: str, source: Source, options: Options) -> Any:
    """A System, a Network, a Workspace or a matrix."""
    readers: dict[str, Callable[[], Any]] = {
        "json": lambda: system_json.read_system(source, options.tolerance),
        "matlab": lambda: matlab.read_matlab(source),
        "numpy": lambda: numpy_files.read_numpy(source),
        "mtx": lambda: matrix_market.read_matrix_market(source),
        "archive": lambda: matrix_market.read_archive(source),
        "pajek": lambda: pajek.read_pajek(source, options),
        "gml": lambda: gml.read_gml(source, options),
        "graphml": lambda: graphml.read_graphml(source, options),
    }
    return readers[kind]() if kind in readers else tables.read_table(source, options)
