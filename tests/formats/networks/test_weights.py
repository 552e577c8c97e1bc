from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import InputError, read
from mcp_ilp.formats import source
from mcp_ilp.formats.networks.edge_lists import edges
from tests.support import arcs_of

ARCS = {("a", "b"), ("b", "c"), ("a", "d")}
SOME = "a b 1\nb c 0.5\nc d 0\na d -2\nd e 0.0\n"


@pytest.mark.parametrize(
    "pairs",
    [
        permutations("abcd", 2),
        product("abcd", repeat=2),
        combinations("abcd", 2),
        (pair for pair in product("ab", "abcd") if pair[0] != pair[1]),  # regulators and all genes
    ],
    ids=["ordered", "with loops", "unordered", "sources by targets"],
)
def test_in_a_table_of_all_pairs_a_zero_is_no_arc(save, pairs):
    pairs = list(pairs)
    for heading, words in (
        ("", "01"),
        ("from,to,linked\n", ("no", "yes")),
        ("", ("FALSE", "TRUE")),
    ):
        rows = "".join(f"{a},{b},{words[(a, b) in ARCS]}\n" for a, b in pairs)
        system = read(save(heading + rows))
        assert (system.n, arcs_of(system)) == (4, ARCS)
        assert f"is no arc: {len(pairs) - 3} left out" in system.notes[-1]


def test_all_pairs_with_a_weight_missing_are_refused(save):
    with pytest.raises(InputError, match="line 4: the weight 'NA' is not a number"):
        read(save("from,to,w\na,b,1\na,c,0\nb,a,NA\nb,c,0\nc,a,1\nc,b,0\n"))


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_so_are_all_pairs_in_a_format_for_graphs(tmp_path, write):
    graph = nx.DiGraph()
    weights = ["1", "0", "NA", "0", "1", "0"]
    graph.add_weighted_edges_from(
        (*x, w) for x, w in zip(permutations("abc", 2), weights, strict=True)
    )
    write(graph, tmp_path / "net")
    with pytest.raises(InputError, match="the weight 'NA' is not a number"):
        read(tmp_path / "net")


def test_any_other_list_keeps_its_zeros_and_says_so(save):
    system = read(save(SOME))
    assert system.A.nnz == 5
    assert "2 arcs with 0 in column 3 are kept" in system.notes[-1]
    assert system.notes[-1].endswith("--weights 3")
    assert read(save("from,to,time\na,b,0\nb,a,1\n")).A.nnz == 2


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (nx.write_weighted_edgelist, 3),
        (nx.write_edgelist, "weight"),
        (nx.write_gml, "weight"),
        (nx.write_graphml, "weight"),
        (nx.write_gexf, "weight"),
        (nx.write_pajek, "3"),
        (lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path), "weight"),
    ],
)
def test_named_weights_of_zero_are_no_arcs_and_their_nodes_stay(tmp_path, write, name):
    graph = nx.parse_edgelist(SOME.splitlines(), create_using=nx.DiGraph, data=[("weight", float)])
    write(graph, path := tmp_path / "network")
    system = read(path, weights=name)
    assert (system.n, arcs_of(system)) == (5, ARCS)
    assert "2 arcs with 0" in " ".join(read(path).notes)
    with pytest.raises(InputError, match=r"cost|--weights 3"):
        read(path, weights="cost")


@pytest.mark.parametrize(
    ("content", "weights", "message"),
    [
        (SOME + "e a nan\n", 3, "line 6: the weight 'nan' is not a number"),
        ("from,to,w\na,b,1\nb,c,\n", "w", "line 3: the weight is missing"),
        (SOME, 2, "another column than the nodes"),
        (SOME, 4, "no column '4'"),
        ('{"format": 1, "A": [[1]]}', 3, "weights does not apply"),
    ],
)
def test_bad_weights(save, content, weights, message):
    with pytest.raises(InputError, match=message):
        read(save(content), weights=weights)


@pytest.mark.parametrize(("odd", "is_fast"), [("0.0e+00", True), ("FALSE", False)])
def test_the_fast_path_finds_the_same_zeros(save, monkeypatch, odd, is_fast):
    rng, spellings = np.random.default_rng(0), ["0", "-0.0", "1e-400", "0.001", "10", ".5", "0e5"]
    lines = [f"{a} {b} {rng.choice(spellings)}\n" for a, b in rng.integers(1, 500, size=(4000, 2))]
    path = save("".join(lines) + f"1 600 {odd}\n")
    general, scanned, scan = read(path, weights=3), [], edges.scan
    monkeypatch.setattr(source, "LARGE", path.stat().st_size // 2)
    monkeypatch.setattr(edges, "scan", lambda *given: scanned.append(scan(*given)) or scanned[0])
    fast = read(path, weights=3)
    assert (fast, fast.notes, bool(scanned[0])) == (general, general.notes, is_fast)
    assert 0.5 < fast.A.nnz / 4000 < 0.64


def all_pairs(heading, row):
    lines = (row.format(a, b, int((a, b) in ARCS), int(a < b)) for a, b in permutations("abcd", 2))
    return "\n".join([heading, *lines])


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("from,to,p_value,edge", "{0},{1},{3},{2}"),
        ("from,to,lag,gain", "{0},{1},{3},{2}"),
        ("from,to,score,label", "{0},{1},0.5,{2}"),
        ("label,from,to", "{2},{0},{1}"),
    ],
)
def test_of_several_columns_the_one_that_marks_the_arcs_is_taken(save, heading, row):
    assert arcs_of(read(save(all_pairs(heading, row)))) == ARCS


@pytest.mark.parametrize("heading", ["delay", "type", "is_inhibition", "p_value"])
def test_a_column_that_may_well_be_zero_drops_no_arc(save, heading):
    assert read(save(all_pairs(f"from,to,{heading}", "{0},{1},{2}"))).A.nnz == 12


def test_all_pairs_that_do_not_say_which_are_arcs(save):
    with pytest.raises(InputError, match="both 'one' and 'other' have zeros"):
        read(path := save(all_pairs("from,to,one,other", "{0},{1},{3},{2}")))
    assert arcs_of(read(path, weights="other")) == ARCS
    with pytest.raises(InputError, match="the weight is missing"):
        read(save(all_pairs("from,to,weight", "{0},{1},{2}").replace(",0", ",")))
