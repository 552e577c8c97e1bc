"""A program written for a release works in every later one. Add to interfaces/; never edit it."""

import copy
import json
from pathlib import Path

import pytest

import mcp_ilp
from mcp_ilp.harness import Study
from tests.released.surface import breaks, surface
from tests.support import EXAMPLES

FOLDER = Path(__file__).with_name("interfaces")
RELEASES = {path.stem: json.loads(path.read_text()) for path in FOLDER.glob("*.json")}
VALUES = json.loads(Path(__file__).with_name("values.json").read_text())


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


@pytest.mark.parametrize("option", VALUES["options"])
def test_every_value_of_an_option_is_still_known(cli, tmp_path, monkeypatch, option):
    monkeypatch.chdir(tmp_path)
    command, *flags = option.split()
    assert "unknown" in cli(command, EXAMPLES / "spring.json", *flags, ":x=")[2]
    for value in VALUES["options"][option]:
        assert "unknown" not in cli(command, EXAMPLES / "spring.json", *flags, value)[2]


@pytest.mark.parametrize("family", VALUES["families"])
def test_every_family_and_parameter_of_a_study_is_still_known(family):
    keys = VALUES["families"][family]
    [table] = Study(family={"name": family, **keys}, **VALUES["study"])["family"]
    assert keys.keys() <= table.keys()


def test_the_version(cli):
    assert cli("--version")[1] == f"mcp-ilp {mcp_ilp.__version__}\n"
