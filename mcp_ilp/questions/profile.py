"""A network's row in the standard table of controllability."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from combinatorial import null_models
from combinatorial.classes.roles import entry_roles
from combinatorial.matching import match
from combinatorial.structure import Structure
from mcp_ilp.answers.classes.profile import profile_series
from mcp_ilp.backends import combinatorial
from mcp_ilp.errors import require_count
from mcp_ilp.problem.system import System, require_system
from mcp_ilp.questions.verify import verify

if TYPE_CHECKING:
    import pandas as pd

DRAWS = 100
# A model's place here is part of its seed.
NULL_MODELS = {"same_degrees": null_models.same_degrees, "same_size": null_models.same_size}


def profile(
    system: System,
    draws: int = DRAWS,
    *,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
) -> pd.Series[Any]:
    """Make a network's row of the standard table of network control.

    It has the size, n_D, and n_D / n beside that of random networks; the shares of each kind of
    link (Liu, Slotine and Barabási, 2011); and the control profile (Ruths and Ruths, 2014).

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    draws : int
        How many patterns of `A` each null model draws, with the "same_degrees" or the "same_size".
        `F` and the forbidden equations play no part in these.
    seed : int
        Of the random numbers.
    progress : callable, optional
        It is called with the number of finished draws and the number of all.

    Returns
    -------
    Series
        What is not defined is NaN.

    Examples
    --------
    >>> from mcp_ilp import System, profile
    >>> fork = System([[0, 0, 0], [1, 0, 0], [1, 0, 0]])
    >>> profile(fork, draws=5)[["n_D", "ordinary", "sources", "external"]].tolist()
    [2, 1.0, 0.5, 0.5]
    """
    require_system(system)
    draws, seed = require_count("the number of draws", draws), require_count("the seed", seed)
    structure = combinatorial.structure_of(system)
    solution = combinatorial.solution_from(system, structure, combinatorial.NAME)
    verify(system, solution)

    drawn: dict[str, list[int]] = {name: [] for name in NULL_MODELS}
    for place, (name, model) in enumerate(NULL_MODELS.items()):
        for pattern in model(structure.A, draws, np.random.default_rng([seed, place])):
            drawn[name].append(max(len(match(pattern).free_rows), 1))
            if progress:
                progress(sum(map(len, drawn.values())), draws * len(drawn))
    if not structure.cover.is_complete:
        return profile_series(solution, drawn, [0] * 3, [0] * 3)
    roles = entry_roles(structure.A, structure.forbidden, structure.matching)
    link_counts = np.bincount(roles, minlength=3).tolist()
    return profile_series(solution, drawn, link_counts, _causes(structure))


def _causes(structure: Structure) -> list[int]:
    """Of the unmatched rows, those that the sources account for, the surplus of sinks, the rest."""
    A = structure.A
    sources = int(np.count_nonzero(np.diff(A.indptr) == 0))
    sinks = int(np.count_nonzero(np.bincount(A.indices, minlength=A.n_columns) == 0))
    external = max(0, sinks - sources)
    return [sources, external, len(structure.matching.free_rows) - sources - external]
