"""Which attribute or column gives a node its name, and an arc its weight."""

import pytest

from mcp_ilp import InputError, read, solve
from tests.support import arcs_of, weights_of


def gml(*nodes, edge=""):
    declared = "".join(f"node [ id {number} {text} ] " for number, text in enumerate(nodes))
    return f"graph [ directed 1 {declared} edge [ source 0 target 1 {edge} ] ]"


def gexf(attributes, *edges):
    ends = ('source="a" target="b"', 'source="b" target="c"')
    listed = "".join(f"<edge {pair} {rest}</edge>" for pair, rest in zip(ends, edges, strict=True))
    return (
        f'<gexf><graph defaultedgetype="directed"><attributes class="edge">{attributes}'
        '</attributes><nodes><node id="a"/><node id="b"/><node id="c"/></nodes>'
        f"<edges>{listed}</edges></graph></gexf>"
    )


def values(key, *numbers):
    return "><attvalues>{}</attvalues>".format(
        "".join(f'<attvalue for="{key}" value="{x}" start="{t}"/>' for t, x in enumerate(numbers))
    )


@pytest.mark.parametrize(
    ("nodes", "names"),
    [
        (['name "1"', 'name "2"'], ["1", "2"]),
        (['name "a" label "A"', 'name "b" label "B"'], ["A", "B"]),
        (['name "a" label "gene"', 'name "b" label "gene"'], ["a", "b"]),
        (['name "gene"', 'name "gene"'], ["0", "1"]),
    ],
)
def test_the_names_of_nodes(save, nodes, names):
    assert read(save(gml(*nodes))).equations == names


@pytest.mark.parametrize(("name", "value"), [("r", 2), ("R", 3), ("FLOW", 4)])
def test_the_very_name_comes_before_one_in_another_case(save, name, value):
    for text in (gml("", "", edge="r 2 R 3 Flow 4"), "from,to,R,r,Flow\n0,1,3,2,4\n"):
        assert weights_of(read(save(text), weights=name)) == {("0", "1"): value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gml("", "", edge="Flow 1 FLOW 2"), "named 'flow'; their attributes are Flow, FLOW"),
        ("from,to,Flow,FLOW\na,b,1,2\n", "no column 'flow'; its columns are from, to, Flow, FLOW"),
        (gml("", "", edge="flow 1 flow 0"), "the weight '1; 0' is not a number"),
        (gexf('<attribute id="0" title="flow"/>', values(0, 2), ">"), "the weight is missing"),
    ],
)
def test_a_weight_in_doubt_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        read(save(text), weights="flow")


def test_the_columns_of_the_arcs_in_another_case(save):
    system = read(save("PREY,Hunter\nhare,fox\ngrass,hare\n"), columns=["hunter", "prey"])
    assert arcs_of(system) == {("fox", "hare"), ("hare", "grass")}


@pytest.mark.parametrize(
    "text",
    [gexf("", 'weight="2">', ">"), '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Arcs\n1 2 2\n2 3\n'],
)
def test_a_weight_that_the_format_defines_to_be_one(save, text):
    system = read(save(text), weights="weight")
    assert weights_of(system) == {("a", "b"): 2, ("b", "c"): 1}
    assert "in this format a missing weight is 1: 1 edge" in system.notes


def test_a_weight_that_changes_over_time_gives_the_pattern_alone(save):
    declared = '<attribute id="weight" title="Weight"/>'
    moments = values("weight", 0, 5), values("weight", 5, 0)
    system = read(save(gexf(declared, *moments)), weights="weight")
    assert arcs_of(system) == {("a", "b"), ("b", "c")}
    with pytest.raises(InputError, match="'weight' changes over time"):
        solve(system, sense="exact")
    steady = gexf(declared, values("weight", 5, 5), values("weight", 0, 0))
    assert weights_of(read(save(steady), weights="Weight")) == {("a", "b"): 5}


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("from,to,flow\na,b,2\nb,c,1\n", "--weights flow"),
        (gml("", "", edge="value 2"), "--weights value"),
        ("from,to,flow\na,b,1\nb,c,1\n", None),
        ("from,to,year\na,b,1990\nb,c,1991\n", None),
    ],
)
def test_an_exact_answer_says_that_it_ignored_weights(save, text, option):
    report = str(solve(read(save(text)), sense="exact"))
    assert f"weights were ignored, for want of {option}." in report or option is None
    assert ("weights" in report) == (option is not None)
