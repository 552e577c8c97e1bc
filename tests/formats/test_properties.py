"""Each reader gives back what another library wrote, and survives damage to it."""

import csv
import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from mcp_ilp import InputError, System, read
from tests.support import arcs_of, dense, random_system

seeds = st.integers(0, 10**6)
names = st.lists(
    st.text("ab07 ,;'&<é-", min_size=1, max_size=5).map(str.strip).filter(str.strip),
    min_size=9,
    max_size=9,
    unique=True,
)


def write_edges(graph, path):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *graph.edges])


def write_npz(A, path):
    with open(path, "wb") as file:
        np.savez(file, A=A)


def write_mtx(A, path):
    with gzip.open(path, "wb") as file:
        scipy.io.mmwrite(file, sp.coo_array(A))


def write_xlsx(A, path):
    with open(path, "wb") as file:
        pd.DataFrame(A).to_excel(file, engine="openpyxl")


GRAPH_WRITERS = {
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "pajek": nx.write_pajek,
    "edges": write_edges,
}
MATRIX_WRITERS = {
    "mtx": write_mtx,
    "npz": write_npz,
    "text": lambda A, path: np.savetxt(path, A),
    "csv": lambda A, path: pd.DataFrame(A).to_csv(path, sep=";", decimal=","),
    "xlsx": write_xlsx,
    "matlab": lambda A, path: scipy.io.savemat(path, {"A": sp.csc_array(A)}, appendmat=False),
}


def random_values(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(4, 9)
    return rng.normal(size=(n, n)) * 10.0 ** rng.integers(-200, 200) * (rng.random((n, n)) < 0.4)


def random_graph(seed, labels):
    graph = nx.gnp_random_graph(9, 0.2, seed, directed=True)
    graph.add_edges_from((node, (node + 1) % 9) for node in range(9))
    return nx.relabel_nodes(graph, dict(enumerate(labels)))


@pytest.mark.parametrize("kind", GRAPH_WRITERS)
@given(seed=seeds, labels=names)
def test_networks_round_trip(tmp_path, kind, seed, labels):
    GRAPH_WRITERS[kind](graph := random_graph(seed, labels), tmp_path / "file")
    system = read(tmp_path / "file")
    assert (set(system.equations), arcs_of(system)) == (set(labels), set(graph.edges))


@pytest.mark.parametrize("kind", MATRIX_WRITERS)
def test_matrices_round_trip(tmp_path, kind):
    for seed in range(3 if kind == "matlab" else 25):
        MATRIX_WRITERS[kind](A := random_values(seed), tmp_path / "file")
        assert dense(read(tmp_path / "file").A) == (A != 0).tolist()


@given(seed=seeds, labels=st.lists(st.text(max_size=4), min_size=9, max_size=9, unique=True))
def test_a_saved_system_comes_back_whole(tmp_path, seed, labels):
    base, rng = random_system(seed), np.random.default_rng(seed)
    system = System(
        base.A,
        base.F if seed % 3 else None,
        base.forbidden_mask,
        equations=labels[: base.n],
        states=labels[::-1][: base.n],
        B=rng.random((base.n, seed % 4)) < 0.3,
        C=rng.random((2, base.n)) < 0.3 if seed % 5 else None,
    )
    for original in (system, system.dual([0])):
        original.save(tmp_path / "system.json")
        copy = read(tmp_path / "system.json")
        assert (copy, copy.assumed_identity) == (original, original.assumed_identity)


def damaged(data, rng):
    data, place = bytearray(data), int(rng.integers(len(data)))
    match rng.integers(4):
        case 0:
            del data[place:]
        case 1:
            del data[place : place + rng.integers(1, 12)]
        case 2:
            data[place] = rng.integers(256)
        case _:
            pieces = [
                b'"',
                b"\n",
                b",",
                b"-1",
                b"9" * 30,
                b"[",
                b"]",
                b"nan",
                b" ",
                b"\xff",
                b"null",
            ]
            data[place:place] = pieces[rng.integers(len(pieces))]
    return bytes(data)


@pytest.mark.parametrize("kind", [*GRAPH_WRITERS, *MATRIX_WRITERS, "json"])
@pytest.mark.processes
def test_damage_raises_only_our_own_error(tmp_path, kind):
    path, rng = tmp_path / "file", np.random.default_rng(0)
    if kind in GRAPH_WRITERS:
        GRAPH_WRITERS[kind](random_graph(0, "abcdefghi"), path)
    elif kind == "json":
        random_system(0).save(path)
    else:
        MATRIX_WRITERS[kind](random_values(0), path)
    whole = gzip.decompress(path.read_bytes()) if kind == "mtx" else path.read_bytes()
    messages = []
    for _ in range({"matlab": 4, "xlsx": 30}.get(kind, 150)):
        path.write_bytes(damaged(whole, rng))
        try:
            read(path)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all(str(path) in message for message in messages)
