"""The files in ../shared/cases, each of a kind that is easy to misread."""

import csv
import json
import re

import pytest

from tests.support import DATA

CASES = DATA.with_name("cases")
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="../shared/cases is absent")
ROWS = (CASES / "cases.tsv").read_text("utf-8").splitlines() if CASES.is_dir() else []


@pytest.mark.parametrize(
    "row", list(csv.DictReader(ROWS, delimiter="\t")), ids=lambda row: row["file"]
)
def test_it_is_read_rightly_or_refused_with_sound_advice(cli, row):
    def solve(*advised):
        status, output, errors = cli(
            "solve", CASES / row["file"], "--json", *row["options"].split(), *advised
        )
        if status != 2:
            result = json.loads(output)
            found = (
                result["n"],
                result["read"]["nonzeros_A"],
                result["n_inputs"] or result["status"],
            )
            assert tuple(map(str, found)) == (row["n"], row["nnz_A"], row["answer"])
        return status == 2, errors

    is_refused, errors = solve()
    assert row["accept"] in ("either", "refuse" if is_refused else "read")
    for advice in re.findall(r"(--[a-z-]+)(?: (\d,\d|\w+=\w*|[a-z]+$))?", errors, re.MULTILINE):
        assert not solve(*filter(None, advice))[0]


MODELS = CASES / "models"
MODEL_ROWS = (MODELS / "cases.tsv").read_text("utf-8").splitlines() if MODELS.is_dir() else []


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader(MODEL_ROWS, delimiter="\t")),
    ids=lambda row: f"{row['file']} {row['command']}",
)
def test_a_model_gets_its_answer_and_its_remarks(cli, row):
    name, *options = row["command"].split()
    status, *texts = cli(name, MODELS / row["file"], *options)
    results = {"refused"}
    if status != 2:
        found = json.loads(cli(name, MODELS / row["file"], *options, "--json")[1])
        if name == "check":
            results = {"yes" if found["controllable"] else "no"}
        else:
            results = {found["status"], str(found["cost" if name == "place" else "n_inputs"])}
    assert results & set(row["result"].split("|"))
    assert re.search(row["says"], "".join(texts))
    assert not (row["never"] and re.search(row["never"], "".join(texts)))
