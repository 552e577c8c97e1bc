"""Results as files for other programs: tables for a spreadsheet, and graphs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mcp_ilp.formats.exports.graphs import GRAPHS, write_graph
from mcp_ilp.formats.exports.tables import TABLES, write_table
from mcp_ilp.host.files import require_suffix
from mcp_ilp.problem.system import System

if TYPE_CHECKING:
    import pandas as pd

SUFFIXES = (*TABLES, *GRAPHS)


def write_results(system: System, frames: Sequence[pd.DataFrame], path: Path) -> None:
    """Write the first frame as a table, or the system as a graph with all as its attributes."""
    if require_suffix(path, SUFFIXES) in GRAPHS:
        write_graph(system.to_networkx(*frames), path)
    else:
        write_table(frames[0].reset_index() if frames[0].index.name else frames[0], path)
