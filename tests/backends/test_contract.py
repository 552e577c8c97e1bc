"""One contract for both back ends."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import mcp_ilp
from mcp_ilp import System, check, cross_validate, rank_test, solve, verify
from mcp_ilp.harness.families.census import decode
from mcp_ilp.senses import SENSES
from tests.support import paper_example, random_system, spring


@pytest.fixture(params=["combinatorial", "milp"])
def backend(request):
    return request.param


def judged(system, backend):
    solution, truth = solve(system, backend), rank_test(system)
    verify(system, solution)
    assert (solution.status, solution.n_inputs) == (truth.status, truth.n_inputs)
    assert solution.reasons == truth.reasons
    if solution.status == "optimal":
        result = check(system, solution.B, method="rank")
        assert result.controllable
        assert not result.forbidden_entered
    return solution


def test_the_papers_example(backend):
    solution = judged(paper_example(["e3", "e4"]), backend)
    assert (solution.n_inputs, solution.inputs) == (2, [["e1"], ["e2"]])
    assert judged(paper_example(["e1", "e3"]), backend).at_fault == {"matching": ["e1", "e3"]}
    assert judged(paper_example(["e2"]), backend).at_fault == {"reachability": ["e2"]}
    assert judged(paper_example(["e2", "e3"]), backend).reasons == ("matching", "reachability")


def test_the_mass_on_a_spring(backend):
    assert judged(spring(), backend).inputs == [["e3"]]


def test_a_singular_pencil_names_its_surplus_equations(backend):
    system = System([[1, 0, 0], [1, 0, 0], [0, 1, 1]], np.zeros((3, 3)))
    assert judged(system, backend).at_fault == {"singular": ["e1", "e2"]}


def test_a_constant_determinant_needs_one_empty_column(backend):
    solution = judged(System(np.eye(2), [[0, 1], [0, 0]], forbidden=[0, 1]), backend)
    assert (solution.B.shape, solution.inputs) == ((2, 1), [[]])
    assert "No input is needed" in str(solution)


def test_all_problems_with_two_equations(backend):
    solutions = [judged(decode(2, code), backend) for code in range(1024)]
    counts = Counter(solution.n_inputs or solution.status for solution in solutions)
    assert counts == {"singular": 196, "infeasible": 318, 1: 503, 2: 7}


def test_random_problems(backend):
    solutions = [judged(random_system(seed), backend) for seed in range(150)]
    assert len({solution.reasons for solution in solutions}) == 4
    assert {None, 1, 2, 3, 4} <= {solution.n_inputs for solution in solutions}
    for solution in solutions:
        assert solution.at_fault == solve(solution.system).at_fault


def test_the_printed_theorem_errs_only_by_refusing():
    assert solve(spring(), "paper").status == "infeasible"
    wrong = 0
    for code in range(1024):
        right, printed = solve(decode(2, code)), solve(decode(2, code), "paper")
        assert right.paper_refuses == printed.paper_refuses
        assert bool(right.paper_refuses) == (right.status != printed.status)
        wrong += bool(right.paper_refuses)
        if printed.status == "optimal":
            verify(printed.system, printed)
    assert wrong == 20


@pytest.mark.usefixtures("either_mode")
def test_no_extra_connection_can_be_spared():
    tried = 0
    for seed in range(500):
        solution = solve(system := random_system(seed, 14))
        if solution.status == "optimal":
            verify(system, solution)
            B = solution.B.toarray()
            for row in np.flatnonzero(B.any(axis=1) & (solution.certificate.matching >= 0)):
                assert not check(system, B * (np.arange(system.n) != row)[:, None]).controllable
                tried += 1
    assert tried > 60


def test_one_upstream_connection_serves_two_components():
    A = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 1, 0], [0, 1, 0, 1]]
    assert solve(System(A, np.diag([0, 0, 1, 1]), forbidden=[2, 3])).inputs == [["e2"]]


def test_a_large_system_takes_the_second_thread():
    from experiments.benchmark.patterns import random_pattern

    system = System(random_pattern(60_000, 2))
    solution = solve(system)
    verify(system, solution)
    assert solution.n_inputs / system.n == pytest.approx(0.216, abs=0.005)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"n_inputs": 3}, "n_inputs: combinatorial has 2, milp has 3"),
        ({"status": "singular"}, "status: combinatorial has optimal, milp has singular"),
        ({"reasons": ("matching",)}, "reasons:"),
        ({"certificate": mcp_ilp.Certificate()}, "milp: rule 'shape' fails"),
    ],
)
def test_cross_validation_can_fail(monkeypatch, change, complaint):
    monkeypatch.setitem(
        SENSES["structural"].backends, "milp", lambda system, _: replace(solve(system), **change)
    )
    result = cross_validate(paper_example())
    assert not result.agree
    assert complaint in " ".join(result.problems)


def test_no_answer_is_no_agreement():
    assert cross_validate(paper_example()).agree
    result = cross_validate(paper_example(), time_limit=1e-9)
    assert (result.agree, result.problems) == (False, ())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"backend": "glpk"}, "choose from combinatorial, milp, paper"),
        ({"time_limit": 0}, "positive number"),
        ({"time_limit": float("nan")}, "positive number"),
        ({"solver": "gurobi"}, "choose from cbc, highs"),
        ({"system": np.eye(2)}, "expected a System"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(mcp_ilp.InputError, match=cause):
        solve(**{"system": spring(), **arguments})
