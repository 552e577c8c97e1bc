"""What all views show, and in which colours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes

from combinatorial import DMDecomposition, dm_decomposition
from combinatorial.classes.nodes import own_columns
from combinatorial.pattern import Pattern
from mcp_ilp.answers.solution import Solution
from mcp_ilp.problem.arrays import Indices, filled_rows
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.system import System
from mcp_ilp.words import counted, printable

# From the palettes of Okabe and Ito and of Tol, which stay distinct with colour blindness.
ENTRY, S_ARC, FAULT, FORBIDDEN = "#777777", "#0072B2", "#D55E00", "#F7DC9A"
INPUTS = ("#009E73", "#AA4499", "#B8860B", "#332288", "#CC6677", "#44AA99", "#882255", "#999933")
LONGEST = 16  # letters of a name
SMALLEST = 4.5  # points; smaller text cannot be read


class View(Protocol):
    size: tuple[float, float]  # the width and height that it asks for, in inches

    def draw(self, axes: Axes) -> None: ...


class Labels:
    """Names for a picture. A long one loses its middle, unless it then looks like another."""

    def __init__(self, names: Names) -> None:
        self._names = names

    def take(self, positions: Indices) -> list[str]:
        return [
            printable(
                name if len(name) <= LONGEST or self._uses[_short(name)] > 1 else _short(name)
            )
            for name in self._names.take(positions)
        ]

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(map(_short, self._names))


def _short(name: str) -> str:
    return f"{name[: LONGEST // 2]}…{name[1 - LONGEST // 2 :]}"


class Scene:
    def __init__(self, system: System, solution: Solution) -> None:
        self.system, self.solution = system, solution
        self.equations, self.states = Labels(system.equations), Labels(system.states)
        self.B = sp.csr_array((system.n, 0) if solution.B is None else solution.B)
        self.actuated = filled_rows(self.B)
        self.at_fault = np.zeros(system.n, dtype=np.bool_)
        for rows in solution.certificate.witnesses.values():
            self.at_fault[rows] = True

    @cached_property
    def dm(self) -> DMDecomposition:
        return dm_decomposition(self.system.A, self.system.F)

    @cached_property
    def own(self) -> Indices:
        """The state that each equation sets."""
        return own_columns(Pattern.wrap(self.system.A), Pattern.wrap(self.system.F))

    def inputs_of(self, rows: Indices) -> list[int]:
        """The columns of `B` that enter any of these rows."""
        return list(map(int, np.unique(self.B[rows].indices)))

    def input_names(self, inputs: Sequence[int]) -> str:
        words = self.system.words
        if len(inputs) > 3:
            return counted(len(inputs), words.input)
        return ", ".join(f"{words.signal}{number + 1}" for number in inputs)


def colour_of(inputs: Sequence[int]) -> str:
    """That of a single input. The colours repeat, so a name or a place must go with them."""
    return INPUTS[inputs[0] % len(INPUTS)] if len(inputs) == 1 else "black"


def extent(axes: Axes) -> tuple[float, float]:
    """The width and height that the axes have before any layout, in points."""
    box, scale = axes.get_window_extent(), 72 / axes.figure.dpi
    return box.width * scale, box.height * scale


def add_legend(axes: Axes, handles: list[Any], width: float) -> None:
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.01),
        ncols=int(np.clip(width // 105, 1, 4)),
        frameon=False,
        fontsize=9,
    )
