"""The certificates of the strong sense hold in exact arithmetic, and no false one passes."""

import json
from dataclasses import replace

import flint
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from mcp_ilp import CertificateError, InputError, System, check, read_result, solve, verify
from mcp_ilp.answers.forcing import Order
from mcp_ilp.answers.proof import Certificate
from mcp_ilp.questions.read_result import Stored
from tests.support import looped, strong_system


def rank(A, F, B, z):
    return flint.fmpz_mat(np.hstack([A - z * F, B]).tolist()).rank()


def checked(seed):
    system, rng = strong_system(seed), np.random.default_rng(seed)
    B = rng.random((system.n, rng.integers(1, 4))) < 0.4
    return system, B, check(system, B, sense="strong")


def test_a_counterexample_drops_the_rank_and_a_yes_keeps_it():
    refuted = set()
    for seed in range(500):
        system, B, found = checked(seed)
        verify(system, found)
        patterns = system.A.toarray(), system.F.toarray(), B
        if example := found.certificate.counterexample:
            values = [M.toarray() for M in (example.A, example.F, example.B)]
            assert all(((x != 0) == y).all() for x, y in zip(values, patterns, strict=True))
            assert rank(*values, example.z) < system.n
            refuted.add(example.z)
        elif found.controllable:  # signs alone make a cancellation as likely as it can be
            rng = np.random.default_rng(seed)
            for z in (0, 1, -1) * 3:
                assert rank(*(x * rng.choice([-1, 1], x.shape) for x in patterns), z) == system.n
    assert refuted == {0, 1}


def test_an_infeasible_system_loses_rank_with_every_allowed_input():
    found = [solve(strong_system(seed), sense="strong") for seed in range(300)]
    refusals = [each for each in found if each.status == "infeasible"]
    assert len(refusals) > 30
    for each in refusals:
        example, B = each.certificate.counterexample, np.diag(~each.system.forbidden_mask * 1)
        assert rank(example.A.toarray(), example.F.toarray(), B, example.z) < each.system.n


def test_no_order_proves_a_B_that_fails():
    rng, tried = np.random.default_rng(0), 0
    for seed in range(200):
        system, B, found = checked(seed)
        if found.controllable or found.singular:
            continue
        better = check(system, np.hstack([B, np.eye(system.n)]), sense="strong").certificate
        for _ in range(8):
            width = system.n + B.shape[1]
            orders = [
                Order(rows, np.where(columns < width, columns, rng.integers(width, size=system.n)))
                for rows, columns in better.orders
            ]
            proof = replace(better, orders=tuple(orders))
            with pytest.raises(CertificateError, match="'order'"):
                verify(system, replace(found, controllable=True, certificate=proof))
            tried += 1
    assert tried > 300


PATH = looped(nx.path_graph(3))
CLOSED = PATH.with_forbidden(["0", "2"])


def with_certificate(solution, **changes):
    return replace(solution, certificate=replace(solution.certificate, **changes))


def with_example(solution, **changes):
    example = replace(solution.certificate.counterexample, **changes)
    return with_certificate(solution, counterexample=example)


@pytest.mark.parametrize(
    ("system", "change", "rule"),
    [
        (PATH, lambda x: with_certificate(x, orders=x.certificate.orders[:1]), "shape"),
        (PATH, lambda x: replace(x, B=sp.csr_array([[0], [1], [0]])), "order"),
        (PATH, lambda x: with_certificate(x, orders=(Order([0, 0, 1], [3, 0, 1]),) * 2), "order"),
        (PATH, lambda x: with_certificate(x, orders=(Order([0, 1, 2], [3, 0, 9]),) * 2), "shape"),
        # Column 2 has row 2 in both A and F, where it may cancel.
        (PATH, lambda x: with_certificate(x, orders=(Order([0, 1, 2], [3, 0, 2]),) * 2), "order"),
        (PATH, lambda x: replace(x, lower_bound=2), "count"),
        (PATH, lambda x: replace(x, lower_bound=None), "count"),
        (PATH, lambda x: with_certificate(x, pencil_matching=[0, 0, 1]), "pencil-matching"),
        (CLOSED, lambda x: with_certificate(x, counterexample=None), "counterexample"),
        (CLOSED, lambda x: with_certificate(x, witnesses={"fort": [0, 1]}), "fort-witness"),
        (CLOSED, lambda x: with_example(x, z=0), "counterexample"),
        (CLOSED, lambda x: with_example(x, A=CLOSED.A * 0, F=CLOSED.F * 0), "counterexample"),
        (CLOSED, lambda x: with_example(x, A=CLOSED.A * 1.0), "counterexample"),
        (CLOSED, lambda x: with_example(x, rows=[0]), "counterexample"),
        (CLOSED, lambda x: replace(x, certificate=Certificate()), "status"),
    ],
)
def test_a_false_certificate_is_refuted(system, change, rule):
    verify(system, found := solve(system, sense="strong"))
    with pytest.raises(CertificateError) as refusal:
        verify(system, change(found))
    assert refusal.value.rule == rule


def test_saved_results_come_back_whole(tmp_path):
    path = tmp_path / "result.json"
    for seed in range(40):
        system, _, found = checked(seed)
        for result in (found, solve(system, sense="strong")):
            path.write_text(json.dumps(result.to_dict()))
            [again] = Stored(path, system).results()
            verify(system, again)
            assert again.to_dict() == result.to_dict()


@pytest.mark.parametrize(
    "damage",
    [{"A": [[0, 9, 1]]}, {"A": [[0, 1]]}, {"A": [7]}, {"F": [[0, 0, 0.5]]}, {"rows": [-9]}],
)
def test_a_damaged_counterexample_is_bad_input(tmp_path, damage):
    document = solve(CLOSED, sense="strong").to_dict()
    document["certificate"]["counterexample"] |= damage
    (tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"damaged|whole numbers"):
        read_result(tmp_path / "result.json", CLOSED)


def test_the_report_prints_a_small_counterexample():
    twins = check(System(np.eye(2)), [[1], [1]], sense="strong")
    assert str(twins).splitlines()[:6] == [
        "Not strongly controllable with this B (forcing method).",
        "  The equations e1, e2 are a fort: for some nonzero values they add up to zero in "
        "[A - zF | B].",
        "  For example at z = 1, with",
        "    A[e1, x1] = 1, A[e2, x2] = 1",
        "    F[e1, x1] = 1, F[e2, x2] = 1",
        "    B[e1, u1] = 1, B[e2, u1] = -1",
    ]
