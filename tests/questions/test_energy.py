"""Results about energy: what they say, how they are stored, and that forgeries are refuted."""

import json
import math
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mcp_ilp
from mcp_ilp import CertificateError, InputError, System, audit, energy, place, tradeoff, verify
from mcp_ilp.harness import Study, rebuild, run
from tests.support import EXAMPLES

ROD, DRONE = (mcp_ilp.read(EXAMPLES / f"{name}.txt") for name in ("rod", "drone"))
QUESTIONS = [
    (ROD, {"count": 3, "scale": {"T1": 0.1}, "horizon": 4}),
    (ROD.with_forbidden(["cell5"]), {"max_energy": 1e3, "cost": list(range(8)), "measure": "mean"}),
    (ROD.dual(), {"count": 2, "measure": "volume", "targets": ["T1", "T8"]}),
    (ROD, {"max_energy": 1}),
    (ROD, {"count": 4, "time_limit": 1e-9}),
    (DRONE, {"among": "inputs", "count": 4}),
    (DRONE, {"among": "inputs", "count": 2}),
    (DRONE, {"among": "outputs", "max_energy": 10, "targets": ["z", "yaw"]}),
    (System(np.ones((2, 2)), np.ones((2, 2))), {"count": 1}),
]


@pytest.mark.parametrize(("system", "terms"), QUESTIONS)
def test_a_result_is_saved_read_and_confirmed(tmp_path, system, terms):
    found = place(system, **terms)
    found.save(path := tmp_path / "result.json")
    again = mcp_ilp.read_result(path, system)
    assert again.to_dict() == found.to_dict() == pickle.loads(pickle.dumps(found)).to_dict()
    assert (found.sense, found.to_dict()["format"]) == ("numerical", 3)
    assert (bool(checked := audit(system, again)), checked.unchecked) == (True, ())
    assert found.to_frame()["chosen"].sum() == len(found.chosen)
    if found.found:
        assert energy(system, found).to_dict() == found.energy.to_dict()
        model = found.to_control()
        assert found.chosen in (model.input_labels, model.output_labels)


def test_no_set():
    assert str(place(DRONE, among="inputs", count=2)).endswith("It takes 4 at least.")
    closed = System(-np.eye(2), forbidden=["e1"])
    assert (
        str(place(closed, count=1)) == "Infeasible: all allowed equations together are not enough."
    )
    assert [place(closed, max_energy=x).status for x in (1e9, 1e99)] == ["infeasible", "unknown"]
    assert place(ROD, max_energy=7.7).energy is None
    assert place(ROD, max_energy=7.8).cost == 8


def stored(tmp_path, document):
    (path := tmp_path / "forged.json").write_text(json.dumps(document))
    return mcp_ilp.read_result(path, ROD)


@pytest.mark.parametrize(
    ("terms", "changes", "rule"),
    [
        ({"count": 3}, {"chosen": ["cell1"], "equations": ["cell1"]}, "energy"),
        ({"count": 3}, {"equations": ["cell1"]}, "equations"),
        ({"count": 3}, {"count": 2}, "count"),
        ({"count": 3}, {"cost": 1}, "cost"),
        ({"count": 3}, {"lower_bound": 1e4}, "cost"),
        ({"count": 3}, {"horizon": 1}, "energy"),
        ({"count": 4, "time_limit": 1e-9}, {"status": "optimal"}, "status"),
        ({"count": 4, "time_limit": 1e-9}, {"lower_bound": 165}, "optimal"),
        ({"max_energy": 1e3}, {"max_energy": 500}, "energy"),
        ({"max_energy": 1e3}, {"max_energy": 1e5}, "optimal"),
        ({"max_energy": 1}, {"max_energy": 10}, "energy"),
        ({"max_energy": 1}, {"max_energy": None, "count": 1, "energy": None}, "works"),
    ],
)
def test_a_forged_result_is_refuted(tmp_path, terms, changes, rule):
    with pytest.raises(CertificateError) as error:
        verify(ROD, stored(tmp_path, place(ROD, **terms).to_dict() | changes))
    assert error.value.rule == rule


def test_a_damaged_result_gets_a_clear_error(tmp_path):
    document = place(ROD, count=3).to_dict()
    for key in ("count", "measure", "horizon", "scale", "energy", "greedy", "limit", "targets"):
        with pytest.raises(InputError, match=r"forged\.json"):
            stored(tmp_path, document | {key: "x"})


