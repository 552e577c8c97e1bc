"""Whatever another library writes is read back as the same system, or refused."""

import os

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import InputError, System, read
from tests.formats.writers import ARCS, WRITERS
from tests.support import arcs_of, weights_of

SEEDS = int(os.environ.get("MCP_ILP_WRITER_SEEDS", "12"))
WORDS = "pump valve tank pipe mixer drain heater cooler filter boiler fan duct".split()  # noqa: SIM905
WITHOUT_WEIGHTS = ("bare", "igraph edgelist", "igraph adjacency")
NAMINGS = (lambda i: i, lambda i: i + 1, lambda i: f"n{i}", WORDS.__getitem__, lambda i: 7 * i + 90)


def random_network(seed):
    """Directed or not; with or without weights, self-loops and isolated nodes; named five ways."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 13))
    graph = nx.gnm_random_graph(n, int(rng.integers(5, 2 * n)), seed, directed=seed % 4 > 0)
    if rng.random() < 0.3:
        graph.add_edge(loop := int(rng.integers(n)), loop)
    if kind := rng.integers(3):
        for *_, data in graph.edges(data=True):
            data["weight"] = int(rng.integers(1, 10)) if kind == 1 else float(rng.normal())
    return nx.relabel_nodes(graph, NAMINGS[seed % len(NAMINGS)])


def expected(graph, holds):
    """The system that the file stands for. It cannot give back what it does not hold."""
    if "names" not in holds:
        graph = nx.convert_node_labels_to_integers(graph)
    if "isolated" not in holds:
        graph = graph.subgraph(node for node in graph if graph.degree(node))
    return System.from_networkx(graph)


def is_same(found, wanted, holds):
    if "names" not in holds and "isolated" in holds:
        return found.n == wanted.n and (found.A != wanted.A).nnz == 0
    return (set(found.equations), arcs_of(found)) == (set(wanted.equations), arcs_of(wanted))


def read_knowing(path, graph, name, **more):
    """Without options, except where another network would have given the very same bytes."""
    options = {"directed": graph.is_directed(), **more} if "lgl" in name else more
    first = read(path, **options)
    if "direction" not in WRITERS[name].holds and not graph.is_directed():
        options["directed"] = False
    has_numbered_columns = "bare arcs" in name and "header=False" not in name
    if has_numbered_columns and any(
        "as pandas does, pass --header" in note for note in first.notes
    ):
        options["header"] = True
    return read(path, **options) if options else first


def true_weights(graph, attribute="weight", default=None):
    """From the graph itself, by the names of the nodes. A weight of 0 is no arc."""
    edges = graph.to_directed().edges(data=attribute, default=default)
    return {(str(u), str(v)): weight for u, v, weight in edges if weight != 0}


def assert_same_weights(path, graph, name, found):
    """Some writers keep only six decimals."""
    if found.is_network:
        column = 3 if "weighted_edgelist" in name or "ncol" in name else "weight"
        if "header=False" in name:
            column = 3 + ("index=True" in name)
        found = read_knowing(path, graph, name, weights=column)
    values = weights_of(found)
    if "names" not in WRITERS[name].holds:
        graph = nx.convert_node_labels_to_integers(graph)
    if not found.is_network and "names" not in WRITERS[name].holds:
        values = {(str(j), str(i)): float(x) for i, j, x in found.values.A}
    assert values == pytest.approx(true_weights(graph), abs=1e-5), found.notes


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", WRITERS)
def test_it_is_read_back_the_same_or_refused(tmp_path, name):
    writer, n_read = WRITERS[name], 0
    is_slow = "savemat" in name or "hdf" in name  # read in a process of its own
    seeds = range(SEEDS // 6 if is_slow else SEEDS)
    for seed in seeds:
        graph, path = random_network(seed), tmp_path / f"{seed}{writer.suffix}"
        writer.write(graph, path)
        path = path if seed % 3 else path.rename(tmp_path / f"no-suffix-{seed}")
        try:
            found = read_knowing(path, graph, name)
        except InputError:
            continue
        assert is_same(found, expected(graph, writer.holds), writer.holds), (seed, found.notes)
        if nx.is_weighted(graph) and not any(each in name for each in WITHOUT_WEIGHTS):
            assert_same_weights(path, graph, name, found)
        n_read += 1
    assert not writer.is_read or 2 * n_read >= len(seeds)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        *(f"networkx {x}" for x in ("gexf", "gexf 1.1", "gml", "graphml, xml", "edgelist")),
        *("igraph gml", "igraph graphml", "pandas arcs, csv ',' index=False header=True"),
    ],
)
def test_an_attribute_is_read_by_its_own_name_with_its_default_or_refused(tmp_path, name):
    """Beside "flow" stands a "Flow". Every third network lacks a flow, and some give a default."""
    writer, keeps_defaults = WRITERS[name], "networkx gexf" in name or "networkx graphml" in name
    for seed in range(SEEDS):
        graph, rng = random_network(seed), np.random.default_rng(seed)
        for *_, data in graph.edges(data=True):
            data |= {"flow": float(rng.integers(4)), "Flow": float(rng.integers(4))}
        is_lacking, default = seed % 3 == 0, None
        if is_lacking:
            del graph.edges[list(graph.edges)[-1]]["flow"]
        if is_lacking and keeps_defaults and seed % 2:
            graph.graph["edge_default"] = {"flow": (default := float(seed // 3 - 1))}
        writer.write(graph, path := tmp_path / f"{seed}{writer.suffix}")
        options = {"weights": "flow", "directed": graph.is_directed()}
        options["format"] = "edges" if writer.holds == ARCS else None
        if is_lacking and default is None:
            with pytest.raises(InputError, match="the weight is missing"):
                read(path, **options)
        else:
            assert weights_of(read(path, **options)) == true_weights(graph, "flow", default), seed
