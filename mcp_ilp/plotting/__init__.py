"""Pictures of a system's structure. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mcp_ilp.answers.placement import Choice
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError, require_choice
from mcp_ilp.problem.system import System, require_system
from mcp_ilp.questions.solve import solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VIEWS = ("pattern", "blocks", "both")


def plot(
    system: System,
    solution: Solution | Choice | None = None,
    *,
    view: str | None = None,
    ax: Any = None,
) -> Figure:
    """Draw the "pattern" in DM block order, the order of the "blocks", or "both".

    The inputs, or the equations at fault, are those of `solution`, by default `solve(system)`.
    `ax` is one Matplotlib axes, for which the default view is the pattern, or a pair for both.
    Without it a new figure is made. Either way the figure is returned.
    """
    import numpy as np
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcp_ilp.plotting.blocks import draw_blocks
    from mcp_ilp.plotting.pattern import draw_pattern
    from mcp_ilp.plotting.scene import Scene

    require_system(system)
    axes = [] if ax is None else list(np.ravel(ax))
    view = view or ("pattern" if len(axes) == 1 else "both")
    views = {
        "pattern": [draw_pattern],
        "blocks": [draw_blocks],
        "both": [draw_pattern, draw_blocks],
    }
    require_choice("view", view, VIEWS)
    if ax is None:
        size = (5.4 * len(views[view]), 6.1)
        axes = list(
            Figure(size, layout="constrained").subplots(1, len(views[view]), squeeze=False)[0]
        )
    if len(axes) != len(views[view]) or not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"the view {view!r} needs {len(views[view])} axes, not {ax!r}")
    found = solution.solution if isinstance(solution, Choice) else solution or solve(system)
    if not isinstance(found, Solution) or found.system.n != system.n:
        raise InputError(f"expected a solution of this system, not {found!r}")

    scene = Scene(system, found)
    for draw, target in zip(views[view], axes, strict=True):
        draw(scene, target)
    figure: Figure = axes[0].figure
    return figure
