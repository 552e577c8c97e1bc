"""The fewest inputs."""

from __future__ import annotations

from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.settings import DEFAULT_TIME_LIMIT, Settings
from mcp_ilp.errors import require_choice
from mcp_ilp.problem.problem import Problem
from mcp_ilp.problem.system import System
from mcp_ilp.senses import backend_names, require_backend, sense_for


def solve(
    system: System,
    backend: str = "combinatorial",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "cbc",
    sense: str = "structural",
) -> Solution:
    """The fewest inputs that make `system` controllable.

    In the "structural" sense that is for almost all values of the nonzeros. `backend` is then
    "combinatorial" (Algorithm 3 of Terasaki and Sato, corrected), "milp", or "paper" (Algorithm 3
    as printed). In the "exact" sense it is for the model's own values, and the default stands for
    "algebraic". In the "strong" sense it is for all nonzero values, by "combinatorial" or "milp";
    "auto" lets the second go on where the first gives up, and in other senses means the default.

    All but the structural combinatorial back end stop after `time_limit` seconds. A strong answer
    then still has a `B` and a `lower_bound`. `solver` is "cbc" or "highs".

    >>> A, F = [[0, 1, 0], [1, 0, 1], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 0]]
    >>> spring = System(A, F, forbidden=["e1", "e2"])
    >>> solve(spring).inputs, solve(spring, "paper").status
    ([['e3']], 'infeasible')
    >>> solve(System([[-1, 0], [0, -1]]), sense="exact").n_inputs  # twins need an input each
    2
    >>> solve(System([[1, 0], [0, 1]]), sense="strong").n_inputs  # as they might be twins
    2
    """
    chosen = sense_for(system, sense)
    require_choice("back end", backend, backend_names())
    if backend in ("combinatorial", "auto") and backend not in chosen.backends:
        backend = chosen.compared[0]
    require_backend(chosen, backend)
    return chosen.solve(Problem(system), backend, Settings(time_limit, solver))
