"""Tables that are no edge lists are refused, and edge lists that look like them are not."""

import re

import pytest

from mcp_ilp import InputError, read
from tests.support import arcs_of

BODY = "1 2\n1 3\n2 4\n3 4\n"
ARCS = {("1", "2"), ("1", "3"), ("2", "4"), ("3", "4")}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Id,Label\n1,pump\n2,valve\n3,tank\n", "a table of nodes"),
        ("Id,Label\n1,1\n2,2\n3,3\n", "a table of nodes"),
        ("node,community\n1,1\n2,1\n3,2\n4,2\n", "a table of nodes"),
        ("1 pump\n2 valve\n3 tank\n", "share no names"),
        ("e1 5\ne2 7\ne3 5\n", "share no names"),
        ("pump,machine\nvalve,fitting\ntank,vessel\npipe,fitting\n", "share no names"),
        ("2001 5310\n2002 5422\n2003 5290\n", "share no names"),
        ("1 1\n2 2\n3 3\n4 4\n", "both columns are the same"),
        ("0 1\n1 0\n0 0\n1 0\n", "only zeros and ones"),
        ("0.5,1.2\n-0.3,0\n0,1\n", "'0.5' does not look like the name of a node"),
        ("x,y\n0.1,2.5\n0.2,2.7\n0.3,2.6\n", "'0.1' does not look like"),
        ("1 -1\n2 1\n1 2\n", "'-1' does not look like"),
        (",x,v\ne1,0,1\ne2,2,0\ne3,0,0\n", "square, but it is 3 by 2"),
        ("0 1 0 2\n3 0 1 0\n0 2 0 1\n", "square, but it is 3 by 4"),
        ("6 4\n" + BODY, "line 1: '6 4' looks like the size"),
        ("4 6 6\n" + BODY, "line 1: '4 6 6' looks like the size"),
        ("6 6\n" + BODY, "line 1: '6 6' looks like the size"),
        ("6\n" + BODY, "line 1: '6' looks like the size"),
        ("5,3\na,b\nb,c\na,c\n", "line 1: '5 3' looks like the size"),
        ("% 4 6 6\n" + BODY, "may declare 6 nodes"),
        ("My network of 6 nodes\n" + BODY, "may declare 6 nodes"),
        ("1 2 3\n2 3\n3 1\n4 1\n5 1\n", "write one arc on each"),
        ("a b c\nb c\nc a\n", "write one arc on each"),
        (BODY + "END\n", "line 5: an arc needs a source and a target"),
        (BODY + "4", "line 5: an arc needs a source and a target"),
        (BODY + "total 4\n", "the last line has 'total'"),
        ("from,to\na,b\nb,c\nfrom,to\nx,y\n", "its header comes again"),
        ("Id,Label\n1,a\n2,b\n3,c\nSource,Target\n1,2\n2,1\n", "line 2: the node '1' stands above"),
        ("a b\nb c\nstart end\nc a\n", "line 1: the node 'a' stands above"),
        ("gene,degree\n1,3\n2,1\n3,2\n4,2\n", "a table of nodes"),
        ("Id,Label,class\n1,p,1\n2,q,0\n3,r,1\n4,s,2\n5,t,0\n", "a table of nodes"),
        ("".join(f"{i} {i % 3 + 1}\n" for i in range(1, 20)), "one of a few classes"),
        ("1 pump\n2 valve\n3 tank\n4 pipe\n\n" + BODY, "list the nodes first"),
        ("n 6\n" + BODY, "may declare 6 nodes"),
        ("# |V|=6 |E|=4\n" + BODY, "may declare 6 nodes"),
        ("5 9\n" + BODY + "4 5\n5 1\n2 5\n3 5\n", "'5 9' looks like the size"),
        (BODY + "0 0\n", "may only mark the end"),
        ("from,to,flow\nname,name,kg/s\na,b,1\nb,c,2\n", "line 2: 'kg/s' stands above numbers"),
        ("source,target\na,b;c\nb,c\nc,a\n", "'b;c' is made of the names of other nodes"),
        ("source,target\na,b;c\nb,c;d\nc,d;e\nd,e;a\ne,a;b\n", "'a;b' is made of the names"),
        ("A\tB & C\nB\t!A\nC\tA\n", "made of the names of other nodes"),
        ("1,2,3\n2,3,4\n3,4\n4,1,5\n5,2\n", "as in an adjacency list"),
        ("from,to\na,b\n,c\nb,c\n", "line 3: an arc needs a source and a target"),
        ("from,to,flow\na,b,1\nb,c,2\nTotal,,3\n", "line 4: an arc needs a source and a target"),
        ("# bipartite\n" + BODY, "calls itself bipartite"),
        ("pump\nvalve\ntank\n", "an arc needs a source and a target"),
    ],
)
def test_it_is_refused_and_no_option_is_advised(save, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(save(content))
    assert "--" not in str(refusal.value).partition("input.txt")[2]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("0,1,3\n1,1,2\n2,2,4\n3,3,4\n", "--columns 2,3"),
        ("10,1,2\n13,1,3\n14,2,4\n19,3,4\n", "--columns 2,3"),
        ("3120 1 2\n3120 1 3\n3140 2 4\n3160 3 4\n", "--columns 2,3"),
        ("1 REF:7 2\n1 REF:8 3\n2 REF:9 4\n3 REF:5 4\n", "--columns 1,3"),
        ("1 feeds 2 3\n2 feeds 4\n3 feeds 4\n", "--format sif"),
        ("  source target\n0 1 2\n1 1 3\n2 2 4\n3 3 4\n", "--columns 2,3"),
        ("target,gene\n2,1\n3,1\n4,2\n4,3\n", "--columns 2,1"),
        ("4 4 4\n2 1 0.5\n3 1 2\n4 2 1\n4 3 1\n", "--format triplets"),
        ("2 1 0.5\n3 1 2\n4 2 1\n4 3 1\n4 4 0\n", "--format triplets"),
        ("row,col,value\n2,1,0.5\n3,1,2\n4,2,1\n4,3,1\n", "--format triplets"),
        ("0 1 3\n0 1 2\n0 2 4\n0 3 4\n", "--columns 2,3"),
        ("2,1,2\n0,1,3\n3,2,4\n1,3,4\n4,1,2\n", "--columns 2,3"),
        ("# layer node node\n1 1 2\n1 1 3\n1 2 4\n1 3 4\n", "--columns 2,3"),
        (",row,col,data\n0,2,1,.5\n1,3,1,2\n2,4,2,1\n3,4,3,1\n4,4,3,1\n", "--format triplets"),
        ("% i j A(i,j)\n2 1 0.5\n3 1 2\n4 2 1\n4 3 1\n", "--format triplets"),
        ("2e0 1e0 .5\n3e0 1e0 2\n4e0 2e0 1\n4e0 3e0 1\n4e0 4e0 0\n", "--format triplets"),
        ("# 1\n2 5\n3 1\n# 2\n4 2\n# 3\n4 7\n", "--format lgl"),
    ],
)
def test_the_one_option_that_is_advised_gives_the_right_system(save, content, advice):
    with pytest.raises(InputError) as refusal:
        read(path := save(content))
    assert re.findall(r"--[a-z-]+(?: \S+)?", str(refusal.value).partition(path.name)[2]) == [advice]
    option, value = advice[2:].split()
    system = read(path, **{option: value.split(",") if option == "columns" else value})
    arcs = {(tail.lstrip("x"), head.lstrip("e")) for tail, head in arcs_of(system)}
    assert arcs == ARCS | ({arc[::-1] for arc in ARCS} if value == "lgl" else set())


