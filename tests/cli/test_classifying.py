import json

import pandas as pd
import pytest

from tests.support import EXAMPLES

STAR = "from,to\n" + "".join(f"hub,leaf{number}\n" for number in range(20))


def test_links_and_deletion_as_json(cli, save):
    path = save("from,to\na,b\nb,c\na,c\n")
    assert json.loads(cli("links", path, "--json")[1])["links"] == [
        {"source": "a", "target": "b", "role": "critical"},
        {"source": "a", "target": "c", "role": "redundant"},
        {"source": "b", "target": "c", "role": "critical"},
    ]
    found = json.loads(cli("roles", EXAMPLES / "spring.json", "--deletion", "--json")[1])
    assert found["deletion"] == {"e1": "indispensable", "e2": "indispensable", "e3": "neutral"}
    assert found["deleted_with"] == {"e1": "x", "e2": "v", "e3": "f"}


@pytest.mark.parametrize("command", ["links", "profile"])
def test_an_infeasible_system_is_a_no(cli, command):
    status, output, _ = cli(command, EXAMPLES / "circuit.txt")
    assert (status, "infeasible" in output) == (1, True)


@pytest.mark.parametrize("command", ["solve", "place", "roles", "links"])
def test_full_prints_every_name(cli, save, command):
    path = save(STAR)
    assert ("leaf19" in cli(command, path)[1], "more" in cli(command, path)[1]) == (False, True)
    output = cli(command, path, "--full")[1]
    assert ("leaf19" in output, "more" in output) == (True, False)


def test_a_profile_in_every_form(cli, save, tmp_path):
    files = save(STAR, "=a_b|c.csv"), EXAMPLES / "plant.csv"
    outputs = [tmp_path / f"table.{end}" for end in ("txt", "csv", "xlsx", "md", "tex")]
    status, output, errors = cli("profile", *files, "--draws", 3, *(f"-o{x}" for x in outputs))
    assert (status, output, errors.count("Read ")) == (0, outputs[0].read_text("utf-8"), 2)
    assert (
        " ".join(output.splitlines()[-2].split()[:8]) == "=a_b|c.csv 21 20 20 0.952 0.952 ± 0.000"
    )
    rows, sheet = pd.read_csv(outputs[1]), pd.read_excel(outputs[2])
    assert (rows["file"][0], sheet["file"][0]) == ("'=a_b|c.csv", "=a_b|c.csv")
    assert rows["n_D/n"].tolist() == pytest.approx([20 / 21, 0.5]) == sheet["n_D/n"].tolist()
    assert r"| =a\_b\|c.csv |" in outputs[3].read_text("utf-8")
    latex = outputs[4].read_text("utf-8")
    assert (r"=a\_b\textbar{}c.csv" in latex, latex.count(r"\toprule")) == (True, 1)
    document = json.loads(cli("profile", *files, "--draws", 3, "--json")[1])
    assert [x["same_size_mean"] for x in document["profiles"]] == pytest.approx(
        rows["same_size_mean"].tolist()
    )


def test_a_profile_stops_before_its_draws_if_a_file_or_a_name_is_bad(cli, save):
    path = save(STAR, "star.csv")
    for arguments, message in (
        (["absent.csv"], "absent.csv"),
        (["-o", "table.pdf"], "must end in .csv, .xlsx, .txt, .md or .tex"),
        (["-o", path], "is an input of this command"),
    ):
        status, output, errors = cli("profile", path, *arguments)
        assert (status, output, message in errors, "Read" in errors) == (2, "", True, False)


def test_check_takes_a_list_of_equations(cli):
    paper = EXAMPLES / "paper.json"
    assert [cli("check", paper, "--inputs", x)[0] for x in ("e1,2", "e1", "e9")] == [0, 1, 2]
    assert "not both" in cli("check", paper, "--inputs", "e1", "--B", EXAMPLES / "spring-B.csv")[2]


def test_a_perfect_matching_gets_a_remark_on_the_floor(cli, save):
    ring = save("from,to\na,b\nb,c\nc,a\n")
    said = [
        "stays 1" in cli(*x)[1]
        for x in (["links", ring], ["roles", ring, "--deletion"], ["roles", ring])
    ]
    assert said == [True, True, False]
