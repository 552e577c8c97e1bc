"""Is a given `B` enough?"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from combinatorial import OVERDETERMINED, dm_decomposition
from combinatorial.constrained import Cover
from combinatorial.pattern import as_pattern
from mcp_ilp.answers.check import Check
from mcp_ilp.errors import InputError, require_choice
from mcp_ilp.judges.rank import Instance
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.labelled import fitted, without_default_index
from mcp_ilp.problem.system import System, require_system

METHODS = ("graph", "rank")


def check(system: System, B: Any = None, method: str = "graph", *, seed: int = 0) -> Check:
    """Test `B`, by default the system's own, by Proposition 2 ("graph") or the rank test ("rank").

    >>> check(System([[0, 1], [0, 0]]), [[1], [0]]).at_fault
    {'matching': ['e2'], 'reachability': ['e2']}
    """
    require_system(system)
    require_choice("method", method, METHODS)
    if system.is_network:  # its nodes may be 0, 1, ... in any order, without a frame meaning them
        B = without_default_index(B)
    inputs = system.B if B is None else fitted(B, "B", system.equations, None)
    if inputs is None:
        raise InputError(f"the system has no {system.words.matrix} of its own; give one to check")
    findings = _by_graph(system, inputs) if method == "graph" else _by_rank(system, inputs, seed)
    entered = np.flatnonzero(system.forbidden_mask & (np.diff(inputs.indptr) > 0))
    names = system.equations.take(entered)
    return Check(system=system, method=method, forbidden_entered=names, **findings)


def _by_graph(system: System, B: Sparse) -> dict[str, Any]:
    """The three conditions of Proposition 2, in order."""
    pencil = dm_decomposition(system.A, system.F)
    if not pencil.is_consistent:
        at_fault = {"singular": system.equations.take(pencil.rows(OVERDETERMINED))}
        return {"controllable": False, "singular": True, "at_fault": at_fault}

    faults: dict[str, Indices] = {}
    with_inputs = as_pattern(sp.hstack([system.A, B], format="csr"))
    cover = Cover.of(with_inputs, np.ones(system.n, dtype=np.bool_))
    if not cover.is_complete:
        faults["matching"] = cover.crowded_rows()

    s_arcs = sp.hstack([system.F, sp.csr_array(B.shape, dtype=np.bool_)], format="csr")
    whole = dm_decomposition(with_inputs, s_arcs)
    if whole.has_s_arc.any():
        blocks = np.flatnonzero(whole.has_s_arc)
        faults["reachability"] = np.flatnonzero(np.isin(whole.row_block, blocks))
    return {
        "controllable": not faults,
        "missing_inputs": len(cover.matching.free_rows),
        "at_fault": {reason: system.equations.take(rows) for reason, rows in faults.items()},
    }


def _by_rank(system: System, B: Sparse, seed: int) -> dict[str, Any]:
    instance = Instance(system.A, system.F, seed)
    if instance.is_singular:
        return {"controllable": False, "singular": True}
    dense = B[:, np.unique(B.indices)].toarray()
    modes = instance.uncontrollable_modes(dense)
    return {
        "controllable": modes == 0,
        "missing_inputs": system.n - instance.rank_at_zero(dense),
        "uncontrollable_modes": modes,
    }
