"""Results as files for other programs: tables for a spreadsheet, and graphs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from mcp_ilp.formats.exports.graphs import GRAPHS, write_graph
from mcp_ilp.formats.exports.tables import TABLES, write_table
from mcp_ilp.host.files import require_suffix
from mcp_ilp.problem.system import System

SUFFIXES = (*TABLES, *GRAPHS)


def write_result(system: System, result: Any, path: Path) -> None:
    """Write a DataFrame, or a result that has one, as a table or on the system's graph."""
    if require_suffix(path, SUFFIXES) in GRAPHS:
        write_graph(system.to_networkx(result), path)
    else:
        frame = result.to_frame() if hasattr(result, "to_frame") else result
        write_table(frame.reset_index() if frame.index.name else frame, path)