def test_a_wrong_energy_is_refuted():
    found = energy(ROD, ["cell1", "cell6"])
    verify(ROD, found)
    turned = dict(zip(found.hardest, np.roll(list(found.hardest.values()), 1), strict=True))
    changes = {key: getattr(found, key) * 1.0001 for key in ("worst", "mean", "volume", "gramian")}
    for key, value in {**changes, "hardest": turned, "more_than": 1e9, "horizon": 3}.items():
        with pytest.raises(CertificateError, match="by a second method"):
            verify(ROD, replace(found, **{key: value}))
    with pytest.raises(CertificateError, match="forbidden one"):
        verify(ROD.with_forbidden(["cell1"]), place(ROD, count=3))


def test_what_the_simulation_cannot_follow_is_not_confirmed(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("mcp_ilp.questions.verify_energy.QUICK_WORK", 1e8)
    monkeypatch.setattr("mcp_ilp.questions.verify_energy.MOST_WORK", 1e8)
    ringing = System([[-1e-6, 1], [-1, -1e-6]], B=[1, 0])
    for system in (ringing, System([[0, 0.99999], [-0.99999, 0]], B=[1, 0], dt=1)):
        found = energy(system)
        assert audit(system, found).proved == ("the Lyapunov equation gives the same energies",)
        with pytest.raises(CertificateError, match="the worst energy is"):
            verify(system, replace(found, worst=1.001 * found.worst))
    assert not audit(ringing, energy(ringing, horizon=1e6))
    with pytest.raises(mcp_ilp.LimitError, match="would take too long"):
        verify(ringing, energy(ringing, horizon=1e6))
    ringing.save(path := tmp_path / "ringing.json")
    for arguments in (["energy"], ["place", "--count", 1]):
        assert cli(*arguments, path, "--horizon", 1e6)[1].endswith("would take too long.\n")


def test_the_inputs_of_other_results():
    twins = System(-np.eye(2) * [1, 2])
    assert energy(twins, mcp_ilp.solve(twins)).worst == pytest.approx(energy(twins, [1, 1]).worst)
    assert "each of its nonzeros is taken as 1" in str(energy(twins, mcp_ilp.solve(twins)))
    assert energy(twins, place(twins)).worst == pytest.approx(4)
    assert energy(twins, place(twins, targets=["x1"])).worst == pytest.approx(2)
    assert "enters the forbidden e1" in str(energy(twins.with_forbidden(["e1"]), [1, 1]))
    with pytest.raises(InputError, match="for the dual"):
        energy(twins, place(twins.dual()))
    with pytest.raises(InputError, match="is infeasible"):
        energy(twins, place(twins.with_forbidden(["e1"])))


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"count": 0}, "1 or more"),
        ({"count": 1.5}, "whole number"),
        ({"count": 9}, "only 8 allowed equations"),
        ({"max_energy": -1}, "positive number"),
        ({"count": 2, "max_energy": 1}, "not both"),
        ({"max_energy": 1, "measure": "volume"}, "no budget"),
        ({"count": 2, "measure": "best"}, "unknown measure"),
        ({"count": 2, "cost": [1] * 8}, "takes no costs"),
        ({"count": 2, "sense": "structural"}, "no meaning in the structural sense"),
        ({"count": 2, "goal": "stabilise"}, "leave out the goal"),
        ({"count": 2, "survive": 1}, "survive losses"),
        ({"count": 2, "precision": 1e-9}, "leave out the precision"),
        ({"count": 2, "backend": "pbh"}, "choose from auto, combinatorial, milp"),
        ({"horizon": 2}, "give a count"),
    ],
)
def test_what_place_refuses(terms, cause):
    with pytest.raises(InputError, match=cause):
        place(ROD, **terms)


@pytest.mark.parametrize("measure", ["worst", "mean", "volume"])
def test_each_row_of_a_tradeoff_is_the_best_of_its_count(measure):
    table = tradeoff(DRONE, measure, among="inputs")
    assert table["count"].tolist() == [4, 5, 6]
    for row in table.to_dict("records"):
        best = place(DRONE, count=row["count"], measure=measure, among="inputs", backend="milp")
        assert row[measure] == row["bound"] == pytest.approx(getattr(best.energy, measure), 1e-5)
        assert row["worst"] == energy(DRONE, row["chosen"]).worst
    axes = mcp_ilp.plot(DRONE, table).axes[0]
    assert axes.lines[0].get_ydata().tolist() == table[measure].tolist()


def test_a_tradeoff_without_time_still_has_every_row():
    table, best = tradeoff(ROD, time_limit=1e-9), tradeoff(ROD)
    assert table["chosen"].map(len).tolist() == list(range(1, 9))
    assert (table["bound"] <= best["worst"] * (1 + 1e-9)).all()
    assert (table["worst"] <= table["greedy"]).all()
    assert table["worst"].is_monotonic_decreasing
    axes = Figure().subplots()
    mcp_ilp.plot(ROD, table, ax=axes)
    assert {"best found", "where the optimum lies"} <= set(axes.get_legend_handles_labels()[1])


