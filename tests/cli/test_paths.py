"""Wildcards, and outputs that cannot be written."""

import pytest

import mcp_ilp
from tests.support import EXAMPLES


def test_wildcards_are_expanded_where_the_shell_does_not(cli, save, tmp_path):
    for name in ("b[1].csv", "a.csv"):
        save("from,to\nx,y\n", name)
    status, output, _ = cli("profile", tmp_path / "*.csv", "--draws", 0)
    assert (status, [line.split()[0] for line in output.splitlines()[-2:]]) == (
        0,
        ["a.csv", "b[1].csv"],
    )
    assert cli("solve", tmp_path / "b[1]*")[0] == 0
    assert "takes one file, but" in cli("solve", tmp_path / "*.csv")[2]
    assert "no file matches" in cli("solve", tmp_path / "?.gml")[2]


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("solve -o", "out.csv"),
        ("solve --save-B", "B.mtx"),
        ("solve --export", "model.lp"),
        ("place -o", "out.xlsx"),
        ("roles -o", "out.gexf"),
        ("plot -o", "out.png"),
        ("profile -o", "out.tex"),
    ],
)
def test_an_output_is_checked_before_anything_is_solved(cli, save, monkeypatch, command, name):
    for question in ("solve", "place", "roles", "profile", "export_model"):
        monkeypatch.delattr(mcp_ilp, question)
    (kept := save("old", name)).chmod(0o444)
    question, flag = command.split()
    for path, cause in (
        (kept, "it is read-only"),
        (kept.parent / "no" / name, "there is no folder"),
    ):
        status, output, errors = cli(question, EXAMPLES / "pond.csv", flag, path)
        assert (status, output, cause in errors) == (2, "", True)
    assert [(path, path.read_text()) for path in kept.parent.iterdir()] == [(kept, "old")]


def test_saving_from_python_replaces_no_read_only_file(save):
    (kept := save("old", "system.json")).chmod(0o444)
    with pytest.raises(mcp_ilp.InputError, match="it is read-only"):
        mcp_ilp.System([[1]]).save(kept)
    assert kept.read_text() == "old"