@pytest.mark.parametrize(
    ("content", "n", "nnz"),
    [
        ("hub a\nhub b\nhub c\n", 4, 3),
        ("n1 sink\nn2 sink\nn3 sink\n", 4, 3),
        ("1 2\n3 4\n5 6\n", 6, 3),
        ("a x\nb y\nc z\n", 6, 3),
        ("CRP lacZ\nCRP araB\nFNR narG\nFNR araB\n", 5, 4),
        ("1 2\n2 3\n3 4\n4 5\n", 5, 4),
        ("1 2 5\n2 3 7\n3 4 2\n4 5 1\n", 5, 4),
        ("1 2 1\n2 3 1\n3 4 1\n4 1 1\n", 4, 4),
        ("1 2 0.5\n2 4 1.5\n3 4 2.5\n4 1 1\n", 4, 4),
        ("1 2 1082040961\n2 4 1082155839\n3 4 1082414391\n4 1 1082439619\n", 4, 4),
        ("id,parent\n2,1\n3,1\n4,2\n", 4, 3),
        ("source,target\n1,pump\n2,valve\n3,tank\n", 6, 3),
        ("# drawn from a network of 500 nodes\n" + BODY, 4, 4),
        ("# 4 nodes, 4 edges\n" + BODY, 4, 4),
        ("# 9 9\n" + BODY, 4, 4),
        ("R1 C1 0.5 17\nC1 L1 0.25 18\nL1 R1 1.5 19\nR1 L1 2 20\nC1 R1 1 21\n", 3, 5),
        ("http://a/?x=1 http://b/\nhttp://b/ http://a/?x=1\n", 2, 2),
        ("2 1 5\n3 1 2\n4 2 5\n5 2 6\n6 3 2\n", 6, 5),
        ("1 2 1\n2 3 5\n3 4 2\n4 5 3\n", 5, 4),
        ("TP53 4193\nTP53 1026\nMYC 1026\nMYC 595\n", 5, 4),
        ("# 1\n1 2\n1 3\n# 2\n2 4\n3 4\n", 4, 4),
        ("id,label\n1,a\n2,b\n3,c\n4,d\nsource,target\n" + BODY.replace(" ", ","), 4, 4),
        ("<a> <b>\n<b> <c>\n<c> <a>\n", 3, 3),
    ],
)
def test_an_edge_list_that_resembles_those_is_read(save, content, n, nnz):
    system = read(save(content))
    assert (system.n, system.A.nnz) == (n, nnz)


