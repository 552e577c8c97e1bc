"""The baseline for the MILP: two textbook stages in PuLP, solved with CBC's default settings."""

from __future__ import annotations

from typing import Any

import pulp

from mcp_ilp import System
from mcp_ilp.backends.milp.cbc import cbc_path


def plain_two_stage(system: System) -> int | None:
    """n_D, or None if the problem has no answer."""
    owner_and_dynamic = _first_stage(system)
    if owner_and_dynamic is None:
        return None
    owner, dynamic = owner_and_dynamic
    n, forbidden = system.n, system.forbidden_mask.tolist()
    model = pulp.LpProblem("second")
    m = model.add_variable("m", 1, cat="Integer")
    d = [model.add_variable(f"d{i}", 0, 0 if forbidden[i] else 1, "Integer") for i in range(n)]
    model += m
    model += m >= pulp.lpSum(d)
    _, by_row, by_column = _binaries(model, system.A)
    for i in range(n):
        model += pulp.lpSum(by_row[i]) + d[i] == 1
        if by_column[i]:
            model += pulp.lpSum(by_column[i]) <= 1

    balance = [[model.add_variable(f"s{i}", 0, 0 if forbidden[i] else None)] for i in range(n)]
    for k, j in _entries(system.A + system.F):
        if owner[j] != k:
            flow = model.add_variable(f"f{owner[j]}_{k}", 0)
            balance[k].append(flow)
            balance[owner[j]].append(-flow)
    for i in range(n):
        model += pulp.lpSum(balance[i]) == int(i in dynamic)
    return round(m.value()) if _solved(model) else None


def _first_stage(system: System) -> tuple[dict[int, int], set[int]] | None:
    model = pulp.LpProblem("first", pulp.LpMaximize)
    x, by_row, by_column = _binaries(model, system.A + system.F)
    s_arcs = _entries(system.F)
    model += pulp.lpSum(x[arc] for arc in s_arcs)
    for group in by_row + by_column:
        model += pulp.lpSum(group) == 1
    if not _solved(model):
        return None
    owner = {j: i for (i, j), variable in x.items() if variable.value() > 0.5}
    return owner, {i for i, j in s_arcs if owner[j] == i}


def _binaries(model: Any, pattern: Any) -> tuple[dict[tuple[int, int], Any], list[Any], list[Any]]:
    x = {(i, j): model.add_variable(f"x{i}_{j}", cat="Binary") for i, j in _entries(pattern)}
    by_row: list[Any] = [[] for _ in range(pattern.shape[0])]
    by_column: list[Any] = [[] for _ in range(pattern.shape[0])]
    for (i, j), variable in x.items():
        by_row[i].append(variable)
        by_column[j].append(variable)
    return x, by_row, by_column


def _entries(pattern: Any) -> list[tuple[int, int]]:
    entries = pattern.tocoo()
    return list(zip(entries.row.tolist(), entries.col.tolist(), strict=True))


def _solved(model: Any) -> bool:
    result = model.solve(pulp.COIN_CMD(path=cbc_path(), msg=False))
    return bool(getattr(result, "has_solution", result == 1))
