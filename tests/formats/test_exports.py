import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import igraph
import networkx as nx
import openpyxl
import pandas as pd
import pytest

from mcp_ilp import System, links, read, roles
from mcp_ilp.formats.exports import tables
from tests.support import EXAMPLES, ROOT, arcs_of

NAMES = ["007", "=1+1", "SEPT2", "NA", "true", "1e3", ' a, "b" ', "<x&y>", "Ω 中", "#N/A", "-5"]


@pytest.fixture
def network(tmp_path):
    arcs = [(0, 1), (1, 2), (0, 2), *((2, leaf) for leaf in range(3, 11))]
    System.from_networkx(nx.DiGraph([(NAMES[u], NAMES[v]) for u, v in arcs])).save(
        tmp_path / "in.json"
    )
    return tmp_path / "in.json"


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_graphs_open_with_the_same_names_and_classes(cli, network, tmp_path, suffix):
    system, nodes, arcs = read(network), tmp_path / f"n.{suffix}", tmp_path / f"a.{suffix}"
    assert (
        cli("roles", network, "--deletion", "-o", nodes)[0]
        == cli("links", network, "-o", arcs)[0]
        == 0
    )
    expected = roles(system, deletion=True)
    by_arc = {(u, v): role for u, v, role in links(system).values}
    assert (sorted(expected.index), len(set(by_arc.values()))) == (sorted(NAMES), 3)

    opened = getattr(nx, f"read_{suffix}")
    assert {key: dict(opened(nodes).nodes(key)) for key in expected} == expected.to_dict()
    assert nx.get_edge_attributes(opened(arcs), "role") == by_arc
    assert arcs_of(read(arcs)) == arcs_of(system)
    if suffix == "graphml":
        graph = igraph.Graph.Read_GraphML(str(nodes))
        for key in expected:
            assert (
                dict(zip(graph.vs["name"], graph.vs[key], strict=True)) == expected[key].to_dict()
            )
        edges = igraph.Graph.Read_GraphML(str(arcs)).es
        assert {
            (x.source_vertex["name"], x.target_vertex["name"]): x["role"] for x in edges
        } == by_arc


@pytest.mark.parametrize("command", ["solve", "place", "roles", "links"])
def test_names_stay_text_in_tables(cli, network, tmp_path, command):
    assert cli(command, network, "-o", tmp_path / "t.xlsx", "-o", tmp_path / "t.csv")[0] == 0
    column = int(command == "links")
    cells = [row[column] for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(x, "s") for x in NAMES[column:]}
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        written = [row[column] for row in csv.reader(file)][1:]
    assert written == ["'" * (cell.value[0] in "=-") + cell.value for cell in cells]


def test_a_table_has_the_inputs_the_costs_and_the_faults(cli, tmp_path):
    def table(command, *options):
        cli(command, EXAMPLES / "circuit.txt", *options, "-o", tmp_path / "t.csv")
        return pd.read_csv(tmp_path / "t.csv", index_col="equation")

    assert table("solve")["fault"].dropna().index.tolist() == ["node1", "res1", "cap1"]
    priced = "--forbid", ":differential", "--cost", EXAMPLES / "circuit-costs.csv"
    assert table("place", *priced).query("chosen")[["input", "cost"]].to_dict("index") == {
        "res1": {"input": 1, "cost": 2}
    }
    sets = table("place", *priced, "--all").filter(like="set_")
    assert sets.idxmax().to_dict() == {"set_1": "res1", "set_2": "node1"}
    assert not table("place", "--allow", "node1", "--survive", 1)["forbidden"]["node1"]


def test_a_table_has_every_input_of_an_equation_with_its_gain(cli, save, tmp_path):
    model = save("states: a, b, c, d\na' = 0\nb' = 0\nc' = a + c\nd' = a + d - b\n")
    found = json.loads(
        cli("solve", model, "--sense", "exact", "--json", "-o", tmp_path / "t.csv")[1]
    )
    terms = pd.read_csv(tmp_path / "t.csv", index_col=0)["term"].dropna()
    assert {(name, f"u{i}") for i, names in enumerate(found["inputs"], 1) for name in names} == {
        (name, signal) for name, signals in terms.str.findall(r"u\d").items() for signal in signals
    }


def test_a_graph_of_equations_and_states_has_the_matching_and_is_no_input(cli, tmp_path):
    cli("solve", EXAMPLES / "spring.json", "-o", path := tmp_path / "s.graphml")
    matched = {
        (u, v) for u, v, is_matched in nx.read_graphml(path).edges(data="matched") if is_matched
    }
    assert matched == {("v", "e1"), ("x", "e2"), ("f", "e3")}
    status, _, errors = cli("solve", path)
    assert (status, "no network to solve" in errors) == (2, True)


def test_what_cannot_be_written_is_refused_and_nothing_is_lost(cli, save, tmp_path, monkeypatch):
    System([[1]], equations=["a\x01"]).save(odd := tmp_path / "odd.json")
    plant = save((EXAMPLES / "plant.csv").read_text(), "plant.csv")
    costs, names = save("pump,1\nvalve,1\ntank,1\ndrain,1\n", "c.csv"), save("drain\n", "l.csv")
    old = save("old", "old.xlsx")
    monkeypatch.setattr(tables, "SHEET_ROWS", 4)
    for arguments, target, message in (
        ([odd], old, "'a\\x01' holds a control character"),
        ([odd], save("old", "old.gexf"), "holds a control character"),
        ([plant], old, "a sheet holds 4 rows, not 5"),
        ([plant], save("old", "old.ods"), "must end in .csv, .xlsx, .graphml or .gexf"),
        ([plant], plant, "is an input"),
        ([plant, "--cost", costs], costs, "is an input"),
        ([plant, "--forbid", f"@{names}"], names, "is an input"),
    ):
        before = target.read_bytes()
        status, _, errors = cli("place", *arguments, "-o", target)
        assert (status, message in errors, target.read_bytes()) == (2, True, before)


@pytest.mark.parametrize(("name", "start"), [("Ω", b"\xef\xbb\xbfequation"), ("a", b"equation")])
def test_excel_gets_a_byte_order_mark_where_it_needs_one(cli, save, tmp_path, name, start):
    cli("roles", save(f"from,to\n{name},b\n"), "-o", path := tmp_path / "roles.csv")
    assert path.read_bytes().startswith(start)
    assert pd.read_csv(path)["equation"].tolist() == [name, "b"]


@pytest.mark.parametrize("model", ["pond.csv", "spring.json"])
def test_gexf_has_only_what_its_schema_allows_in_graph_and_meta(cli, tmp_path, model):
    cli("solve", EXAMPLES / model, "-o", path := tmp_path / "out.gexf")
    meta, graph = ElementTree.parse(path).getroot()
    assert set(graph.attrib) == {"defaultedgetype", "mode"}
    assert {each.tag.partition("}")[2] for each in meta} <= {"creator", "keywords", "description"}


@pytest.mark.parametrize(("suffix", "arcs"), [("xlsx", 1), ("xlsx", 3_000), ("graphml", 3_000)])
def test_a_full_disk_gives_one_line(save, tmp_path, suffix, arcs):
    """No file may grow past the limit. For a large workbook, that hits its temporary sheet."""
    path = save("from,to\n" + "".join(f"n{k},n{k + 1}\n" for k in range(arcs)))
    script = (
        "import resource; from mcp_ilp.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); main()"
    )
    command = [sys.executable, "-B", "-c", script, "roles", path, "-o", tmp_path / f"out.{suffix}"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert done.stderr.startswith("error: cannot write")
    assert list(tmp_path.iterdir()) == [path]