@pytest.mark.parametrize("heading", ["Target,Regulator", "effects,causes", "post_id,pre_id"])
def test_headings_that_put_the_target_first(save, heading):
    assert arcs_of(read(save(f"{heading}\nvalve,pump\ntank,valve\n"))) == {
        ("pump", "valve"),
        ("valve", "tank"),
    }


@pytest.mark.parametrize(
    "comment",
    [
        "# 6 nodes, 4 edges",
        "% vertices: 6",
        "# Number of nodes 6",
        "Nodes: 6\nEdges: 4",
        "6 nodes",
        "#nodes=6",
    ],
)
def test_a_comment_that_only_gives_the_size_is_heeded(save, comment):
    assert read(save(f"{comment}\n{BODY}")).equations == ["1", "2", "3", "4", "5", "6"]


def test_lone_nodes_above_the_arcs_are_not_taken_for_titles(save):
    path = save("pump\nvalve\ndrain\npump valve\nvalve pump\npump pump\nvalve valve\n")
    with pytest.raises(InputError, match=r"line 1: .*--lone-nodes"):
        read(path)
    assert read(path, lone_nodes=True).n == 3


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("My own small network\n" + BODY, {}, "skipped as a title: lines up to 1, from 'My own"),
        ("1 2\n# 2 3\n#3 4 5\n2 1\n2 4\n", {}, "skipped as comments: 2 lines among the data"),
        ("0 1 0\n# row\n0 0 1\n1 0 0\n", {}, "skipped as comments: 1 line among the data"),
        ("0,1\n1,2\n2,3\n", {}, "line 1 is read as an arc; if it only numbers the columns"),
        ("a x\na y\n", {}, "no node is both a source and a target"),
        ("# from a network of 500 nodes\n" + BODY, {}, "may declare 500 nodes"),
        ("from/to,a,b\na,0,1\nb,0,0\n", {}, "--transpose reverses that"),
        ("6 4\n" + BODY, {"format": "edges"}, "as asked, although '6 4' looks like the size"),
    ],
)
def test_what_is_skipped_or_guessed_is_reported(save, content, options, note):
    assert note in "\n".join(read(save(content), **options).notes)


@pytest.mark.parametrize(
    "content",
    [
        "# columns: target, source\n# made in June\nb a\nc b\n",
        "# target regulator\nb a\nc b\n",
        "head,relation,tail\na,feeds,b\nb,feeds,c\n",
        "output,input,weight\nb,a,1\nc,b,2\n",
    ],
)
def test_other_ways_to_give_the_direction(save, content):
    assert arcs_of(read(save(content))) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    "content",
    [
        "# This is an undirected graph\n1 2\n",
        "# directed: false\n1 2\n",
        "*Edges\n1 2\n1 2\n1 2\n",
        "%sym unweighted\n1 2\n",
        "from,to,directed\n1,2,False\n",
    ],
)
def test_ways_to_say_undirected(save, content):
    assert arcs_of(read(save(content))) == {("1", "2"), ("2", "1")}


@pytest.mark.parametrize(
    "content",
    [
        "TF,Target,Source\na,b,ChEA\nb,c,ChEA\n",
        "x,y,valid_from,valid_to\na,b,2001,2013\nb,c,2002,2014\n",
    ],
)
def test_headings_that_only_sound_like_the_ends_of_an_arc(save, content):
    with pytest.raises(InputError, match=r"share no names, but .* pass --columns 1,2$"):
        read(save(content))
    assert arcs_of(read(save(content), columns=[1, 2])) == {("a", "b"), ("b", "c")}


def test_the_names_that_programs_give_to_columns_are_not_taken_for_an_arc(save):
    with pytest.raises(InputError, match="'V1, V2' is a header or an arc"):
        read(save("V1,V2\nG1,G2\nG2,G3\n"))
    assert read(save("V1,V2\nV3,V4\nV4,V5\n")).n == 5
