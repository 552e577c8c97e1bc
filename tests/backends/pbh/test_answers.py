"""The numerical answers for rounded models are the exact ones for the models before rounding."""

import itertools

import numpy as np
import pytest

from mcp_ilp import (
    System,
    check,
    cross_validate,
    place,
    placements,
    read_result,
    repair,
    solve,
    verify,
)
from mcp_ilp.harness import Study, run
from tests.support import random_system

EXACT, NUMERICAL = {"sense": "exact"}, {"sense": "numerical"}


def tied_and_rounded(seed):
    """Whole numbers with many ties, and the same model in units that floats do not hold."""
    pattern, rng = random_system(seed, 7), np.random.default_rng(seed)
    A, F = (M.toarray() * rng.choice([-1, 1, 1, 2], M.shape) for M in (pattern.A, pattern.F))
    rows, columns = rng.uniform(0.3, 3, (2, pattern.n))
    if seed % 3 == 0:
        pair = System(A), System(rows[:, None] * A / rows / 7)
    else:
        pair = System(A, F), System(*(rows[:, None] * M * columns for M in (A / 7, F)))
    mask = pattern.forbidden_mask
    return [each.dual(mask) if seed % 2 else each.with_forbidden(mask) for each in pair]


def test_the_fewest_inputs(tmp_path):
    seen = set()
    for seed in range(70):
        tied, rounded = tied_and_rounded(seed)
        expected, both = solve(tied, **EXACT), cross_validate(rounded, **NUMERICAL)
        found, [verdict] = both.solutions["pbh"], both.verdicts.values()
        answers = {(each.status, each.n_inputs) for each in (expected, found, verdict)}
        assert (both.agree, len(answers)) == (True, 1), seed
        found.save(tmp_path / "result.json")
        verify(rounded, stored := read_result(tmp_path / "result.json", rounded))
        assert str(stored) == str(found)
        seen |= answers
    assert seen >= {("optimal", 1), ("optimal", 2), ("infeasible", None), ("singular", None)}


def test_what_a_check_counts():
    for seed in range(60):
        tied, rounded = tied_and_rounded(seed)
        inputs = tied.equations[seed % 2 :: 3]
        expected, found = check(tied, inputs, **EXACT), check(rounded, inputs, **NUMERICAL)
        for key in ("controllable", "singular", "missing_inputs", "controllable_dimension"):
            assert getattr(found, key) == getattr(expected, key), seed
        assert expected.missed_are_stable in (None, found.missed_are_stable)
        assert check(rounded, inputs, "rank", **NUMERICAL).controllable == found.controllable


@pytest.mark.parametrize("seed", range(14))
def test_sets_of_equations(seed):
    tied, rounded = tied_and_rounded(seed)
    cost = np.random.default_rng(seed).integers(0, 4, tied.n).tolist()
    for keywords in ({"cost": cost}, {"survive": 1}):
        expected, found = place(tied, **keywords, **EXACT), place(rounded, **keywords, **NUMERICAL)
        assert (found.status, found.cost) == (expected.status, expected.cost)
    assert len(repair(rounded, **NUMERICAL).equations) == len(repair(tied, **EXACT).equations)
    if seed < 5:
        lists = placements(tied, **EXACT), placements(rounded, **NUMERICAL)
        expected, found = (sorted(each.equations for each in sets) for sets in lists)
        assert found == expected


@pytest.mark.parametrize("seed", range(4))
def test_of_equally_cheap_sets_the_widest_margin_is_taken(seed):
    rng = np.random.default_rng(seed)
    T = rng.normal(size=(6, 6))
    system = System(T @ np.diag([1, 1, 2, 3, 4, 5]) @ np.linalg.inv(T))
    pairs = itertools.combinations(system.equations, 2)
    widest = max(check(system, list(pair), **NUMERICAL).margin for pair in pairs)
    found = place(system, **NUMERICAL)
    assert (found.cost, found.margin) == (2, pytest.approx(widest, rel=0.05))


def test_a_wider_margin_never_costs_more():
    system = System([[-1, 1e-6], [1, -2]])
    assert place(system, **NUMERICAL).equations == ["e1"]
    assert place(system, [2, 1], **NUMERICAL).equations == ["e2"]


def test_n_d_may_stay_open():
    """No two eigenvalues are within the precision, but one input cannot tell them all apart."""
    system = System(np.diag(1 + 3e-6 * np.arange(12)))
    verify(system, found := solve(system, precision=1e-6))
    assert (found.status, found.lower_bound, found.limit) == ("unknown", 1, "precision")
    assert check(system, found.B, precision=1e-6)
    assert "not settled at this precision" in str(cross_validate(system, precision=1e-6))


@pytest.mark.parametrize("task", ["solve", "place"])
def test_a_study_judges_it(tmp_path, task):
    senses = ["structural", "exact", "numerical"]
    study = Study(
        family="descriptor", n=5, trials=2, task=task, sense=senses, backends="combinatorial"
    )
    results = run(study, tmp_path, jobs=1)
    assert set(results.runs["outcome"]) == {"agree"}
    assert "mean numerical" in (tmp_path / "summary.md").read_text("utf-8")


def test_a_study_takes_a_precision(tmp_path):
    twins = System(np.diag([-1, -1 - 1e-7]))
    for number, (keys, n_inputs) in enumerate([({}, 1), ({"precision": 1e-5}, 2)]):
        results = run(Study(family=[twins], **NUMERICAL, **keys), tmp_path / str(number), jobs=1)
        assert results.runs["n_D"].tolist() == [n_inputs]
    with pytest.raises(ValueError, match="precision needs the numerical sense"):
        Study(precision=1e-5)
    with pytest.raises(ValueError, match="this family has free parameters"):
        Study(family="circuit", **NUMERICAL)


def numerical_rank(system, answer):
    return system.n


def test_a_metric_may_still_start_with_the_senses_name():
    assert len(Study(metrics=[numerical_rank])["metrics"]) == 1
