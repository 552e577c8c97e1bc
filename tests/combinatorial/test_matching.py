import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from combinatorial import constrained_matching, jit, matching, maximum_matching
from combinatorial.matching import Budget, extend, match
from combinatorial.pattern import Matching, as_pattern
from experiments.benchmark import patterns


def random_pattern(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 70, size=2)
    n = m if seed % 2 else n
    return sp.csr_array(rng.random((m, n)) < rng.uniform(0.5, 4.5) / n)


def networkx_size(pattern):
    graph = nx.bipartite.from_biadjacency_matrix(pattern)
    return len(nx.bipartite.hopcroft_karp_matching(graph, range(pattern.shape[0]))) // 2


def size_of(pattern, column_of):
    rows = np.flatnonzero(column_of >= 0)
    assert len(set(column_of[rows])) == len(rows)
    assert len(rows) == 0 or pattern[rows, column_of[rows]].all()
    return len(rows)


@pytest.mark.usefixtures("either_mode")
@pytest.mark.parametrize(
    "budget",
    [None, Budget(0, 100), Budget(0, 1), Budget(20, 0)],
    ids=["searches", "push-relabel", "one round", "hopcroft-karp"],
)
def test_every_route_agrees_with_networkx(budget):
    for seed in range(150):
        pattern = random_pattern(seed)
        column_of, row_of = match(as_pattern(pattern), budget)
        assert size_of(pattern, column_of) == size_of(pattern.T, row_of) == networkx_size(pattern)


@pytest.mark.usefixtures("either_mode")
@pytest.mark.parametrize("rounds", [0, 1])
def test_hopcroft_karp_finishes_when_the_budget_runs_out(monkeypatch, rounds):
    real, gains = matching.hopcroft_karp, []

    def spy(pattern, current):
        before = len(current.free_rows)
        real(pattern, current)
        gains.append(before - len(current.free_rows))

    monkeypatch.setattr(matching, "hopcroft_karp", spy)
    pattern = patterns.grid(2500)
    assert size_of(pattern, match(as_pattern(pattern), Budget(0, rounds)).column_of) == 2500
    assert gains[0] > 0


@pytest.mark.usefixtures("either_mode")
@pytest.mark.parametrize("budget", [None, Budget(0, 100), Budget(0, 0)])
def test_extending_keeps_columns_matched(budget):
    for seed in range(60):
        pattern = random_pattern(seed)
        start = Matching.empty(as_pattern(pattern))
        start.column_of[::2] = maximum_matching(pattern[::2])
        rows = np.flatnonzero(start.column_of >= 0)
        start.row_of[columns := start.column_of[rows]] = rows
        extend(as_pattern(pattern), start, budget)
        assert size_of(pattern, start.column_of) == networkx_size(pattern)
        assert (start.row_of[columns] >= 0).all()


def test_a_large_scattered_pattern_agrees_with_networkx():
    pattern = patterns.random_pattern(20_000, 3)[:18_000]
    assert size_of(pattern, maximum_matching(pattern)) == networkx_size(pattern)


def test_compiled_and_interpreted_kernels_find_the_same_matching():
    for seed in range(20):
        found = []
        for native in (False, True):
            with jit.compiled(native):
                found.append(match(as_pattern(random_pattern(seed)), Budget(0, 2)).column_of)
        assert np.array_equal(*found)


@pytest.mark.parametrize("budget", [None, Budget(0, 0)])
@pytest.mark.parametrize(("shape", "size"), [("chain", 50_000), ("dead-end ladder", 49_998)])
def test_patterns_that_defeat_other_libraries(shape, size, budget):
    pattern = patterns.AWKWARD[shape](50_000)
    assert size_of(pattern, match(as_pattern(pattern), budget).column_of) == size


@pytest.mark.usefixtures("either_mode")
@pytest.mark.parametrize("budget", [None, Budget(0, 100), Budget(0, 0)])
def test_a_repeated_true_is_one_edge(budget):
    for seed in range(40):
        once = random_pattern(seed)
        parts = np.ones(2 * once.nnz, bool), once.indices.repeat(2), 2 * once.indptr
        twice = as_pattern(sp.csr_array(parts, shape=once.shape))
        assert size_of(once, match(twice, budget).column_of) == networkx_size(once)


def test_stored_zeros_and_cancelling_entries_are_no_edges():
    matrix = sp.csr_array(([0.0, 1, -1, 2], [0, 1, 1, 2], [0, 1, 3, 4]), shape=(3, 3))
    assert maximum_matching(matrix).tolist() == [-1, -1, 2]
    assert matrix.nnz == 4


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 2)])
def test_empty_patterns(shape):
    assert maximum_matching(np.zeros(shape)).tolist() == [-1] * shape[0]


@pytest.mark.parametrize(
    ("matrix", "cause"), [([1, 2], "two dimensions"), ([["a"]], "numbers"), ([[np.nan]], "NaN")]
)
def test_what_is_no_pattern_is_refused(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        maximum_matching(matrix)


@pytest.mark.usefixtures("either_mode")
def test_constrained_matching_is_maximum_and_covers_or_is_none():
    outcomes = set()
    for seed in range(120):
        pattern = random_pattern(seed)
        required = np.flatnonzero(np.random.default_rng(seed).random(pattern.shape[0]) < 0.3)
        column_of = constrained_matching(pattern, required)
        possible = len(required) == 0 or networkx_size(pattern[required]) == len(required)
        outcomes.add(possible)
        assert (column_of is not None) == possible
        if possible:
            assert (column_of[required] >= 0).all()
            assert size_of(pattern, column_of) == networkx_size(pattern)
    assert outcomes == {True, False}
