"""Whatever another library writes is read back as the same system, or refused."""

import os

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import InputError, System, read
from tests.formats.writers import WRITERS
from tests.support import arcs_of

SEEDS = int(os.environ.get("MCP_ILP_WRITER_SEEDS", "12"))
WORDS = "pump valve tank pipe mixer drain heater cooler filter boiler fan duct".split()  # noqa: SIM905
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


def read_knowing(path, graph, name):
    """Without options, except where another network would have given the very same bytes."""
    options = {"directed": graph.is_directed()} if "lgl" in name else {}
    first = read(path, **options)
    if "direction" not in WRITERS[name].holds and not graph.is_directed():
        options["directed"] = False
    has_numbered_columns = "bare arcs" in name and "header=False" not in name
    if has_numbered_columns and any(
        "as pandas does, pass --header" in note for note in first.notes
    ):
        options["header"] = True
    return read(path, **options) if options else first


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
        n_read += 1
    assert not writer.is_read or 2 * n_read >= len(seeds)
