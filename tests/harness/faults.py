"""Back ends with planted faults. Workers import them from here."""

import os
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.proofs.matchings import solved
from mcp_ilp.backends.combinatorial import solve


def right(system, _settings):
    return solve(system)


def ignores_forbidden(system, _settings):
    return solve(system.with_forbidden())


def skips_reachability(system, _settings):
    solution = solve(system)
    if solution.reasons != ("reachability",):
        return solution
    return solved(system, "milp", replace(solution.certificate, witnesses={}), np.empty(0, int))


def one_too_many(system, _settings):
    solution = solve(system)
    if solution.B is None:
        return solution
    B = sp.hstack([solution.B, sp.csr_array((system.n, 1), dtype=bool)], format="csr")
    return replace(solution, n_inputs=solution.n_inputs + 1, B=B)


def drops_a_connection(system, _settings):
    solution = solve(system)
    if solution.B is None:
        return solution
    B = solution.B.toarray()
    extra = np.flatnonzero(B.any(axis=1) & (solution.certificate.matching >= 0))
    B[extra[:1]] = False
    return replace(solution, B=sp.csr_array(B))


def unreliable(system, _settings):
    if system.n == 5:
        os._exit(9)
    if system.n == 6:
        raise RuntimeError("planted")
    solution = solve(system)
    return replace(solution, status="unknown") if system.n == 7 else solution
