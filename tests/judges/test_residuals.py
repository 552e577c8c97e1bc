"""Each rule of the numerical checker can fail."""

import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag

from experiments import planted
from mcp_ilp import CertificateError, System, audit, check, cross_validate, rank_test, solve, verify
from mcp_ilp.answers.margin import Units, Witness
from mcp_ilp.backends.pbh.minima import Minima
from mcp_ilp.judges import staircase
from mcp_ilp.judges.staircase import Staircase

TWINS = System([[-0.3, 0], [0, -0.1 - 0.2]], B=[1, 1])
UNLIKE = System([[-0.3, 0], [0, -0.4]], B=[1, 1])


def forged(result, **changes):
    return replace(result, certificate=replace(result.certificate, **changes))


def rule_of(system, result):
    with pytest.raises(CertificateError) as caught:
        verify(system, result)
    return caught.value.rule


def test_a_no_can_be_checked_with_one_product():
    witness = check(TWINS, sense="numerical").certificate.witness
    A, F, B, _ = TWINS.to_numpy()
    assert np.linalg.norm(witness.given) == pytest.approx(1)
    assert np.linalg.norm(witness.given @ np.c_[A - witness.z * F, B]) < 1e-15


def test_an_answer_for_another_model_is_refuted():
    assert rule_of(UNLIKE, check(TWINS, sense="numerical")) == "mode-witness"
    assert rule_of(TWINS, check(UNLIKE, sense="numerical")) == "works"
    assert rule_of(UNLIKE, solve(TWINS, sense="numerical")) in ("margin", "fewest")
    assert rule_of(TWINS, solve(UNLIKE, sense="numerical")) == "works"
    closed = solve(TWINS.with_forbidden(["e2"]), sense="numerical")
    assert rule_of(System([[-0.3, 0], [0.1, -0.3]], forbidden=["e2"]), closed) == "mode-witness"
    singular = solve(System([[1, 1], [1, 1]], np.zeros((2, 2))), sense="numerical")
    assert rule_of(System([[1, 1], [1, 2]], np.zeros((2, 2))), singular) == "singular-witness"


def test_forged_figures_are_refuted():
    yes, no = (check(each, sense="numerical") for each in (UNLIKE, TWINS))
    assert rule_of(UNLIKE, forged(yes, margin=2 * yes.margin)) == "margin"
    assert rule_of(UNLIKE, forged(yes, margin=np.inf, witness=None)) == "margin"
    assert rule_of(UNLIKE, forged(yes, precision=0.5)) == "margin"
    assert rule_of(TWINS, replace(no, missing_inputs=2)) == "mode-witness"
    assert rule_of(TWINS, replace(no, controllable=True)) == "status"
    assert rule_of(TWINS.with_forbidden(["e1"]), no) == "forbidden-input"
    one = solve(UNLIKE, sense="numerical")
    two = replace(one, n_inputs=2, lower_bound=2, B=sp.hstack([one.B, 0 * one.B]).tocsr())
    assert rule_of(UNLIKE, two) == "fewest"


def test_a_witness_must_hold_in_units_that_are_balanced():
    system, w = System([[0, 1e8], [-1e-8, 0]], B=[1, 0]), np.array([[0, 1.0]])
    no = replace(check(TWINS, sense="numerical"), B=sp.csr_array([[1.0], [0]]))
    no = forged(no, witness=Witness(0, w, w))
    assert rule_of(system, forged(no, units=Units(np.ones(2), np.ones(2), 1))) == "units"
    units = check(system, sense="numerical").certificate.units
    assert rule_of(system, forged(no, units=units)) == "mode-witness"


@pytest.mark.parametrize(("index", "z"), [(1, 1e14), (2, 1e7), (3, 1e5)])
def test_an_algebraic_equation_is_no_witness(index, z):
    F = sp.block_diag([[[1]], np.eye(index, k=1)])
    system = System(np.eye(index + 1), F, B=np.eye(index + 1)[0])
    yes, w = check(system, sense="numerical"), np.array([[0, *z ** np.arange(index)]])
    parts = {
        "witness": Witness(z, w, w / yes.certificate.units.rows),
        "dimensions": None,
        "margin": 0,
    }
    no = forged(replace(yes, controllable=False, missing_inputs=1), **parts)
    with pytest.raises(CertificateError, match="algebraic equation"):
        verify(system, no)


