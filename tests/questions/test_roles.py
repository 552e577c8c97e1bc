from collections import Counter

import numpy as np
import pytest

from mcp_ilp import (
    InfeasibleError,
    rank_test,
    roles,
    solve,
)
from tests.support import random_system


def matchable_row_sets(A):
    """Every set of rows that some matching covers, by trying all."""
    states = {(frozenset(), frozenset())}
    for row, entries in enumerate(A):
        columns = np.flatnonzero(entries).tolist()
        states |= {
            (rows | {row}, used | {c}) for rows, used in states for c in columns if c not in used
        }
    return {rows for rows, _ in states}


@pytest.mark.usefixtures("either_mode")
def test_roles_match_exhaustive_search():
    seen = Counter()
    for seed in range(400):
        system = random_system(seed, 7)
        required = set(np.flatnonzero(system.forbidden_mask))
        covering = [rows for rows in matchable_row_sets(system.A.toarray()) if required <= rows]
        if not covering:
            with pytest.raises(InfeasibleError, match="allow"):
                roles(system)
            continue
        largest = [rows for rows in covering if len(rows) == max(map(len, covering))]
        names = {frozenset([True]): "never", frozenset([False]): "always"}
        expected = [
            names.get(frozenset(row in rows for rows in largest), "sometimes")
            for row in range(system.n)
        ]
        assert roles(system)["role"].to_dict() == dict(zip(system.equations, expected, strict=True))
        seen.update(expected)
    assert min(seen[role] for role in ("always", "sometimes", "never")) > 30


def test_an_equation_is_essential_if_nothing_works_without_it():
    seen = set()
    for seed in range(300):
        system = random_system(seed)
        if "matching" in (found := solve(system)).reasons or found.status == "singular":
            continue
        column = roles(system)["essential"]
        if found.status != "optimal":
            assert column.isna().all()
            continue
        for name in system.allowed:
            without = system.with_forbidden([*system.forbidden, name])
            assert column[name] == (rank_test(without).status != "optimal"), (seed, name)
            seen.add((roles(system)["role"][name], bool(column[name])))
        assert not column[system.forbidden].any()
    assert {("never", True), ("never", False), ("always", True), ("sometimes", False)} <= seen
