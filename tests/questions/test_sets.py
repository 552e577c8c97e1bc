"""Sets that survive losses, and all minimal sets, against exhaustive search in each sense."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import sympy

from mcp_ilp import (
    CertificateError,
    InputError,
    LimitError,
    NotApplicableError,
    System,
    place,
    placements,
    read_result,
    repair,
    verify,
)
from mcp_ilp.backends.milp import inputs
from mcp_ilp.backends.sets import parts, surviving
from tests.support import (
    cheapest_cost,
    entries_of,
    looped,
    minimal_sets,
    random_system,
    set_cover,
    strong_system,
    tied_system,
)

RING = System.from_networkx(nx.cycle_graph(4, nx.DiGraph))


def problem(sense, seed):
    """Every other one has so many entries that it can survive losses."""
    rng = np.random.default_rng(seed)
    system = {"structural": random_system, "exact": tied_system, "strong": strong_system}[sense](
        seed, 6
    )
    if seed % 2:
        n = int(rng.integers(4, 7))
        A = (rng.random((n, n)) < 0.3) | np.roll(np.eye(n, dtype=bool), 1, axis=0)
        system = System(A, np.diag(rng.random(n) < 0.9), rng.random(n) < 0.1)
    return system, rng.integers(4, size=system.n) / 2 if seed % 3 else None


@pytest.mark.parametrize("sense", ["structural", "exact", "strong"])
def test_the_cheapest_set_that_survives(sense, tmp_path):
    statuses = Counter()
    for seed in range(30):
        (system, costs), losses = problem(sense, seed), 1 + (seed % 4 == 3)
        found = place(system, costs, sense=sense, survive=losses)
        assert found.cost == cheapest_cost(system, costs, sense, losses), seed
        if found.equations:
            assert sorted(found.solution.inputs) == [[name] for name in found.equations]
        found.save(tmp_path / "set.json")
        verify(system, again := read_result(tmp_path / "set.json", system))
        assert str(again) == str(found)
        statuses["lost" if found.lost else found.status] += 1
    assert min(statuses["optimal"], statuses["lost"]) >= 3


@pytest.mark.parametrize("sense", ["structural", "exact", "strong"])
def test_all_minimal_sets_in_order(sense):
    longest = 0
    for seed in range(16):
        (system, costs), losses = problem(sense, seed), int(seed % 8 == 7)
        found = list(placements(system, costs, sense=sense, survive=losses))
        expected = list(minimal_sets(system, costs, sense, losses))
        assert [each.cost for each in found] == [cost for cost, _ in expected], seed
        assert {tuple(each.positions) for each in found} == {rows for _, rows in expected}, seed
        assert [each.rank for each in found] == list(range(1, len(found) + 1))
        longest = max(longest, len(found))
    assert longest >= 4


def test_sets_are_found_only_when_they_are_asked_for():
    pairs = System.from_networkx(nx.Graph([(2 * k, 2 * k + 1) for k in range(30)]))
    sets = placements(pairs)  # there are 2^30
    assert [next(sets).cost, next(sets).cost] == [30, 30]


def test_a_listing_that_is_cut_off_does_not_look_complete():
    with pytest.raises(LimitError, match="set number 1 was neither found nor ruled out"):
        list(placements(RING, time_limit=1e-9))


@pytest.mark.parametrize("sense", ["structural", "exact", "strong"])
def test_a_false_claim_to_survive_is_refuted(sense):
    found = place(RING, sense=sense, survive=1)
    assert len(found.equations) == 2
    with pytest.raises(CertificateError, match="'survives' fails: the set fails without"):
        verify(RING, replace(found, survive=2))
    none = place(RING, sense=sense, survive=4)
    assert (none.status, none.lost) == ("infeasible", ("0", "1", "2", "3"))
    with pytest.raises(CertificateError, match="too many are lost"):
        verify(RING, replace(none, survive=3))


def test_a_system_that_needs_no_input_survives_with_none():
    assert place(System([[1]], [[0]]), survive=3).equations == []


def test_sensors_survive_too():
    assert "the loss of any one sensor" in str(place(RING.dual(), survive=1))


@pytest.mark.parametrize("survive", [-1, 1.5, True, "1"])
def test_a_wrong_number_of_losses(survive):
    for call in (place, placements):
        with pytest.raises(InputError, match="survive must be a whole number"):
            call(RING, survive=survive)


def test_the_combinatorial_back_end_says_that_it_does_not_apply():
    path = looped(nx.path_graph(3))
    with pytest.raises(NotApplicableError, match="to survive losses"):
        place(path, None, "combinatorial", sense="strong", survive=1)
    with pytest.raises(NotApplicableError, match="one set, and not all"):
        placements(path, None, "combinatorial")


def side_by_side(systems, seed):
    """The systems as the parts of one, with its rows and its columns shuffled."""
    rng = np.random.default_rng(seed)
    rows, columns = (rng.permutation(sum(each.n for each in systems)) for _ in range(2))
    A, F = (
        np.array(sympy.diag(*(entries_of(each, letter) for each in systems)))[rows][:, columns]
        for letter in "AF"
    )
    return System(A, F, np.concatenate([each.forbidden_mask for each in systems])[rows]), rows


@pytest.mark.parametrize("sense", ["structural", "exact", "strong"])
def test_independent_parts_are_solved_apart(sense, monkeypatch):
    monkeypatch.setattr(parts, "TOGETHER", 6)
    monkeypatch.setattr(surviving, "FEW", 2)
    statuses = Counter()
    for seed in range(8):
        pieces = [problem(sense, 2 * seed + 20 * k + 1)[0] for k in range(2)]
        pieces += [RING, System([[1]], [[0]]), problem(sense, seed)[0]][: 2 + seed % 2]
        pieces += [System([[0]])] if seed % 4 == 0 else []  # whose one row must not be lost
        prices = [np.random.default_rng(seed).integers(4, size=each.n) for each in pieces]
        system, rows = side_by_side(pieces, seed)
        found = place(system, np.concatenate(prices)[rows], sense=sense, survive=1)
        best = [cheapest_cost(*each, sense, 1) for each in zip(pieces, prices, strict=True)]
        assert found.cost == (None if None in best else sum(best)), seed
        verify(system, found)
        statuses[found.found] += 1
    assert min(statuses[True], statuses[False]) >= 2


def cycles(count):
    return System.from_networkx(nx.disjoint_union_all([nx.cycle_graph(3, nx.DiGraph)] * count))


@pytest.mark.parametrize(("sense", "losses"), [("structural", 2), ("exact", 1)])
def test_a_thousand_cycles(sense, losses):
    found = place(cycles(1_000), sense=sense, survive=losses)
    assert (found.status, found.cost) == ("optimal", 1_000 * (losses + 1))
    assert set(np.bincount(found.positions // 3)) == {losses + 1}


@pytest.mark.parametrize("sense", ["structural", "exact", "strong"])
def test_a_search_that_is_stopped_at_once_has_a_set_and_a_true_bound(sense, monkeypatch):
    monkeypatch.setattr(parts, "TOGETHER", 1)
    system, _ = side_by_side([RING, RING, *[System([[1]], [[0]])] * 5], 0)
    found = place(system, sense=sense, survive=1, time_limit=1e-9)
    assert (found.status, found.found, found.lower_bound <= 4) == ("unknown", True, True)
    verify(system, found)


def test_so_has_one_by_costs_and_a_repair():
    system = set_cover([{0, 1}, {1, 2}, {0, 2}], 3)
    placed = place(system, time_limit=1e-9)
    repaired = repair(system.with_forbidden(allowed=[]), time_limit=1e-9)
    for found in (placed, repaired):
        assert (found.status, found.found, found.lower_bound <= 2) == ("unknown", True, True)


@pytest.mark.parametrize("options", [["--survive", "1"], ["--all"], ["--cost", "costs.txt"]])
def test_a_network_too_large_for_the_milp_gets_advice_that_works(cli, save, monkeypatch, options):
    monkeypatch.setattr(inputs, "MAX_MILP_SIZE", 5)
    monkeypatch.chdir(save("a,1\nb,2\nc,3\n", "costs.txt").parent)
    status, _, errors = cli("place", path := save("from,to\na,b\nb,c\nc,a\n"), *options)
    assert (status, "combinatorial" in errors, "The command solve" in errors) == (2, False, True)
    assert cli("solve", path)[0] == 0
