"""A structural or exact yes about a model with numbers is also tried numerically."""

import json

import numpy as np
import pytest
import scipy.sparse as sp

from mcp_ilp import System, audit, check, cross_validate, place, read_result, repair, solve

WARNING = "so this yes may rest on rounding; use --sense numerical"
CART = [[-0.3, 0, 1], [0, -0.1 - 0.2, 1], [0, 0, -1]]  # two twins behind one lag
TWINS = System(CART, forbidden=["e1", "e2"], B=[0, 0, 1])
UNLIKE = System([[-0.3, 0], [0, -0.4]], B=[1, 1])


@pytest.mark.parametrize("question", [check, solve, place, repair, cross_validate])
def test_an_exact_result_warns_next_to_its_verdict(question):
    assert WARNING in str(question(TWINS, sense="exact")).splitlines()[1]
    assert "rounding" not in str(question(UNLIKE, sense="exact"))


@pytest.mark.parametrize("sense", ["structural", "exact"])
@pytest.mark.parametrize("command", ["check", "solve", "place", "repair"])
def test_a_command_warns_and_keeps_its_status(cli, tmp_path, command, sense):
    for system in (TWINS, UNLIKE):
        system.save(path := tmp_path / "model.json")
        status, output, _ = cli(command, path, "--sense", sense)
        assert (status, WARNING in output.splitlines()[3 % len(output.splitlines())]) == (
            0,
            system is TWINS,
        )
        assert output.count("rounding") == (system is TWINS)


def test_json_a_listing_and_a_verification_carry_it(cli, save, tmp_path):
    TWINS.save(path := tmp_path / "model.json")
    _, output, errors = cli("solve", path, "--json")
    assert (json.loads(output)["on_model"]["holds"], WARNING in errors) == (False, True)
    assert WARNING in cli("verify", path, save(output, "result.json"))[1]
    assert "these sets may rest on rounding: 1" in cli("place", path, "--all")[1]
    assert WARNING in cli("place", path, "--all", "--sense", "exact")[1]
    (found := solve(TWINS, sense="exact")).save(tmp_path / "exact.json")
    assert found.to_dict()["margin"] == found.margin < 1e-13
    assert str(read_result(tmp_path / "exact.json", TWINS)) == str(found)
    assert "it does not rest on rounding" in audit(TWINS, found).unchecked


def test_each_loss_is_tried(cli, tmp_path):
    A = [[-0.3, 0, 1, 1], [0, -0.1 - 0.2, 1, 2], [0, 0, -1, 0.5], [0, 0, 0.5, -2]]
    system = System(A, forbidden=["e1", "e2"])
    assert check(system, ["e3", "e4"], sense="numerical").margin > 0.01
    assert WARNING in str(place(system, survive=1, sense="exact"))
    system.save(path := tmp_path / "model.json")
    assert WARNING in cli("place", path, "--survive", 1)[1]


def test_a_large_model_is_not_tried(cli, tmp_path):
    system = System(sp.eye_array(601, k=-1) * 0.5, B=np.eye(601)[0])
    found = check(system, sense="exact")
    assert (found.margin, "not tried" in str(found)) == (None, True)
    system.save(path := tmp_path / "model.json")
    assert "not tried" in cli("check", path)[1]


def test_a_no_a_pattern_and_symbols_need_no_caveat():
    symbols = System.from_equations("states: x\nparameters: k\nx' = 0.5*k*x")
    results = [check(UNLIKE, ["e1"], sense="exact"), solve(symbols, sense="exact")]
    results.append(solve(System([[0, 1], [0, 0]]), sense="exact"))
    assert [(x.margin, "rounding" in str(x)) for x in results] == [(None, False)] * 3


def test_a_conserved_quantity_is_stable_only_by_rounding():
    """Two insulated rooms, and a third that is heated."""
    for loss, warns in ((0.1 + 0.2, True), (0.4, False)):
        found = check(System([[-loss, 0.3, 0], [0.3, -0.3, 0], [0, 0, -1]]), ["e3"], sense="exact")
        assert (found.missed_are_stable, "rest on rounding" in str(found)) == (True, warns)
        assert found.to_dict().get("is_on_border", False) == warns


def test_single_precision_breaks_a_tie_by_more():
    A = np.diag(np.array([0.3, np.nextafter(np.float32(0.3), 1)], dtype=np.float32))
    for sense in ("exact", "numerical"):
        assert "--precision 1e-05" in str(check(System(A, B=[1, 1]), sense=sense))
        assert "Warning" not in str(check(System(A.astype(float), B=[1, 1]), sense=sense))
