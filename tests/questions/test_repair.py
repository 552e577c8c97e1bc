from collections import Counter

import networkx as nx
import pytest

from mcp_ilp import (
    place,
    rank_test,
    repair,
    solve,
)
from tests.support import cheapest_cost, looped, random_system, set_cover


@pytest.mark.parametrize(("backend", "count"), [("auto", 200), ("milp", 50)])
def test_repair_matches_exhaustive_search(backend, count):
    sizes = Counter()
    for seed in range(count):
        system = random_system(seed, 7)
        result = repair(system, backend)
        best = cheapest_cost(system.with_forbidden(), system.forbidden_mask.astype(float))
        assert result.status == ("singular" if best is None else "optimal")
        if best is not None:
            assert len(result.equations) == best
            assert set(result.system.forbidden) == set(system.forbidden) - set(result.equations)
            assert rank_test(result.system).status == "optimal"
            sizes[best] += 1
    assert {0, 1, 2} <= set(sizes)


def test_repair_with_overlapping_sets():
    closed = set_cover([(0, 1), (1, 2), (1, 3)], 4).with_forbidden(allowed=[])
    result = repair(closed)
    assert (result.backend, result.equations) == ("milp", ["e2"])
    assert "mcp-ilp repair" in str(solve(closed))


@pytest.mark.parametrize("backend", ["combinatorial", "milp"])
def test_with_nothing_forbidden_no_fewest_set_is_sought(backend):
    found = repair(looped(nx.random_regular_graph(4, 60, seed=1)), backend, sense="strong")
    assert (found.status, found.equations, found.lower_bound) == ("optimal", [], 0)


def test_a_set_that_costs_nothing_is_optimal_at_the_time_limit_too():
    system = looped(nx.random_regular_graph(4, 120, seed=1))
    found = place(system, [0] * 120, "milp", sense="strong", time_limit=1)
    assert (found.status, found.cost) == ("optimal", 0)
