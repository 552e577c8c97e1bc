"""Links of several kinds, and the option `where`."""

import re
import shlex

import networkx as nx
import pytest

from mcp_ilp import InputError, System, rank_test, read, solve
from mcp_ilp.formats import source
from tests.support import arcs_of, weights_of

SYNAPSES = """pre,post,Type,Count
hub,p,S,2
hub,q,Sp,1
p,hub,R,2
q,hub,Rp,1
p,q,S,3
q,muscle,motor end,NA
"""
SENT = {("hub", "p"): 2, ("hub", "q"): 1, ("p", "q"): 3}


@pytest.mark.parametrize("where", [{"Type": ["S", "Sp"]}, "type = S, Sp", {3: ("S", "Sp")}])
def test_only_the_chosen_rows_count_and_need_weights(save, where):
    system = read(save(SYNAPSES), where=where, weights="count")
    assert (weights_of(system), system.equations) == (SENT, ["hub", "p", "q"])
    assert "where 'Type' is S or Sp: 3 of 6 links" in system.notes
    assert "1 node left out, with links of other kinds only" in system.notes


def test_the_remark_can_be_followed_and_conditions_add_up(cli, save):
    output = cli("solve", path := save(SYNAPSES))[1]
    assert "'Type' sorts the links into kinds (S, Sp, R, Rp, motor end)" in output
    advised = shlex.split(re.search("--where .*", output)[0])
    assert "Read 3 equations, 2 nonzeros" in cli("solve", path, *advised)[1]
    assert "3 nonzeros" in cli("solve", path, *advised, "--where", "Type=Sp")[1]
    assert "1 nonzero " in cli("solve", path, *advised, "--where", "Count=3")[1]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Type=S,Ps", "no link has 'Ps' in 'Type'; it holds S, Sp, R, Rp, motor end"),
        ("Kind=S", "no column 'Kind'; its columns are pre, post, Type, Count"),
        ({"Type": "Sp", "Count": 3}, "no link meets all the conditions"),
        ("Type", "as in Type=S,Sp"),
        ({"Type": []}, "lists no value"),
    ],
)
def test_a_slip_is_refused(save, where, message):
    with pytest.raises(InputError, match=message):
        read(save(SYNAPSES), where=where)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\na,b,1\nb,c,2\nc,a,1\n",
        "source,target,kind\na,b,x\nb,c,x\nc,a,x\n",
        "source,target,remark\na,b,x\nb,c,y\nc,a,z\n",
        "source,target,Type\na,b,Directed\nb,c,Undirected\nc,a,Directed\n",
    ],
)
def test_other_columns_get_no_remark(save, text):
    assert "--where" not in " ".join(read(save(text)).notes)


def test_a_large_file_that_is_sorted_by_kind(save, monkeypatch):
    rows = [f"n{k},n{k + 1},{'SR'[k >= 5000]}\n" for k in range(6000)]
    monkeypatch.setattr(source, "LARGE", 40_000)
    path = save("".join(["from,to,kind\n", *rows]))
    assert "kinds (S, R)" in " ".join(read(path).notes)
    assert read(path, where="kind=R").n == 1001


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf])
def test_attributes_choose_edges_too_and_declared_nodes_stay(tmp_path, write):
    graph = nx.DiGraph()
    graph.add_edges_from(SENT, synapse="S")
    graph.add_edges_from([("p", "hub"), ("q", "muscle")], synapse="R")
    write(graph, path := tmp_path / "net")
    assert "--where synapse=S" in " ".join(read(path).notes)
    system = read(path, where="synapse=S")
    assert (arcs_of(system), system.n, solve(system).n_inputs) == (set(SENT), 4, 2)


def test_a_declared_number_of_nodes_stays(save):
    text = "# Nodes: 3 Edges: 2\nfrom to kind\na b x\nb c y\n"
    assert read(save(text), where="kind=x").equations == ["a", "b", "c"]


@pytest.mark.parametrize(
    "arcs",
    [
        "*Arcs\n1: 1 2 5\n2: 2 3 7\n",
        '*Arcs :1 "likes"\n1 2 5\n*Arcs :2 "helps"\n2 3 7\n',
        "*Arcslist\n1: 1 2\n2: 2 3\n",
    ],
)
def test_pajeks_relations(save, arcs):
    path = save(f'*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n{arcs}')
    assert arcs_of(read(path)) == {("a", "b"), ("b", "c")}
    assert arcs_of(read(path, where={"relation": 2})) == {("b", "c")}


def test_the_kinds_of_sif(save):
    path = save("a pp b c\nb pd c\n", "net.sif")
    assert arcs_of(read(path, where="2=pp")) == {("a", "b"), ("a", "c")}


def test_the_advice_for_a_kind_with_a_comma_can_be_followed(save):
    path = save('source,target,type\na,b,"binds, weakly"\na,c,x=y\nb,c,"binds, weakly"\n')
    [advice] = re.findall(r"--where (.*)", " ".join(read(path).notes))
    assert arcs_of(read(path, where=shlex.split(advice)[0])) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize("option", [{"where": "3=3"}, {"weights": 3}])
@pytest.mark.parametrize("text", ["0,2,0\n0,0,3\n4,0,0\n", "0,1,0\n0,0,1\n0,0,0\n"])
def test_these_options_make_no_arcs_of_a_matrix(save, text, option):
    with pytest.raises(InputError, match="does not apply"):
        read(save(text), **option)


@pytest.mark.parametrize(
    "text",
    ["2,-1,0\n-1,2,-1\n0,-1,2\n", "from,to,seen\na,b,2020-01-02\nb,c,2020-01-03\nc,a,2020-01-02\n"],
)
def test_a_laplacian_and_dates_get_no_remark(save, text):
    assert not re.search("no link|into kinds", " ".join(read(save(text)).notes))


def test_weights_under_any_name_are_said_to_be_ignored(tmp_path):
    nx.write_gml(nx.DiGraph([(0, 1, {"flow": 2}), (1, 2, {"flow": 3})]), path := tmp_path / "a.gml")
    assert "for want of --weights flow" in str(solve(read(path), sense="exact"))
    system = System.from_networkx(nx.DiGraph([(0, 1, {"weight": 2})]))
    assert "weights were ignored" in str(rank_test(system, sense="exact"))
    assert "weights" not in str(rank_test(system))
