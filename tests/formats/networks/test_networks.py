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
        ("<model></model>", "XML other than GraphML and GEXF, which is not read"),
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


GEXF = """<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
<nodes><node id="0" label="a &amp; b"/><node id="g" label="all"><nodes><node id="1" label="007"/>
</nodes></node><node id="2" label="c"/></nodes>
<edges><edge source="0" target="1"/><edge source="1" target="1" type="mutual"/></edges>
</graph></gexf>"""
YED = """<graphml xmlns:y="y"><graph edgedefault="directed">
<node id="n0" yfiles.foldertype="group"><data><y:NodeLabel>Group 1</y:NodeLabel></data>
<graph edgedefault="directed">
<node id="n0::n0"><data><y:NodeLabel>a &amp; b<y:Model> </y:Model></y:NodeLabel></data></node>
<node id="n0::n1"><data><y:NodeLabel/><y:NodeLabel>007</y:NodeLabel></data></node></graph></node>
<node id="n1"><data><y:Label Text="c"/></data></node>
<edge source="n0::n0" target="n0::n1"><data><y:Label Text="x"/></data></edge>
<edge source="n0::n1" target="n0::n1"/></graph></graphml>"""
PARTITION = "*Partition kinds\n*Vertices 3\n1\n1\n2\n"


@pytest.mark.parametrize(
    ("name", "content", "note"),
    [
        ("no-suffix", GEXF, "1 group left out"),
        ("no-suffix", YED, "1 group left out"),
        (
            "no-suffix",
            GML.replace("id 9", "ID 4 id 9").replace("target 8 ] ]", 'target 8 Source "x" ] ]'),
            "GML",
        ),
        ("no-suffix", GML.replace("node [ id 9", "node [ id 1 isGroup 1 ] node [ id 9"), "1 group"),
        (
            "no-suffix",
            f"{PARTITION}*Network x\n{VERTICES}*Arcs\n1 2\n2 2\n{PARTITION}",
            "line 14 is ignored",
        ),
        ("no-suffix", "1 a & b\n2 007\n3 c\n#\n1 2 feeds\n2 2\n", "Trivial Graph Format"),
        ("x.sif", "a & b\tpp\t007\n007\t-1\t007\nc\n", "SIF separated by tabs"),
    ],
    ids=range(7),
)
def test_the_same_network_with_what_other_programs_add(save, name, content, note):
    system = read(save(content, name))
    assert system.equations == ["a & b", "007", "c"]
    assert arcs_of(system) == {("a & b", "007"), ("007", "007")}
    assert note in " ".join(system.notes)


@pytest.mark.parametrize(
    ("name", "content", "arcs", "lone"),
    [
        ("x.sif", "1 REF:9 2 3\n2 7 3\n4\n", "1>2 1>3 2>3", "4"),
        ("x.sif", "1 1 2\n2 -1 3\n3 1 1\n", "1>2 2>3 3>1", ""),
        ("x.sif", "source\tinteraction\ttarget\na\tpp\tb\nb\tpp\tc\n", "a>b b>c", ""),
        ("x.sif", "a b\nb c\n", "a>b b>c", ""),
        ("x.sif", "a b 0.5\nb c 2\n", "a>b b>c", ""),
        ("x.sif", "p g 1\np h 1\nq h 2\nr i 1\n", "p>g p>h q>h r>i", ""),
        ("x.sif", "1 1 4\n2 1 4\n3 1 5\n", "1>4 2>4 3>5", ""),
        ("x.sif", "p x a b\nq x c d\nr x e f\n", "p>a p>b q>c q>d r>e r>f", ""),
        ("out.x", "%bipartite unweighted\n%1 1 2\n1 1\n", "L1>R1 R1>L1", "R2"),
        ("out.x", "% asym unweighted\n% 1 3\n1 2\n", "1>2", "3"),
        ("x.lgl", "# 1\n2 5\n3 1\n# 4\n", "1>2 2>1 1>3 3>1", "4"),
        ("no-suffix", "# a\nb\n# b\nc 0.5\n", "a>b b>a b>c c>b", ""),
        ("out.x", "% asym positive\n% 2 4 4\n1 2 1\n2 4 3\n", "1>2 2>4", "3"),
        ("out.x", "% sym unweighted\n1 2\n2 3\n", "1>2 2>1 2>3 3>2", ""),
        ("x.edges", "% bip unweighted\n% 2 2 2\n1,1\n2,1\n", "L1>R1 R1>L1 L2>R1 R1>L2", "R2"),
        ("x.net", "*Vertices 3 1\n*Matrix\n0 2\n", "1>3 3>1", "2"),
    ],
)
def test_formats_that_look_like_edge_lists(save, name, content, arcs, lone):
    system, expected = read(save(content, name)), {tuple(arc.split(">")) for arc in arcs.split()}
    assert arcs_of(system) == expected
    assert set(system.equations) == {name for arc in expected for name in arc} | set(lone.split())


def test_columns_still_pick_the_arcs_of_a_regular_sif_file(save):
    path = save("a pp b 0.9\nb pp c 0.5\n", "x.sif")
    with pytest.raises(InputError, match="--columns 1,3"):
        read(path)
    assert arcs_of(read(path, columns=[1, 3])) == {("a", "b"), ("b", "c")}
    with pytest.raises(InputError, match="several targets"):
        read(save("a pp b c\nb pp c\n", "x.sif"), columns=[1, 3])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.paj", f"{VERTICES}*Arcs\n1 2\n{PARTITION}*Network b\n", "line 12: a second network"),
        ("x.paj", f"{VERTICES}*Arcs\n1 2\n{PARTITION}*Vertices 2\n*Arcs\n", "a second network"),
        ("x.sif", "a pp b\nb c\nc pp a\n", "line 2: expected a lone node"),
        ("x.sif", "a\tpp\tb\nb pp c\n", "line 2: expected a lone node"),
        ("x.sif", "V1 V2 V3\na pp b\nb pp c\n", "line 1: .*a header or an arc"),
        ("x.sif", "a interacts with b\nb interacts with c\n", "a space in it"),
        ("x.sif", "a pp b 28550889\nb pp c\n", "do not look like nodes"),
        ("x.sif", "a 1 b\nb 0 a\na 0 c\n", "--columns 1,3 --weights 2"),
        ("x.tgf", "1 first\nline\n2 b\n3 c\n#\n1 2\n", "'line' may be the rest of a label"),
        ("x.lgl", "# a\nb\n# b\na\n", "--directed or --undirected"),
        ("x.tgf", "1 a\n2 b\n", "'#' between the nodes and the edges"),
        ("out.x", "% asym unweighted\n% 3 3 3\n1 2\n2 3\n", "promises 3 edges, but it has 2"),
        ("out.x", "% asym dynamic\n1 2 +1 5\n1 2 -1 7\n", "removes edges over time"),
        ("x.gexf", GEXF.replace("</graph>", "</graph><graph/>"), "a second graph"),
    ],
)
def test_more_refusals(save, name, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content, name))
