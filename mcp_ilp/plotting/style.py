"""The look of a figure for a paper."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

WIDTH = 3.2  # inches; a column of most journals is a little wider
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7.5,
    "legend.title_fontsize": 7.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "lines.markersize": 3.5,
    "lines.linewidth": 1.0,
    "text.usetex": False,
}
# Okabe and Ito's colours, which the colour-blind can tell apart, each with a marker of its own.
LINES: list[dict[str, Any]] = [
    {"color": colour, "marker": marker}
    for colour, marker in zip(
        ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"), "osD^v<", strict=True
    )
]


def widen_to_decades(axes: Axes) -> None:
    """So that the vertical axis has at least two numbers, and no axis a crowd of marks."""
    low, high = np.log10(axes.get_ylim())
    if np.floor(high) <= np.ceil(low):
        axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    axes.minorticks_off()
