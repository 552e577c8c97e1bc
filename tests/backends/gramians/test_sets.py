"""The sets that are chosen by energy, against exhaustive search. The study has 1,000 more."""

import math

import networkx as nx
import numpy as np
import pytest

from experiments import energies
from mcp_ilp import System, audit, energy, place, tradeoff
from mcp_ilp.backends.gramians import selecting
from tests.support import DATA, needs_data


def grounded(graph):
    return System(-nx.laplacian_matrix(graph).toarray() - 0.1 * np.eye(len(graph)))


def question(seed, n):
    kind = list(energies.KINDS)[seed % len(energies.KINDS)]
    return energies.Question(energies.model(np.random.default_rng(seed), n, kind))


@pytest.mark.parametrize("seed", range(20))
def test_both_methods_match_exhaustive_search(seed):
    asked = question(seed, 6 + seed % 3)
    assert asked.is_answered_by("combinatorial")
    assert asked.is_found_by_branching_alone()
    assert asked.is_answered_by("milp")


@pytest.mark.parametrize("seed", [1, 6, 9])
def test_the_kernel_in_both_modes(either_mode, seed):
    assert question(seed, 5).is_found_by_branching_alone()


def test_the_comparison_notices_a_search_that_gives_up(monkeypatch):
    monkeypatch.setattr(energies.branching, "search", lambda *_: True)
    assert not question(0, 7).is_found_by_branching_alone()


def test_the_greedy_set_is_the_plain_one():
    system = energies.model(np.random.default_rng(5), 8)
    chosen = []
    for _ in range(4):
        rest = (name for name in system.allowed if name not in chosen)
        chosen.append(max(rest, key=lambda name: energy(system, [*chosen, name]).volume))
    best = place(system, count=4)
    assert best.greedy == sorted(chosen)
    assert best.energy.worst < 0.9 * energy(system, chosen).worst


@pytest.mark.parametrize("backend", ["combinatorial", "milp"])
def test_a_set_may_be_as_good_as_all(backend):
    system = System(
        np.diag([-1, -2, -3, -4]), B=[[0, 3, 0, 1], [0, 0, 0, 0], [9, 0, 0, 0], [0, 0, 1, 0]]
    )
    for count in (2, 3, 4):
        best = place(system, backend=backend, among="inputs", targets=["x1", "x4"], count=count)
        assert (best.status, best.energy.worst) == ("optimal", pytest.approx(8))


@pytest.mark.parametrize("backend", ["combinatorial", "milp"])
def test_a_budget_that_a_set_meets_exactly(backend):
    path = grounded(nx.path_graph(6))
    best = place(path, count=3).energy.worst
    costs = [place(path, None, backend, max_energy=x).cost for x in (best, best * (1 - 1e-7))]
    assert costs == [3, 4]


@pytest.mark.parametrize("backend", ["combinatorial", "milp"])
def test_what_is_free_is_taken_only_where_it_is_needed(backend):
    found = place(grounded(nx.path_graph(6)), [0] * 5 + [1], backend, max_energy=1e4)
    assert (found.status, found.cost) == ("optimal", 0)
    assert len(found.chosen) <= 3


@pytest.mark.parametrize("measure", ["worst", "mean", "volume"])
def test_a_search_that_is_cut_short_has_a_true_bound(monkeypatch, measure):
    system = energies.model(np.random.default_rng(2), 11, "network")
    best = place(system, count=3, measure=measure)
    monkeypatch.setattr(selecting, "WITHIN_REACH", 0)
    monkeypatch.setattr(selecting, "SHORT_SEARCH", 1)
    for terms, why in (({}, "too many sets"), ({"time_limit": 1e-9}, "the time limit passed")):
        found = place(system, count=3, measure=measure, **terms)
        assert (found.status, why in str(found)) == ("unknown", True)
        assert 0 < found.lower_bound < best.lower_bound
        assert "by exhaustive search no set beats the bound" in audit(system, found).proved
        sign = -1 if measure == "volume" else 1
        greedy = energy(system, found.greedy)
        assert sign * getattr(found.energy, measure) <= sign * getattr(greedy, measure)


@pytest.mark.parametrize("backend", ["auto", "combinatorial", "milp"])
def test_a_stopped_budget_has_a_set_and_a_bound(backend):
    path = grounded(nx.path_graph(12))
    found = place(path, None, backend, max_energy=300, time_limit=1e-9)
    assert (found.status, found.chosen) == ("unknown", found.greedy)
    assert 1 < found.lower_bound <= place(path, max_energy=300).cost <= found.cost
    assert found.energy.worst <= 300


def test_cbc_takes_over_from_a_short_search(monkeypatch):
    monkeypatch.setattr(selecting, "WITHIN_REACH", 0)
    monkeypatch.setattr(selecting, "SHORT_SEARCH", 1)
    path = grounded(nx.path_graph(9))
    found, other = (place(path, None, x, max_energy=300) for x in ("auto", "combinatorial"))
    assert (found.backend, found.status, found.cost) == ("milp", "optimal", other.cost)


@pytest.mark.parametrize("backend", ["combinatorial", "milp"])
def test_rounding_proves_no_optimum(backend):
    near = System(np.diag([-1, -1 - 1e-11]), B=[[1, 1, 0], [1, 0, 1]])
    found = place(near, None, backend, among="inputs", max_energy=1e25)
    assert (found.status, found.cost, found.lower_bound) == ("unknown", 2, 1)
    assert place(near, None, backend, among="inputs", max_energy=1e20).status == "optimal"
    single = place(near, None, backend, among="inputs", count=1)
    assert (single.status, single.chosen, single.energy.worst) == ("unknown", ["u1"], math.inf)
    assert "rounding hides" in str(single)


def test_a_set_that_is_not_resolved_still_works():
    B = np.column_stack([np.arange(24) > 0, np.full(24, 1e-3)])  # the strong one misses a mode
    system = System(-np.diag(1 + np.arange(24) / 8), B=B)
    found = place(system, count=1, among="inputs")
    assert (found.status, found.greedy, found.chosen) == ("unknown", ["u1"], ["u2"])
    assert tradeoff(system, among="inputs")["chosen"].tolist() == [["u2"], ["u1", "u2"]]


@needs_data
def test_the_grid_with_30_buses():
    system = grounded(nx.read_edgelist(DATA / "forcing" / "ieee30.txt"))
    found = place(system, max_energy=1e6 * energy(system, system.allowed).worst)
    assert (found.status, found.cost, len(found.greedy)) == ("optimal", 6, 7)
