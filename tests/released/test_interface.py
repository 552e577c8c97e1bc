"""A program written for a release works in every later one. Add records; never edit one."""

import copy
import dataclasses
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io

import mcp_ilp
from mcp_ilp.harness import Study
from tests.released.surface import breaks, surface
from tests.support import EXAMPLES

RELEASES, VALUES = (
    {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob(pattern)}
    for pattern in ("interfaces/*.json", "values/*.json")
)
TEXTS = {
    "json": '{"A": [[0, 1], [1, 0]]}',
    "matrix": "0,2\n3,0\n",
    "edges": "a b\nb c\n",
    "equations": "states: x\nx' = x\n",
    "konect": "% asym unweighted\n1 2\n",
    "sif": "a\tpp\tb\n",
    "lgl": "# a\nb\n",
    "tgf": "1 a\n2 b\n#\n1 2\n",
    "triplets": "1 2 0.5\n2 1 1.5\n",
}
WRITERS = {
    "matlab": lambda file, A: scipy.io.savemat(file, {"A": A}),
    "numpy": np.save,
    "mtx": scipy.io.mmwrite,
    **{
        name: lambda file, A, name=name: getattr(nx, f"write_{name}")(nx.DiGraph(A), file)
        for name in ("pajek", "gml", "graphml", "gexf")
    },
}


def recorded(kind):
    return [(commit, key) for commit, values in VALUES.items() for key in values[kind]]


@pytest.mark.parametrize("commit", RELEASES)
def test_every_name_parameter_and_flag_is_still_accepted(commit):
    assert breaks(RELEASES[commit], surface()) == []


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda now: now.pop("mcp_ilp.Solution.at_fault"), "at_fault is gone"),
        (lambda now: now.pop("mcp-ilp solve --E"), "--E is gone"),
        (lambda now: now["mcp_ilp.solve"]["parameters"].pop(2), "time_limit is gone"),
        (lambda now: now["mcp_ilp.place"]["parameters"].reverse(), "cost has moved"),
        (lambda now: now["mcp_ilp.solve"]["parameters"][1].pop("default"), "default of backend"),
        (lambda now: now["mcp_ilp.InputError"]["bases"].remove("ValueError"), "bases was"),
        (lambda now: now["mcp-ilp solve --json"].update(switch=False), "switch was"),
        (lambda now: now.update({"mcp-ilp solve --x": {"required": True}}), "new and required"),
    ],
)
def test_a_break_is_noticed(change, complaint):
    change(current := copy.deepcopy(RELEASES["dd95226"]))
    assert complaint in " ".join(breaks(RELEASES["dd95226"], current))


def arguments_for(option, value, folder):
    """With a file that the value suits, so that the command has no reason to refuse it."""
    command, *flags = option.split()
    path, more = EXAMPLES / "spring.json", []
    if flags == ["--format"]:
        path = in_format(value, folder)
    elif flags == ["--var"]:
        path = with_variable(value.removesuffix("=x"), folder)
    elif command == "check":
        more = ["--inputs", "3"]
    elif flags == ["--forbid"]:
        mcp_ilp.System([[1]], B=[[1]], C=[[1]]).save(path := folder / "signals.json")
        more = ["--observe"] if value == ":measured" else []
    return [command, path, *more, *flags, value]


def in_format(name, folder):
    path, A = folder / "system", np.array([[0.0, 2], [3, 0]])
    with path.open("wb") as file:
        if name in TEXTS:
            file.write(TEXTS[name].encode())
        else:
            WRITERS[name](file, A)
    return path


def with_variable(role, folder):
    is_list, is_second_order = role in ("states", "equations"), role in ("M", "D", "K")
    others = ["M", "K"] if is_second_order else ["A"]
    variables = {name: np.eye(2) for name in others if name != role}
    variables["x"] = np.array(["a", "b"], dtype=object) if is_list else np.eye(2)
    scipy.io.savemat(path := folder / "model.mat", variables)
    return path


@pytest.mark.parametrize(("commit", "option"), recorded("options"))
def test_every_value_of_an_option_is_still_known(cli, tmp_path, monkeypatch, commit, option):
    monkeypatch.chdir(tmp_path)
    command, *flags = option.split()
    if flags != ["-o"]:
        assert "unknown" in cli(command, EXAMPLES / "spring.json", *flags, ":x=")[2]
    for value in VALUES[commit]["options"][option]:
        status, output, errors = cli(*arguments_for(option, value, tmp_path))
        assert "unknown" not in errors
        assert (status in (0, 1), output.startswith("Read ")) == (True, True), (value, errors)


@pytest.mark.parametrize(("commit", "family"), recorded("families"))
def test_every_family_and_parameter_of_a_study_is_still_known(commit, family):
    keys = VALUES[commit]["families"][family]
    [table] = Study(family={"name": family, **keys}, **VALUES[commit]["study"])["family"]
    assert keys.keys() <= table.keys()


def test_the_version(cli):
    assert cli("--version")[1] == f"mcp-ilp {mcp_ilp.__version__}\n"


@pytest.mark.parametrize("name", ["Check", "Placement", "RankVerdict", "Repair", "Solution"])
def test_a_result_has_no_private_field_to_show_in_a_tuple_or_a_frame(name):
    assert [x.name for x in dataclasses.fields(getattr(mcp_ilp, name)) if x.name[0] == "_"] == []