def test_feedback_finds_what_the_staircase_overlooks():
    models = (planted.rotated(np.random.default_rng(seed), 50, False) for seed in range(12))
    pairs = [(Staircase(each.system, 1e-12), sp.csr_array(each.B)) for each in models]
    assert any(len(judge.unreached(B)) == 0 for judge, B in pairs)
    assert all(judge.missed_mode(B) is not None for judge, B in pairs)


@pytest.mark.parametrize("seed", range(6))
def test_the_judge_finds_a_missed_mode_of_a_stiff_model_of_index_3(seed):
    rng = np.random.default_rng(seed)
    A = np.diag(-(10 ** rng.uniform(0, 3, 6))) + np.triu(rng.normal(size=(6, 6)), 1)
    P, Q = np.linalg.qr(rng.normal(size=(2, 9, 9))).Q
    A, F = (P @ block_diag(*blocks) @ Q for blocks in [(A, np.eye(3)), (np.eye(6), np.eye(3, k=1))])
    B = rng.normal(size=9)
    assert check(System(A, F, B=P @ B), None, "rank", sense="numerical")
    B[5] = 0
    assert not check(System(A, F, B=P @ B), None, "rank", sense="numerical")


def test_one_unlucky_draw_of_gains_does_not_decide(monkeypatch):
    system = planted.jordan(np.random.default_rng(94341224679125), 50, False).system
    assert rank_test(system, sense="numerical").n_inputs == 1  # no two blocks share an eigenvalue
    monkeypatch.setattr(staircase, "DRAWS", 1)
    assert rank_test(system, sense="numerical").n_inputs == 2


def test_only_a_yes_of_the_judge_warns_of_its_limits():
    for system in (TWINS, UNLIKE):
        by_rank, by_pbh = (check(system, None, way, sense="numerical") for way in ("rank", "graph"))
        assert ("overlook" in str(by_rank), "overlook" in str(by_pbh)) == (system is UNLIKE, False)
    assert "overlook" in str(rank_test(UNLIKE, sense="numerical"))
    assert "overlook" not in str(rank_test(TWINS.with_forbidden(["e1"]), sense="numerical"))


def test_a_back_end_that_skips_a_mode_is_caught(monkeypatch):
    system = System(np.diag([-0.3, -0.1 - 0.2, 1]))
    search = Minima.search
    monkeypatch.setattr(
        Minima, "search", lambda self, _, real: search(self, lambda _, z: z.real > 0, real)
    )
    problems = cross_validate(system, sense="numerical").problems
    assert "pbh has 1, the staircase reduction has 2" in problems[0]
    assert "rule 'works' fails" in problems[1]


def test_an_audit_calls_a_yes_an_estimate():
    found = audit(TWINS, solve(TWINS, sense="numerical"))
    assert "fewer inputs than 2 fail" in found.proved
    assert found.unchecked[0] == "the margin is no smaller, which is an estimate"


@pytest.mark.parametrize("junk", [None, "x", [], [[1]], {}, -1, 1e308, [[1, 2], [3]]], ids=str)
def test_a_damaged_result_never_crashes(cli, save, tmp_path, junk):
    TWINS.save(model := tmp_path / "model.json")
    text = cli("check", model, "--sense", "numerical", "--json")[1]
    assert cli("verify", model, save(text, "result.json"))[0] == 0
    paths = [("precision",), ("values",), ("missing_inputs",), ("certificate", "witness")]
    paths += [("certificate", "units", key) for key in ("rows", "columns")]
    paths += [("certificate", "witness", key) for key in ("z", "given", "balanced")]
    for *steps, last in paths:
        document = part = json.loads(text)
        for step in steps:
            part = part[step]
        part[last] = junk
        assert cli("verify", model, save(json.dumps(document), "result.json"))[0] in (1, 2), last
