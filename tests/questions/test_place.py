from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from combinatorial import jit
from mcp_ilp import (
    InfeasibleError,
    InputError,
    NotApplicableError,
    System,
    check,
    place,
    rank_test,
    repair,
    roles,
    solve,
    verify,
)
from mcp_ilp.backends.milp import cbc
from mcp_ilp.judges.exhaustive import cheapest_cost
from tests.support import paper_example, random_system, spring


def set_cover(sets, n_actuators):
    """Forbidden dynamic equations, each fed by the algebraic equations in its set."""
    n = n_actuators + len(sets)
    A = np.eye(n)
    for row, members in enumerate(sets, n_actuators):
        A[row, list(members)] = 1
    dynamic = np.arange(n) >= n_actuators
    return System(A, np.diag(dynamic), forbidden=dynamic)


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


def test_a_printed_bound_is_not_rounded_up():
    solution = "Stopped on time - objective value 9\n 0 y3 1 0\n"
    outcome = cbc.parse(solution, "Lower bound:   7.667\n", late=True)
    assert (outcome.optimal, outcome.values) == (False, {"y3": 1})
    assert 7.666 < outcome.bound < 23 / 3
    relaxed = "Stopped on time (no integer solution - continuous used) - objective value 7\n"
    assert cbc.parse(relaxed + " 0 y3 0.5 0\n", "", late=True).values is None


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
