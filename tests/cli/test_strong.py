"""The strong sense, losses and listings on the command line."""

import json

import pytest

from mcp_ilp import InputError, System, read, solve
from tests.support import EXAMPLES, dense, entries_of


@pytest.fixture
def ring(tmp_path):
    (path := tmp_path / "ring.txt").write_text("# Undirected graph\na b\nb c\nc d\nd e\ne a\n")
    return path


@pytest.mark.parametrize(
    ("command", "status", "phrase"),
    [
        ("solve --sense strong --backend both", 0, "agree on n_D = 2"),
        ("solve --sense strong --observe", 0, "n_D = 2, the fewest outputs"),
        ("solve --sense strong --allow a,c", 1, "equations b, d, e are a fort"),
        ("solve --sense strong --time-limit 1e-9", 3, "n_D is at least 1, and at most 2"),
        ("repair --sense strong --allow a,c", 0, "allow 1 forbidden equation"),
        ("place --sense strong --survive 1", 0, "actuate 4 equations"),
        ("place --survive 5", 1, "no set survives the loss of any 5 actuators"),
        ("place --sense strong --all", 0, "5. cost 2: "),
        ("place --all --limit 2", 0, "There are more"),
        ("place --all --sense strong --allow a", 1, "Infeasible (fort)"),
    ],
)
def test_each_answer_is_verified_from_its_json(cli, ring, tmp_path, command, status, phrase):
    name, *options = command.split()
    code, text, _ = cli(name, ring, "--self-loops", *options)
    assert (code, phrase in text) == (status, True), text
    (tmp_path / "result.json").write_text(cli(name, ring, "--self-loops", *options, "--json")[1])
    given = options[-2:] if "--allow" in options else ["--observe"] * ("--observe" in options)
    code, text, _ = cli("verify", ring, tmp_path / "result.json", "--self-loops", *given)
    assert (code, "Confirmed" in text, "another forbidden set" in text) == (0, True, False)


def test_a_saved_check_is_verified_and_a_changed_one_refuted(cli, ring, tmp_path):
    (tmp_path / "B.csv").write_text("1\n0\n1\n0\n0\n")
    options = ("--self-loops", "--sense", "strong", "--B", tmp_path / "B.csv", "--json")
    code, text, _ = cli("check", ring, *options)
    assert (code, json.loads(text)["at_fault"]) == (1, {"fort": list("abcde")})
    for changes, status in (({}, 0), ({"controllable": True}, 1), ({"inputs": [["a"], ["b"]]}, 1)):
        (tmp_path / "check.json").write_text(json.dumps(json.loads(text) | changes))
        assert cli("verify", ring, tmp_path / "check.json", "--self-loops")[0] == status


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--limit 3", "--limit goes with --all"),
        ("--all --limit 0", "1 or more"),
        ("--all --save-B B.mtx", "does not go with --all"),
        ("--survive -1", "0 or more"),
    ],
)
def test_options_that_do_not_go_together(cli, ring, options, cause):
    code, _, errors = cli("place", ring, *options.split())
    assert (code, cause in errors) == (2, True)


def test_a_listing_says_which_sets_fail_on_the_model(cli):
    _, text, _ = cli("place", EXAMPLES / "masses.txt", "--allow", "mass1,actuator", "--all")
    [number] = [line.split(".")[0].strip() for line in text.splitlines() if ": actuator" in line]
    assert f"these sets fail: {number};" in text


def test_survival_on_the_pattern_is_tried_on_the_model(cli):
    options = ("--allow", "mass1,actuator", "--survive", "1")
    assert "the set fails without mass1" in cli("place", EXAMPLES / "masses.txt", *options)[1]


def test_roles_names_the_equation_that_cannot_be_spared(cli):
    assert "essential (1): e3" in cli("roles", EXAMPLES / "spring.json")[1]
    document = json.loads(cli("roles", EXAMPLES / "spring.json", "--json")[1])
    assert (document["roles"]["e3"], document["essential"]) == ("never", ["e3"])


def test_self_loops_keep_the_weights_that_are_there():
    system = System([[5, 2], [0, 0]])
    for each, values in ((system, [[5, 2], [0, 1]]), (system.dual(), [[5, 0], [2, 1]])):
        assert entries_of(each.with_self_loops(), "A").tolist() == values
        assert dense(each.with_self_loops().A) == [[int(bool(x)) for x in row] for row in values]
    assert solve(System([[0, 0], [0, 0]]).with_self_loops()).n_inputs == 1
    with pytest.raises(InputError, match=r"spring.json: self-loops are for a network"):
        read(EXAMPLES / "spring.json", self_loops=True)


@pytest.mark.parametrize(
    ("second", "changes", "status"),
    [
        ("place", {"rank": 2}, 2),  # in another sense
        ("solve --sense strong", {}, 2),
        ("place --sense strong --survive 1", {"rank": 2}, 1),
        ("place --sense strong", {"rank": 2, "survive": -1}, 2),
        (None, {"rank": 2}, 1),  # the first once more
    ],
)
def test_a_listing_with_a_stranger_in_it_is_not_confirmed(
    cli, ring, tmp_path, second, changes, status
):
    def document(command):
        name, *options = command.split()
        return json.loads(cli(name, ring, "--self-loops", *options, "--json")[1])

    listing = document("place --sense strong --all --limit 2")
    listing["placements"][1] = (document(second) if second else listing["placements"][0]) | changes
    (tmp_path / "result.json").write_text(json.dumps(listing))
    assert cli("verify", ring, tmp_path / "result.json", "--self-loops")[0] == status


def test_a_listing_that_is_stopped_at_once_still_shows_a_set(cli, ring):
    code, text, errors = cli("place", ring, "--all", "--time-limit", "1e-9")
    assert (code, "actuate 1 equation" in text, "before any set" in errors) == (3, True, True)


def test_a_result_that_is_refuted_as_it_is_read_keeps_its_sense_and_its_hint(cli, save):
    pond = EXAMPLES / "pond.csv"
    result = save(cli("repair", pond, "--forbid", "algae", "--sense", "strong", "--json")[1])
    status, output, _ = cli("verify", pond, result, "--json")
    found = json.loads(output)
    assert (status, found["sense"], "another forbidden set" in found["message"]) == (
        1,
        "strong",
        True,
    )


def test_a_picture_in_another_sense(cli, tmp_path):
    arguments = "plot", EXAMPLES / "masses.txt", "-o", tmp_path / "p.svg", "--sense", "exact"
    assert "Infeasible (mode)" in cli(*arguments, "--view", "network")[1]
