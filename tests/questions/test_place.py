from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from combinatorial import jit
from mcp_ilp import (
    InputError,
    NotApplicableError,
    System,
    check,
    place,
    rank_test,
    solve,
    verify,
)
from tests.support import cheapest_cost, paper_example, random_system, set_cover, spring


def assert_works(system, placement):
    B = placement.B.toarray()
    assert check(system, B, "rank").controllable
    assert B.shape[1] == rank_test(system).n_inputs
    assert B.sum(axis=1).tolist() == [name in placement.equations for name in system.equations]
    assert not set(placement.equations) & set(system.forbidden)


@pytest.mark.parametrize("backend", ["auto", "milp"])
@pytest.mark.parametrize("priced", [False, True])
def test_placement_matches_exhaustive_search(backend, priced):
    used = Counter()
    for seed in range(
        1000 * priced, 1000 * priced + (300 if (backend, priced) == ("auto", 0) else 50)
    ):
        system = random_system(seed, 7)
        costs = np.random.default_rng(seed).integers(9, size=system.n) / 4 if priced else None
        with jit.compiled(seed % 2 == 0):
            placement = place(system, costs, backend)
        assert placement.cost == placement.lower_bound == cheapest_cost(system, costs)
        if placement.cost is not None:
            assert_works(system, placement)
            used[placement.backend] += 1
    assert used["milp"] > 5
    assert priced or backend == "milp" or used["combinatorial"] > 100


def test_overlapping_sets_need_the_milp():
    triangle = set_cover([(0, 1), (1, 2), (0, 2)], 3)
    placement = place(triangle)
    assert (placement.backend, placement.cost, placement.n_inputs) == ("milp", 2, 1)
    with pytest.raises(NotApplicableError, match="overlap"):
        place(triangle, backend="combinatorial")
    with pytest.raises(NotApplicableError, match="costs differ"):
        place(paper_example(), [1, 2, 3, 4, 5], "combinatorial")


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_the_scale_of_the_costs_does_not_matter(scale):
    triangle = set_cover([(0, 1), (1, 2), (0, 2)], 3)
    costs = {"e1": 1.00002 * scale, "e2": 1.00001 * scale, "e3": scale}
    assert place(triangle, costs).equations == ["e2", "e3"]


def test_in_a_network_a_cost_belongs_to_a_node():
    cycle = System.from_networkx(nx.DiGraph([(1, 0), (0, 1)]))
    assert place(cycle, {0: 1, 1: 5}).equations == ["0"]


def test_free_equations_are_not_actuated_without_need():
    assert place(System(np.eye(4, k=-1)), [1, 0, 0, 0]).equations == ["e1"]


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_at_the_time_limit_the_best_placement_comes_with_a_bound(solver):
    # Covering the 1,080 lines of the affine space AG(4, 3) takes 61 of its 81 points; no MILP
    # solver proves that in seconds.
    number = {point: i for i, point in enumerate(product(range(3), repeat=4))}
    lines = {
        frozenset(
            {number[p], number[q], number[tuple(-(a + b) % 3 for a, b in zip(p, q, strict=True))]}
        )
        for p, q in combinations(number, 2)
    }
    system = set_cover(sorted(map(sorted, lines)), 81)
    placement = place(system, time_limit=6, solver=solver)
    assert placement.status == "unknown"
    assert 1 <= placement.lower_bound < 61 <= placement.cost == len(placement.equations)
    assert "Not proved optimal" in str(placement)
    verify(system, placement)


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        ({"e1": 1, "e2": -1, "e5": 1}, "'e2' is -1"),
        ({"e1": 1, "e5": 1}, "'e2' is missing"),
        ({"e1": 1, "e2": float("nan"), "e5": 1}, "'e2' is missing"),
        ({"e1": 1, "e2": "cheap", "e5": 1}, "'e2' is 'cheap', which is not a number"),
        ({"e1": 1, "e2": float("inf"), "e5": 1}, "'e2' is too large"),
        ({"e1": 1, 0: 2}, "'e1' is given two costs"),
        ({"e9": 1}, "no equation is named 'e9'"),
        ([1, 1, 1, 1], "'e5' is missing"),
        ([1, 1e10, 0, 0, 1], "'e2' costs 1e"),
    ],
)
def test_a_bad_cost_names_the_equation(cost, cause):
    with pytest.raises(InputError, match=cause):
        place(paper_example(), cost)


def is_observable(A, F, C, rng):
    """Hautus's test in floating point, rank [A - zF; C] = n, with no transposition involved."""
    A, F, C = (matrix * rng.uniform(1, 2, matrix.shape) for matrix in (A, F, C))
    inverse = np.linalg.eigvals(np.linalg.solve(A - 0.37j * F, F))
    modes = [0, *(0.37j + 1 / inverse[abs(inverse) > 1e-3])]
    stacks = (np.vstack([A - z * F, C]) for z in modes)
    return all(np.linalg.matrix_rank(stack, tol=1e-8) == len(A) for stack in stacks)


def test_the_dual_matches_exhaustive_search_for_sensors():
    feasible = 0
    for seed in range(80):
        system, rng = random_system(seed, 7), np.random.default_rng(seed)
        if solve(system).status == "singular":
            continue
        hidden = rng.random(system.n) < 0.3
        A, F, sensors = system.A.toarray(), system.F.toarray(), np.eye(system.n)[~hidden]
        sizes = range(len(sensors) + 1)
        subsets = (list(rows) for k in sizes for rows in combinations(range(len(sensors)), k))
        fewest = next((len(s) for s in subsets if is_observable(A, F, sensors[s], rng)), None)
        placement = place(system.dual(hidden))
        assert placement.cost == fewest
        if fewest is not None:
            feasible += 1
            assert is_observable(A, F, placement.B.toarray().T, rng)
            assert_works(system.dual(hidden), placement)
    assert feasible > 25


def test_the_dual_speaks_of_outputs_and_states():
    dual = spring().dual(forbidden=["x"])
    assert (dual.equations, dual.forbidden) == (["x", "v", "f"], ["x"])
    assert "y1 measures v" in str(solve(dual))
    assert "equation" not in str(solve(dual.with_forbidden(["x", "v"])))
    assert dual.dual(["e1", "e2"]) == spring()
