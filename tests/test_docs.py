"""What the manual shows is what the product does."""

import doctest
import re
import shlex

import pytest

from mcp_ilp.formats.registry import NAMES
from tests.support import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


@pytest.mark.parametrize(
    ("page", "count"),
    [
        ("README.md", 1),
        ("tutorial.md", 10),
        ("energy.md", 1),
        ("formats.md", 1),
        ("networks.md", 3),
        ("rounding.md", 2),
        ("actuators.md", 5),
        ("scripts.md", 1),
        ("circuits.md", 1),
    ],
)
def test_commands_print_what_is_shown(cli, monkeypatch, page, count):
    monkeypatch.chdir(ROOT)
    shown = re.findall(r"```console\n\$ mcp-ilp (.*)\n([^$]*?)```", PAGES[page].read_text("utf-8"))
    assert len(shown) == count
    for command, output in shown:
        assert cli(*shlex.split(command))[1] == output


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "interface.md",
        "own-code.md",
        "networks.md",
        "problems.md",
        "rounding.md",
        "actuators.md",
        "energy.md",
        "circuits.md",
    ],
)
def test_python_examples(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(str(PAGES[page]), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(
    ("page", "status"), [("experiments.md", 0), ("tables.md", 0), ("own-code.md", 3)]
)
def test_a_study_prints_what_is_shown(cli, monkeypatch, tmp_path, page, status):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    text = PAGES[page].read_text("utf-8").partition("## A heuristic")[0]
    command = re.search(r"```sh\nmcp-ilp (experiment.*?)```", text, re.DOTALL)[1].replace(
        "\\\n", ""
    )
    table, *more = re.findall(r"```text\n(.*?)```", text, re.DOTALL)
    found, output, _ = cli(*shlex.split(command), "--jobs", "1")
    assert (found, table in output) == (status, True)
    assert {path.read_text() for path in tmp_path.glob("results/*/disagreements/*.txt")} == set(
        more
    )
    assert all((tmp_path / name).exists() for name in re.findall(r"\\input\{(.*)\}", text))


def test_the_heuristic_has_the_gap_that_is_shown(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    command, table = shown_under("own-code.md", "A heuristic")
    status, output, _ = cli(*command, "--jobs", "1")
    assert (status, table in output) == (0, True)
    assert (tmp_path / "results/greedy/gap-by-n.pdf").read_bytes().startswith(b"%PDF")


def test_the_capacities_are_those_shown(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, end = shown_under("networks.md", "Random sets of drivers")
    assert cli(*command)[1].endswith(end)


def shown_under(page, heading):
    """A command, and the part of its output that follows it."""
    section = PAGES[page].read_text("utf-8").partition(f"## {heading}\n")[2]
    command, output = re.search(
        r"(?s)```sh\nmcp-ilp (.*?)```\s*```text\n(.*?)```", section
    ).groups()
    return shlex.split(command), output


@pytest.mark.parametrize(
    ("folder", "code", "most"), [("own-code", "mine.py", 30), ("heuristic", "greedy.py", 20)]
)
def test_the_users_code_that_is_shown_is_the_example_and_short(folder, code, most):
    parts = [(ROOT / "examples" / folder / name).read_text() for name in (code, "study.toml")]
    assert all(part in PAGES["own-code.md"].read_text("utf-8") for part in parts)
    assert "".join(parts).count("\n") < most


def test_every_column_of_a_studys_rows_is_described():
    header = (ROOT / "tests/stored/format-1/experiment/runs.csv").read_text().partition("\n")[0]
    page = PAGES["experiments.md"].read_text("utf-8")
    assert [name for name in header.split(",") if f"`{name}`" not in page] == []


def test_each_format_has_its_line_on_how_it_is_recognised():
    table = (
        PAGES["formats.md"]
        .read_text("utf-8")
        .partition("| Recognised by |")[2]
        .partition("\n\n")[0]
    )
    assert set(re.findall(r"(?m)(?:^\||(?<=`),) `(\w+)`", table)) == set(NAMES)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("tutorial.md", "circuit"),
        ("tutorial.md", "masses"),
        ("formats.md", "motor"),
        ("actuators.md", "drone"),
    ],
)
def test_the_equations_shown_are_those_of_the_example(page, name):
    assert (ROOT / "examples" / f"{name}.txt").read_text("utf-8") in PAGES[page].read_text("utf-8")


def test_links_lead_to_a_file_and_a_heading():
    links = [
        (path.parent / (target or path.name), anchor)
        for path in PAGES.values()
        for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", path.read_text("utf-8"))
    ]
    assert len(links) > 50
    for path, anchor in links:
        assert path.exists()
        headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8")) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings], (
            path
        )
