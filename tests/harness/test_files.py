"""The family `file` with the options for reading, and what a study says of its systems."""

import inspect

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import InputError, System, harness, read
from mcp_ilp.harness.families import FAMILIES

pytestmark = pytest.mark.usefixtures("_no_figures")

# With these weights a and b feed c and d differently, and without them alike.
TABLE = "kind;head;tail;flow\nx;a;c;1\nx;a;d;2\nx;b;c;3\nx;b;d;4\ny;c;e;1\n"
STUDY = """
sense = ["structural", "exact"]
[[family]]
name = "file"
path = "net.txt"
format = "edges"
columns = ["head", "tail"]
where = ["kind=x", { kind = ["x", "y"] }]
"""


def test_it_takes_every_option_of_read():
    assert set(inspect.signature(read).parameters) <= set(FAMILIES["file"].parameters)


def test_a_study_with_options_resumes_and_says_if_weights_were_ignored(save, tmp_path):
    save(TABLE, "net.txt")
    for name, more, answers in (("plain", "", [3, 3]), ("weighted", 'weights = "flow"', [2, 2])):
        study = harness.Study.read(save(STUDY + more, "study.toml"))
        results = harness.run(study, folder := tmp_path / name, jobs=1)
        exact = results.runs[results.runs["sense"] == "exact"]
        assert (exact["n"].tolist(), exact["n_D"].tolist()) == ([4, 5], answers)
        report = " ".join(str(results).split())
        assert ("For 2 systems the graph's weights were ignored" in report) == (not more)
        again = harness.run(harness.Study(data=tmp_path, **study.to_dict()), folder, jobs=1)
        assert again.runs.equals(results.runs)
        assert str(harness.rebuild(folder)) == str(results)
    assert harness.regenerate(folder, exact["system"].iloc[0], data=tmp_path).n == 4


@pytest.mark.parametrize("variables", ["A=J,F=", {"A": "J", "F": ""}])
def test_variables_as_text_or_as_a_table(tmp_path, variables):
    np.savez(tmp_path / "model.npz", J=np.eye(2, k=1) / 100, E=np.zeros((2, 2)), K=np.ones((2, 2)))
    family = {"name": "file", "path": "model.npz", "variables": variables, "tolerance": [0, 0.1]}
    systems = [case.build()[0] for case in harness.Study(data=tmp_path, family=family).cases()]
    assert [(each.A.nnz, each.F.nnz) for each in systems] == [(1, 2), (0, 2)]


@pytest.mark.parametrize(
    ("option", "message"),
    [({"columns": "a"}, "two columns"), ({"where": "x"}, "Type=S"), ({"format": "x"}, "one of")],
)
def test_a_wrong_option_is_refused_before_the_run(option, message):
    with pytest.raises(InputError, match=message):
        harness.Study(family={"name": "file", "path": "net.txt", **option})


def test_a_users_parameter_of_such_a_name_does_not_reach_the_files():
    def mine(rng, directed):
        return System([[1]])

    study = harness.Study(family=[mine, {"name": "file", "path": "a.mat"}], directed=True)
    assert ["directed" in table for table in study["family"]] == [True, False]


def test_listed_systems_get_their_caveats_in_the_captions():
    weighted = System.from_networkx(nx.karate_club_graph())
    nonlinear = System.from_equations("states: x\nx' = x^2")
    study = harness.Study(family=[weighted, nonlinear], sense=["structural", "exact"])
    results = harness.run(study, jobs=1)
    report = " ".join(str(results).split())
    assert results.ok
    assert "For 1 system the graph's weights were ignored" in report
    assert "For 1 system no equilibrium is known" in report
