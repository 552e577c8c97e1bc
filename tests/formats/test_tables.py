"""Edge lists and dense matrices, as people save them."""

import bz2
import gzip
import io
import sys

import numpy as np
import openpyxl
import pytest

from mcp_ilp import InputError, read
from mcp_ilp.formats import source
from mcp_ilp.formats.networks import adjacency
from mcp_ilp.formats.networks.edge_lists import edges, scanner
from tests.support import arcs_of, dense

ARCS = {("1", "2"), ("2", "3"), ("3", "3"), ("2", "10")}
PLAIN = "1,2\n2,3\n3,3\n2,10\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN + "1,2",
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        PLAIN.replace(",", "   ").replace("\n", "\r"),
        PLAIN.replace(",", ";").replace("\n", ";;\n;;;\n"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", " ").replace("\n", " 0,5\n"),
        PLAIN.replace(",", " ").replace("\n", " {'weight': 1, 'a': 'b'}\n"),
        PLAIN.replace(",", " ").replace("\n", " # a remark, with a comma\n"),
        "# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n" + PLAIN.replace(",", "\t"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        "My network, June\nexported today\n\nSource,Target\n" + PLAIN,
        "My network\n" + PLAIN,
        "regulator,gene\n" + PLAIN,
        "#from,to\n" + PLAIN,
        "line,from_bus,to_bus,r\n7,1,2,0.1\n8,2,3,0.1\n9,3,3,0.1\n10,2,10,0.1\n",
        "Target gene,Source gene\n2,1\n3,2\n3,3\n10,2\n",
        "# id,target,source\n1,2,1\n2,3,2\n3,3,3\n4,10,2\n",
        "#\tsource\ttarget\n1\t1\t2\n2\t2\t3\n3\t3\t3\n4\t2\t10\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,3\n3,2,10\n",
        "EndNodes_1,EndNodes_2,Weight\n" + PLAIN.replace("\n", ",0.5\n"),
        "Links from June to July\n" + PLAIN.replace(",", " "),
        '"Weight","Target","Source"\n0,2,1\n1,3,2\n,3,3\n1,"10","2"\n',
        'from,to,note\n1,2,"two\nlines, ""quoted"""\n2,3,5" pipe\n3,3,\n2,10,x\n',
        ",source,target\n0,1,2\n1,2,3\n2,3,3\n3,2,10\n",
        "# caf\xe9\n".encode("latin-1") + PLAIN.encode(),
        *(PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        gzip.compress(PLAIN.encode(), mtime=0),
        bz2.compress(PLAIN.encode()),
    ],
)
def test_one_edge_list_in_many_forms(save, content):
    system = read(save(content, "network"))
    assert (system.equations, arcs_of(system)) == (["1", "2", "3", "10"], ARCS)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PLAIN.encode())))
    assert arcs_of(read("-")) == ARCS


def test_names_are_never_retyped(save):
    system = read(save('source,target\n007,7\n7.0,NA\n"a, b",1e3\n"#tag",None\n'))
    assert system.equations == ["007", "7", "7.0", "NA", "a, b", "1e3", "#tag", "None"]
    assert "names are text, so '007' and '7' are different nodes" in system.notes


@pytest.mark.parametrize("content", ['"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', "0,1\na,b\nb,c\n"])
def test_the_default_output_of_r_and_pandas(save, content):
    assert arcs_of(read(save(content))) == {("a", "b"), ("b", "c")}


def test_states_named_like_the_ends_of_an_arc(save):
    content = "source,pipe,tank,target\n-1,0,0,0\n1,-2,0,0\n0,2,-3,0\n0,0,3,-4\n"
    assert read(save(content)).states == ["source", "pipe", "tank", "target"]


def test_one_name_in_two_unicode_spellings_is_one_node(save):
    assert read(save("from,to\n\xe9,b\nb,e\u0301\n")).n == 2


def test_direction(save):
    both = {("a", "b"), ("b", "a")}
    assert arcs_of(read(save("a b\n"), directed=False)) == both
    assert arcs_of(read(save("# Undirected graph\na b\n"))) == both
    assert arcs_of(read(save("a b\n"), transpose=True)) == {("b", "a")}
    mixed = read(save("Source,Target,Type\na,b,Undirected\nb,c,Directed\n"))
    assert arcs_of(mixed) == both | {("b", "c")}
    assert "partly directed" in mixed.notes[0]


def test_isolated_nodes_stay(save):
    assert read(save("# Nodes: 4 Edges: 1\n0 2\n")).equations == ["0", "2", "1", "3"]
    assert read(save("a,b\nc\nb,a\nd,\n"), lone_nodes=True).equations == ["a", "b", "c", "d"]


