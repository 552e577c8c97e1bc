from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from mcp_ilp import Certificate, CertificateError, System, check, place, rank_test, solve, verify
from mcp_ilp.harness.families.census import decode
from mcp_ilp.judges import searches
from tests.support import paper_example, spring

EXAMPLE = paper_example()
TWO_LOOPS = System(np.eye(2))
SINGULAR = System([[1, 0], [1, 0]], np.zeros((2, 2)))
NO_MATCHING, NO_PATH = paper_example(["e1", "e3"]), paper_example(["e2"])
BOTH = paper_example(["e2", "e3"])


def inputs(*columns, n=5):
    return sp.csr_array([[row in column for column in columns] for row in range(n)])


def corrupted(system, **changes):
    solution = solve(system)
    verify(system, solution)
    proof = {key: changes.pop(key) for key in set(changes) & set(Certificate.__annotations__)}
    return replace(solution, certificate=replace(solution.certificate, **proof), **changes)


@pytest.fixture(autouse=True, params=["searches in Python", "searches in SciPy"])
def _either_search(request, monkeypatch):
    for name in ("SMALL", "BEFORE_IMPORT"):
        monkeypatch.setattr(searches, name, 10_000 if "Python" in request.param else 0)
    monkeypatch.setattr(searches, "CHUNK", 3)


@pytest.mark.parametrize(
    ("rule", "system", "changes"),
    [
        ("status", EXAMPLE, {"status": "unknown"}),
        ("status", EXAMPLE, {"status": "infeasible"}),
        ("status", EXAMPLE, {"reasons": ("matching",)}),
        ("status", NO_PATH, {"reasons": ("matching", "reachability")}),
        ("status", NO_PATH, {"n_inputs": 1}),
        ("shape", EXAMPLE, {"matching": [-1, -1, 0, 2]}),
        ("shape", EXAMPLE, {"matching": [-1, -1, 0, 2, 5]}),
        ("shape", EXAMPLE, {"matching": [-2, -1, 0, 2, 3]}),
        ("shape", EXAMPLE, {"matching": [-1, -1, 0.0, 2, 3]}),
        ("shape", EXAMPLE, {"pencil_matching": None}),
        ("shape", EXAMPLE, {"B": inputs([0], [1], [4])}),
        ("pencil-matching", EXAMPLE, {"pencil_matching": [4, 0, 1, 2, -1]}),
        ("pencil-matching", EXAMPLE, {"pencil_matching": [0, 4, 1, 2, 3]}),
        ("pencil-matching", EXAMPLE, {"pencil_matching": [0, 0, 1, 2, 3]}),
        ("matching", EXAMPLE, {"matching": [1, -1, 0, 2, 3]}),  # an s-arc is not in A
        ("matching", EXAMPLE, {"matching": [0, -1, 0, 2, 3]}),
        ("forbidden-matched", EXAMPLE, {"matching": [0, -1, -1, 2, 3]}),
        ("maximum", EXAMPLE, {"matching": [-1, -1, 0, 2, -1], "n_inputs": 3}),
        ("maximum", System([[1, 1], [1, 0]]), {"matching": [0, -1]}),  # a path of three edges
        ("count", EXAMPLE, {"n_inputs": 3, "B": inputs([0], [1], [4])}),
        ("count", EXAMPLE, {"n_inputs": 1, "B": inputs([0, 1])}),
        ("forbidden-input", EXAMPLE, {"B": inputs([0, 2], [1])}),
        ("own-input", EXAMPLE, {"B": inputs([0, 1], [4])}),
        ("own-input", EXAMPLE, {"B": inputs([4], [1])}),
        ("reached", TWO_LOOPS, {"B": inputs([0], n=2)}),
        ("reached", TWO_LOOPS, {"B": sp.csr_array(([1, 0], [0, 0], [0, 1, 2]))}),
        ("reached", spring(), {"B": inputs([], n=3)}),
        ("singular-witness", SINGULAR, {"witnesses": {"singular": [0]}}),
        ("singular-witness", SINGULAR, {"witnesses": {"singular": [0, 0]}}),
        ("matching-witness", NO_MATCHING, {"witnesses": {"matching": [0]}}),
        ("matching-witness", NO_MATCHING, {"witnesses": {"matching": [0, 1]}}),
        ("reachability-witness", NO_PATH, {"witnesses": {"reachability": [1, 2]}}),
        ("reachability-witness", NO_PATH, {"witnesses": {"reachability": []}}),
        ("reachability-witness", BOTH, {"witnesses": {"matching": [1, 2], "reachability": [2]}}),
        ("reachability-witness", spring([0, 1, 2]), {"witnesses": {"reachability": [2]}}),
        ("all-reasons", BOTH, {"reasons": ("matching",), "witnesses": {"matching": [1, 2]}}),
        ("all-reasons", BOTH, {"reasons": ("reachability",), "witnesses": {"reachability": [1]}}),
    ],
)
def test_each_rule_rejects_a_corrupted_certificate(rule, system, changes):
    with pytest.raises(CertificateError) as caught:
        verify(system, corrupted(system, **changes))
    assert caught.value.rule == rule
    assert rule in str(caught.value)


def test_the_rules_for_a_placement():
    placement = place(EXAMPLE, cost=[1, 2, 3, 4, 5])
    doubled = replace(placement.solution, B=inputs([0, 4], [1, 4]))
    for rule, changes in {
        "cost": {"cost": 2.5},
        "one-entry": {"solution": doubled},
        "status": {"status": "infeasible"},
    }.items():
        with pytest.raises(CertificateError, match=f"'{rule}'"):
            verify(EXAMPLE, replace(placement, **changes))


def test_the_printed_theorems_wrong_refusal_is_refuted():
    with pytest.raises(CertificateError, match="'e3' feeds the equations at fault"):
        verify(spring(), solve(spring(), "paper"))


def test_the_order_of_the_inputs_does_not_matter():
    assert verify(EXAMPLE, corrupted(EXAMPLE, B=inputs([1], [0]))) is None


def test_another_systems_answer_passes_only_where_it_is_true():
    rng, accepted = np.random.default_rng(0), 0
    for code in rng.integers(2**21, size=500).tolist():
        solution, system = solve(decode(3, code)), decode(3, code ^ 1 << int(rng.integers(21)))
        try:
            verify(system, solution)
        except CertificateError:
            continue
        accepted += 1
        truth = rank_test(system)
        assert (solution.status, solution.n_inputs) == (truth.status, truth.n_inputs)
        assert solution.reasons == truth.reasons
        assert solution.B is None or check(system, solution.B, "rank").controllable
    assert 100 < accepted < 450
