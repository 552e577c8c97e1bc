"""What both pictures show, and in which colours."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from combinatorial import OVERDETERMINED, UNDERDETERMINED, dm_decomposition
from mcp_ilp.answers.placement import actuated_rows
from mcp_ilp.answers.solution import Solution
from mcp_ilp.problem.arrays import Indices, mask_of
from mcp_ilp.problem.system import System
from mcp_ilp.words import printable

# From the palette of Okabe and Ito, which stays distinct with colour blindness.
ENTRY, S_ARC, INPUT, FAULT, FORBIDDEN = "#777777", "#0072B2", "#009E73", "#D55E00", "#F7DC9A"


class Scene:
    def __init__(self, system: System, solution: Solution) -> None:
        self.system, self.solution = system, solution
        self.dm = dm_decomposition(system.A, system.F)
        self.actuated = mask_of(actuated_rows(solution), system.n)
        self.at_fault = np.zeros(system.n, dtype=np.bool_)
        for rows in solution.certificate.witnesses.values():
            self.at_fault[rows] = True

    def ranks(self, block: Indices) -> Indices:
        """Block numbers with the inconsistent parts of a singular pencil first and last."""
        first = np.where(block == OVERDETERMINED, -1, block)
        return np.where(block == UNDERDETERMINED, self.dm.n_blocks, first)


def short(name: str, most: int = 14) -> str:
    text = printable(name)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def add_legend(axes: Axes, handles: list[Any]) -> None:
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.01),
        ncols=3,
        frameon=False,
        fontsize=9,
    )
