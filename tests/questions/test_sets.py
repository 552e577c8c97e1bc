"""Sets that survive losses, and all minimal sets, against exhaustive search in each sense."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import (
    CertificateError,
    InputError,
    LimitError,
    NotApplicableError,
    System,
    place,
    placements,
    read_result,
    verify,
)
from mcp_ilp.judges.exhaustive import cheapest_cost, minimal_sets
from tests.support import looped, random_system, strong_system, tied_system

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