def test_what_a_tradeoff_refuses():
    assert len(tradeoff(ROD, up_to=2)) == 2
    with pytest.raises(InputError, match="the fewest that were found to work are 4"):
        tradeoff(DRONE, among="inputs", up_to=3)
    with pytest.raises(mcp_ilp.InfeasibleError):
        tradeoff(System(-np.eye(2), forbidden=["e1"]))
    with pytest.raises(InputError, match="one that tradeoff has given"):
        mcp_ilp.plot(ROD, pd.DataFrame())


def test_the_files_of_the_commands(cli, tmp_path):
    rod, paths = EXAMPLES / "rod.txt", [tmp_path / f"t.{x}" for x in ("csv", "tex", "pdf")]
    status, output, _ = cli("tradeoff", rod, "--json", *(f"-o{path}" for path in paths))
    rows, saved = json.loads(output)["rows"], pd.read_csv(paths[0])
    assert (status, saved["chosen"][1].split(", ")) == (0, rows[1]["chosen"])
    assert saved["worst"].tolist() == pytest.approx([row["worst"] for row in rows])
    assert ("27699.5" in paths[1].read_text(), paths[2].read_bytes()[:4]) == (True, b"%PDF")

    graph = tmp_path / "rod.graphml"
    assert cli("energy", rod, "--each", "-o", graph)[0] == 0
    assert nx.read_graphml(graph).nodes["cell8"]["trace"] == pytest.approx(4)
    output = cli("place", rod, "--count", 2, "--scale", "T1=0.5", "--json", "-o", graph)[1]
    assert sum(dict(nx.read_graphml(graph).nodes("chosen")).values()) == 2
    (result := tmp_path / "result.json").write_text(output)
    assert "no set of this size is better" in cli("verify", rod, result)[1]
    again = json.loads(cli("energy", rod, "--result", result, "--json", "-o", graph)[1])
    assert (again["worst"], again["scale"]) == (json.loads(output)["energy"]["worst"], {"T1": 0.5})
    assert nx.read_graphml(graph).nodes["cell1"]["hardest"] == again["hardest"]["T1"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("energy", "give --B, --inputs or --result"),
        ("energy --each --inputs cell1", "only one of"),
        ("energy --inputs cell1 --among inputs", "goes with --each"),
        ("energy --inputs cell1 --scale T1=big", "the scale of 'T1' must be a positive number"),
        ("place --count 2 --all", "tradeoff lists"),
        ("tradeoff -o x.graphml", ".pdf"),
    ],
)
def test_what_the_commands_refuse(cli, arguments, cause):
    status, _, errors = cli(*arguments.split(), EXAMPLES / "rod.txt")
    assert (status, cause in errors) == (2, True)


def test_place_points_to_tradeoff_only_where_more_actuators_help(cli, tmp_path):
    def warns(system, *options):
        system.save(path := tmp_path / "system.json")
        return "tradeoff" in cli("place", path, *options)[1]

    assert warns(ROD)
    assert not warns(ROD, "--count", 1)
    assert not warns(System([[-1, 0], [1, -2]]))
    assert not warns(System([[-1, 0], [0, -1e12]]))  # its Gramian's spread is all in the units
    path = System.from_networkx(nx.path_graph(40))
    assert (warns(path), warns(path.with_self_loops(), "--sense", "exact")) == (False, True)


def test_a_study_has_the_median_energy(tmp_path):
    lost = System(np.diag([-0.3, -0.1 - 0.2]))
    systems = {"few": [System([[-1]]), System([[-2]]), lost], "most": [System([[-1]]), lost, lost]}
    families = [{"name": name, "systems": each} for name, each in systems.items()]
    table = {"rows": "family", "statistic": "energy"}
    study = Study(family=families, backends="combinatorial", energy=True, table=table)
    results = run(study, tmp_path / "out", jobs=1)
    summary = results.summary.set_index("family")
    assert summary["energy"]["few"] == pytest.approx(4)
    assert math.isnan(summary["energy"]["most"])
    assert summary["energy_more_than"]["most"] > 1e25
    rebuild(tmp_path / "out")
    assert "more than 1e+" in (tmp_path / "out" / "summary.md").read_text()
    assert Study(**study.to_dict())["energy"]


def test_a_users_metric_may_still_be_called_energy():
    def energy(system, answer):
        return system.n

    keys = {
        "family": "layered",
        "n": [3, 5],
        "trials": 1,
        "metrics": [energy],
        "group_by": "family",
    }
    assert run(Study(**keys, backends="combinatorial"), jobs=1).summary["energy"].tolist() == [4]
    with pytest.raises(InputError, match="rename the function"):
        Study(**keys, energy=True)
