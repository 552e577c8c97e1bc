from collections import Counter

import pytest

from mcp_ilp import (
    rank_test,
    repair,
    solve,
)
from mcp_ilp.judges.exhaustive import cheapest_cost
from tests.support import random_system, set_cover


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
