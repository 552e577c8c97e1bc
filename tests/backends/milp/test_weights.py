"""Optimal must mean the cheapest, however close the costs are."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcp_ilp import place, read_result, verify
from mcp_ilp.backends.milp.weights import weights_for
from tests.support import set_cover

SOLVERS = pytest.mark.parametrize("solver", ["cbc", "highs"])


def cheapest_cover(sets, costs):
    subsets = (set(rows) for k in range(5) for rows in combinations(range(len(costs)), k))
    covers = (rows for rows in subsets if all(rows & set(members) for members in sets))
    return min(sum(Fraction(repr(costs[row])) for row in rows) for rows in covers)


@SOLVERS
def test_a_near_tie(solver):
    costs = [10**7 + extra for extra in (0, 3, 6, 0, 0, 2, 1, 7, 1, 6, 8, 9)]
    placement = place(set_cover([(2, 5, 6), (0, 1, 10)], 12), [*costs, 0, 0], solver=solver)
    assert (placement.cost, placement.lower_bound) == (20_000_001, 20_000_001)
    assert str(placement).startswith("Optimal: actuate 2 equations at a cost of 20000001: e1, e7")


@SOLVERS
@pytest.mark.parametrize("bases", [[1e7], [1e14], [71234567, 113456789, 184691356]])
def test_large_close_costs_are_told_apart(solver, bases):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        sets = [rng.choice(10, 3, replace=False).tolist() for _ in range(4)]
        costs = (rng.choice(bases, 10) + rng.integers(10, size=10)).tolist()
        placement = place(set_cover(sets, 10), [*costs, 0, 0, 0, 0], solver=solver)
        assert placement.cost == placement.lower_bound == cheapest_cover(sets, costs)


@SOLVERS
def test_where_exactness_is_out_of_reach_the_tolerance_is_stated(solver, tmp_path):
    sets, costs = [(0, 1, 3), (1, 2), (0, 2)], [np.pi, np.e, 2**0.5, 1e8 * np.pi]
    placement = place(system := set_cover(sets, 4), [*costs, 0, 0, 0], solver=solver)
    assert (placement.status, placement.equations) == ("optimal", ["e2", "e3"])
    assert 0 < placement.cost - placement.lower_bound < 5e-9  # the dear one does not widen it
    placement.save(tmp_path / "result.json")
    verify(system, saved := read_result(tmp_path / "result.json", system))
    assert str(saved).startswith("Optimal to within a tolerance of 4.1e-09: actuate 2")


@given(
    step=st.sampled_from([1, 7, 100, 10**7, 123456789]),
    parts=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 30)), min_size=1, max_size=5),
)
def test_the_weights_rank_all_sets_as_the_costs_do(step, parts):
    costs = np.array([step, *(steps * step + rest for steps, rest in parts)], dtype=float)
    weights = weights_for(costs)
    differences = np.array(list(product((-1, 0, 1), repeat=len(costs))))
    assert weights.are_whole
    assert (np.sign(differences @ weights.values) == np.sign(differences @ costs)).all()
    assert (weights.rate * weights.values <= costs * (1 + 1e-15)).all()