@pytest.mark.parametrize(
    ("content", "message", "options", "n"),
    [
        ("1 2\n2 3\n", "--format matrix or --format edges", {"format": "edges"}, 3),
        ("1 2\n2 3\n", "--format matrix or --format edges", {"format": "matrix"}, 2),
        ("predator,prey\nwolf,hare\n", "line 1: .*--header or --no-header", {"header": True}, 2),
        ("wolf,hare\nfox,hen\n", "line 1: .*--header or --no-header", {"header": False}, 4),
        ("a b\nb c\nd\n", "line 3: .*--lone-nodes", {"lone_nodes": True}, 4),
        ("1 -> 2\n2 -> 3\n3 -> 4\n", "--columns", {"columns": [1, 3]}, 4),
        ("1 pp 2\n2 pp 3\n3 pp 4\n4 pp 5\n", "--columns", {"columns": [1, 3]}, 5),
        ("from to\n1 5 6\n2 6 7\n3 7 5\n", "--columns", {"columns": [2, 3]}, 3),
        ("1.1,1.2\n1.2,2.1\n2.1,1.1\n", "line 1: '1.1' .*--format edges", {"format": "edges"}, 3),
        ("1 2 0 0 0\n2 3 0 0 0\n", "2 by 5; .*--format edges", {"format": "edges"}, 3),
        ("head,neck,tail\n0,1,0\n1,0,1\n0,1,0\n", "--format matrix", {"format": "matrix"}, 3),
        ("a likes b\nb likes c\n", "--columns", {"columns": [1, 3]}, 3),
        ("a b\nb c d\nc a\n", "line 2: .*--columns", {"columns": [1, 2]}, 3),
        ("id,x,y\n1,5,6\n2,6,7\n3,7,8\n4,8,5\n", "--columns", {"columns": ["x", "y"]}, 4),
        (b"from,to\nb,\x81b\n", "line 2: the byte 0x81 .*--encoding", {"encoding": "cp850"}, 2),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(save, content, message, options, n):
    with pytest.raises(InputError, match=message):
        read(save(content))
    assert read(save(content), **options).n == n


@pytest.mark.parametrize(
    "content",
    [
        "0,1.5,0\n0,0,0\n-2,0,1e-400\n",
        "0;1,5;0\n0;0;0,0\n\u22122;0;1,0E-3\n",
        "  0  1,5  0\n\n  0  0  0\n -2  0  1\n",
        "A matrix\n0\t1D0\t0\n0\t0\t0\n1+2i\t0\tTRUE\n",
        "p,q,r\n0,1.5,0\n0,0,0\n1,0,1\n",
        ",p,q,r\np,0,1,0\nq,0,0,0\nr,1,0,1\n",
        ",r,q,p\np,,1,\nq,,,\nr,1,,1\n",
        "Title\n\nname,p,q,r\np,0,1,0\nq,0,0,0\nr,1,0,1\n",
        '"p" "q" "r"\n"p" 0 1 0\n"q" 0 0 0\n"r" 1 0 1\n',
        ",0,1,2\n0,0,1,0\n1,0,0,0\n2,1,0,1\n",
        "[0 1 0;0 0 0;-1 0 3]",
        "A = [0, 1, 0;\n     0, 0, 0;\n     1, 0, 1];\n",
        "0 1 0;\n0 0 0;\n1 0 1;\n",
        "p,0,1,0\nq,0,0,0\nr,1,0,1\n",
    ],
)
def test_one_matrix_in_many_forms(save, content):
    assert dense(read(save(content)).A) == [[0, 1, 0], [0, 0, 0], [1, 0, 1]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("(1, 2)\n(2, 3)\n(3, 4)\n", "does not look like the name of a node"),
        ("* * 0\n0 * *\n* * 0\n", "line 1"),
        ("# only a comment\n", "no data"),
        ("source,target\n", "no arcs"),
        ("target,weight\na,1.5\nb,2\nc,1\n", "line 1: cannot tell which columns"),
        ("0,1,0\n0,NaN,0\n1,0,1\n", "line 2: .*row 2, column 2 .* NaN"),
        ("0,1,0\n0,x,0\n1,0,1\n", "line 2: .*'x', not a number"),
        ("0,1,0\n0,,0\n1,0,1\n", "line 2: .* empty"),
        ("0,1,0\n0,1\n1,0,1\n", "line 2: row 2 has 2 entries, not 3"),
        ("0,1,0\n0,0,1\n", "square.* 2 by 3"),
        ("# Nodes: 3 Edges: 3\n1 2\n", "promises 3 edges, but it has 1"),
        ("a,b\n#b,c\nb,a\n", "line 2: this may be a comment or an arc"),
        ('a,b\n"b,c\n', "line 2: a quotation mark"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cut short"),
        (b"a,b\n\0\1\2", "line 2: .*NUL"),
    ],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        read(save(content))


def test_a_separate_F_is_aligned_by_labels(save):
    A = save(",x,y\np,0,1\nq,0,0\n", "A.csv")
    assert dense(read(A, save(",y,x\nq,1,0\np,1,0\n", "F.csv")).F) == [[0, 1], [0, 1]]
    assert dense(read(save("0 1\n1 0", "A.txt"), save("1 0\n0 0", "F.txt")).F) == [[1, 0], [0, 0]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    path, arcs = tmp_path / "book.xlsx", [["From", "To"], [1, 2.0], [], ["2", 3], [3, 3], [2, 10]]
    assert arcs_of(read(workbook(path, arcs=arcs))) == ARCS
    with pytest.raises(InputError, match="choose one with --sheet"):
        read(workbook(path, arcs=arcs, notes=[["hello"]]))
    assert arcs_of(read(path, sheet="arcs")) == ARCS
    model = read(workbook(path, A=[[None, 0, 1], [None, 1, 0]], E=[[1, 0], [0, 0]]))
    assert (dense(model.A), dense(model.F)) == ([[0, 1], [1, 0]], [[1, 0], [0, 0]])
    sheets = {
        "A": [[0, 1], [1, 0]],
        "E ": [[1, 0], [0, 0]],
        "states": [["p"], ["q"]],
        "E old": [[1]],
    }
    model = read(workbook(path, **sheets))
    assert (model.F.nnz, model.states) == (1, ["p", "q"])
    assert "sheets not used (see --var): E old" in model.notes
    for cell, cause in (("=1+1", "never calculated"), ("#N/A", "the error #N/A")):
        with pytest.raises(InputError, match=f"B2 holds .*{cause}"):
            read(workbook(path, s=[["From", "To"], [1, cell]]))


@pytest.mark.parametrize(
    ("line", "odd", "is_fast"),
    [
        ("{}\t{}\r\n", "", True),
        ("{} {} 1082040961\n", "", True),
        ("{},{}\n", "7,007\n", True),
        ("{},{}\n", "9" * 19 + ",1\n", True),
        (" {}  {} 0.5\n", "\n", True),
        ("n{},né {}\n", "7,007\n", True),
        ("{}000000000000,{}\r", "1" * 25 + ",1\r", True),
        ("{},{}\n", "5, 6\n", False),
        ("{},{}\n", '"5",6\n', False),
        ("{} {};\n", "", False),
        ("{} {}\n", "--- ---\n", False),
        ("{} {}\n", "# late remark\n", False),
    ],
)
@pytest.mark.parametrize("modest", [0, 2**23])
def test_the_fast_path_equals_the_general_one(save, monkeypatch, line, odd, is_fast, modest):
    monkeypatch.setattr(scanner, "MODEST", modest)
    pairs = np.random.default_rng(0).integers(1, 500, size=(4000, 2)).tolist()
    lines = [line.format(*pair) for pair in pairs]
    path = save("\ufeff# remark\n" + "".join(lines[:3900]) + odd + "".join(lines[3900:]).rstrip())
    general, scanned, scan = read(path), [], edges.scan
    monkeypatch.setattr(adjacency, "MANY", 0)
    monkeypatch.setattr(source, "LARGE", path.stat().st_size // 2)
    monkeypatch.setattr(edges, "scan", lambda *given: scanned.append(scan(*given)) or scanned[0])
    assert read(path) == general
    assert bool(scanned[0]) == is_fast


def test_two_names_with_one_hash_stay_two_nodes():
    text = np.frombuffer(b"ab ac ab", dtype=np.uint8)
    spans = np.array([0, 2, 3, 5, 6, 8])
    assert scanner._name_nodes(text, np.array([-1, -2, -1]), spans)[0] == ["ab", "ac"]
    assert scanner._name_nodes(text, np.array([-1, -1, -1]), spans) is None


def test_labels_that_are_numbers_with_a_zero_in_the_corner(save):
    path = save("0,1,2,3\n1,0,1,0\n2,0,0,0\n3,1,0,1\n")
    with pytest.raises(InputError, match="--header or --no-header"):
        read(path)
    assert dense(read(path, header=True).A) == [[0, 1, 0], [0, 0, 0], [1, 0, 1]]
    assert read(path, header=False).n == 4


@pytest.mark.parametrize("suffix", ["edges", "edgelist", "ncol"])
def test_the_suffix_of_an_edge_list_settles_a_square_table(save, suffix):
    assert arcs_of(read(save("1 2\n2 3\n", f"net.{suffix}"))) == {("1", "2"), ("2", "3")}
