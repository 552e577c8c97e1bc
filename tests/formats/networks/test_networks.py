import pytest

from mcp_ilp import InputError, read
from tests.support import arcs_of

GML = """Creator "x" graph [ directed 1
node [ id 7 label "a &amp; b" graphics [ x 1.0 ] ] node [ id 8 label "007" ] node [ id 9 label "c" ]
edge [ source 7 target 8 ] edge [ source 7 target 8 ] edge [ source 8 target 8 ] ]"""
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="k" for="node" attr.name="label" attr.type="odd"/><graph edgedefault="directed">
<edge source="n0" target="n1"/><edge source="n1" target="n1"/><edge source="n0" target="n1"/>
<node id="n0"><data key="k">a &amp; b</data></node><node id="n1"><data key="k">007</data></node>
<node id="n2"><data key="k">c</data></node></graph></graphml>"""
VERTICES = '*Vertices 3\n1 "a & b" 0.1 0.2\n2 007\n3 c\n'


@pytest.mark.parametrize(
    "content",
    [
        GML,
        GRAPHML,
        GRAPHML.encode("utf-16"),
        VERTICES + "*Arcs\n1 2 0\n1 2\n2 2\n*Edges\n",
        "% remark\n*Network x\n" + VERTICES + "*Arcslist\n1 2\n2 2\n",
        VERTICES + "*Matrix\n0 1 0\n0 2 0\n0 0 0\n",
        '*vertices 3\n0 "a & b"\n1 007\n2 c\n*arcs 2\n0 1\n1 1\n',
        '*Vertices 3\np "a & b"\nq 007\nr c\n*Arcs\np q\nq q\n',
    ],
)
def test_one_network_in_each_format(save, content):
    system = read(save(content, "no-suffix"))
    assert system.equations == ["a & b", "007", "c"]
    assert arcs_of(system) == {("a & b", "007"), ("007", "007")}


@pytest.mark.parametrize(
    "content",
    [
        GML.replace("directed 1", ""),
        GRAPHML.replace('"directed"', '"undirected"'),
        VERTICES + "*Edges\n1 2\n2 2\n",
    ],
)
def test_an_undirected_edge_acts_both_ways(save, content):
    system = read(save(content))
    assert arcs_of(system) == {("a & b", "007"), ("007", "a & b"), ("007", "007")}
    assert system.notes[0].endswith("undirected")


def test_ids_name_the_nodes_where_labels_do_not(save):
    assert read(save(GML.replace('"c"', '"007"'))).equations == ["7", "8", "9"]
    assert read(save("*Vertices 3\n*Arcs\n1 2\n")).equations == ["1", "2", "3"]
    assert read(save("*Vertices 3\n2 b\n*Arcs\n1 2\n")).equations == ["1", "b", "3"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GML[:-2], "line 3: .*cut short"),
        (GML.replace("target 8 ] ]", "target 5 ] ]"), "line 3: .*undeclared node '5'"),
        (GML.replace("id 9", "id 8"), "line 2: .*declared twice"),
        ("graph [" + " a [" * 10_000, "nested more than 64 deep"),
        (GRAPHML[:-9], "line 5: not valid XML"),
        ("<graphml>" + "<a>" * 10_000, "nested more than 64 deep"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entity declarations"),
        (GRAPHML.replace(' edgedefault="directed"', ""), "edgedefault"),
        ("<gexf></gexf>", "export it as GraphML"),
        ("*Vertices 999999999999\n*Arcs\n", "line 1: .*the limit is"),
        (VERTICES, "cut short"),
        (VERTICES + "*Arcs 3\n1 2\n", "line 5: .*promises 3 edges"),
        (VERTICES + "*Arcs\n1 4\n", "line 6: .*undeclared node '4'"),
        ("*Vertices 2\n*Arcs\n0 1\n", "line 3: .*not from 1 to 2"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content))
