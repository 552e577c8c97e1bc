"""Every question, for every goal, against a search through all sets with the goal's definition."""

from itertools import product

import numpy as np
import pytest

from mcp_ilp import check, place, placements, rank_test, read_result, repair, solve, verify
from tests.senses.goals.definitions import Definition, minimal_sets, model

CASES = [
    ("stabilise", "numerical"),
    *(("impulse", sense) for sense in ("structural", "exact", "numerical")),
    *(("targets", sense) for sense in ("structural", "exact")),
]
WITH_CONTROL = [*CASES, *(("control", sense) for sense in ("structural", "exact", "numerical"))]


def asked(seed, goal, sense):
    """The system or its dual, the keywords, and the definition as a test of columns."""
    system, rng = model(seed // 2)[seed % 2], np.random.default_rng(seed)
    keywords, definition = {"goal": goal}, Definition(system, sense == "structural")
    if goal == "targets":
        chosen = rng.choice(system.n, rng.integers(1, min(system.n, 3) + 1), replace=False)
        keywords = {"targets": sorted(chosen.tolist())}
    return system, {**keywords, "sense": sense}, lambda B: definition.holds(B, **keywords)


def holds_when_saved(system, result, folder):
    result.save(folder / "result.json")
    again = read_result(folder / "result.json", system)
    verify(system, again)
    return (again.to_dict(), str(again)) == (result.to_dict(), str(result))


def cheapest(sets, costs):
    return min((sum(costs[list(each)]) for each in sets), default=None)


@pytest.mark.parametrize(("goal", "sense"), CASES)
@pytest.mark.parametrize("seed", range(12))
def test_sets_of_equations(tmp_path, seed, goal, sense):
    system, keywords, holds = asked(seed, goal, sense)
    costs, survive = np.random.default_rng(seed).integers(4, size=system.n), int(seed % 6 > 3)

    def works(rows):
        return holds(np.eye(system.n)[:, list(rows)])

    allowed = np.flatnonzero(~system.forbidden_mask).tolist()
    expected = minimal_sets(allowed, works, survive)
    found = place(system, costs, survive=survive, **keywords)
    assert (found.status, found.cost) == (
        "optimal" if expected else "infeasible",
        cheapest(expected, costs),
    )
    assert not expected or tuple(found.positions) in expected or not costs[found.positions].all()
    assert not expected or works(found.positions)
    assert holds_when_saved(system, found, tmp_path)
    if seed % 5 == 0:
        listed = placements(system, costs, survive=survive, **keywords)
        assert sorted(tuple(each.positions) for each in listed) == sorted(expected)
    if not expected:
        repaired = repair(system, **keywords)
        every = minimal_sets(range(system.n), works)
        assert len(repaired.equations) == cheapest(every, system.forbidden_mask * 1)
        assert holds_when_saved(system, repaired, tmp_path)


@pytest.mark.parametrize(("goal", "sense"), CASES)
@pytest.mark.parametrize("seed", range(100, 120))
def test_the_fewest_inputs_and_given_ones(tmp_path, seed, goal, sense):
    system, keywords, holds = asked(seed, goal, sense)
    gains = np.random.default_rng(0).integers(1, 999, (system.n, system.n))
    gains[system.forbidden_mask] = 0
    fewest = next((k for k in range(1, system.n + 1) if holds(gains[:, :k])), None)
    found = solve(system, **keywords)
    if fewest and goal == "targets" and system.is_dual:  # random outputs need not be the best
        assert found.n_inputs <= fewest
        if (found.lower_bound or found.n_inputs) > 1:
            assert not any(holds(np.array([row]).T) for row in product([0, 1, -1], repeat=system.n))
        assert found.status == "optimal" or system.forbidden_mask[keywords["targets"]].any()
    else:
        assert (found.n_inputs, found.status) == (fewest, "optimal" if fewest else "infeasible")
        assert rank_test(system, **keywords).n_inputs == fewest
    assert holds_when_saved(system, found, tmp_path)
    if fewest:
        B = found.B.toarray()
        assert holds(B * gains[:, : found.n_inputs] if B.dtype == bool else B)

    definition = Definition(system, sense == "structural")
    for method in ("graph", "rank"):
        own = check(system, system.input_names[:1], method, **keywords)
        assert (own.controllable, own.index) == (holds(definition.own[:, :1]), definition.index())
        assert (own.uncontrolled_impulses == 0) == definition._has_no_impulse(definition.own[:, :1])
        if sense == "numerical" and method == "graph":
            verify(system, own)


@pytest.mark.parametrize(("goal", "sense"), WITH_CONTROL)
@pytest.mark.parametrize("seed", range(200, 210))
def test_candidates(tmp_path, seed, goal, sense):
    system, keywords, holds = asked(seed, goal, sense)
    B, survive = Definition(system, sense == "structural").own, int(seed % 6 > 3)
    costs = np.random.default_rng(seed).integers(1, 4, size=B.shape[1])
    usable = np.flatnonzero(~B[system.forbidden_mask].any(axis=0)).tolist()
    expected = minimal_sets(usable, lambda columns: holds(B[:, list(columns)]), survive)
    names = sorted([system.input_names[number] for number in each] for each in expected)
    keywords |= {"among": "outputs" if system.is_dual else "inputs", "survive": survive}
    found = place(system, costs, **keywords)
    assert (found.status, found.cost) == (
        "optimal" if expected else "infeasible",
        cheapest(expected, costs),
    )
    assert not expected or found.chosen in names
    assert holds_when_saved(system, found, tmp_path)
    if seed % 5 == 0:
        assert sorted(each.chosen for each in placements(system, costs, **keywords)) == names


@pytest.mark.parametrize("seed", range(300, 320))
def test_candidates_in_the_strong_sense(seed):
    system = model(seed // 2)[seed % 2].with_forbidden()
    names, among = system.input_names, "outputs" if system.is_dual else "inputs"
    expected = minimal_sets(names, lambda some: bool(check(system, list(some), sense="strong")))
    found = placements(system, among=among, sense="strong")
    assert sorted(tuple(each.chosen) for each in found) == sorted(expected)


@pytest.mark.parametrize("sense", ["structural", "exact"])
@pytest.mark.parametrize("seed", range(400, 420))
def test_with_all_states_as_targets_the_answer_is_the_plain_one(seed, sense):
    system = model(seed // 2, 8)[seed % 2]
    for ask, field in ((solve, "n_inputs"), (place, "cost"), (check, "controllable")):
        plain, aimed = (ask(system, sense=sense, targets=each) for each in (None, ":all"))
        assert getattr(plain, field) == getattr(aimed, field)
