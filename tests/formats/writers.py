"""Every way in which NetworkX, igraph, SciPy and pandas write a network to a file."""

import json
import pickle
import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import product
from typing import NamedTuple

import igraph
import networkx as nx
import pandas as pd
import scipy.io
import scipy.sparse as sp
from networkx.readwrite import p2g


class Writer(NamedTuple):
    write: Callable
    suffix: str
    holds: str = ""  # which of direction, isolated nodes and names the file keeps
    is_read: bool = False  # in most cases; the others may all be refused


ALL, ARCS, MATRIX = "direction isolated names", "names", "direction isolated"


def matrix(graph):
    """By this project's convention: row i is the equation of node i."""
    return nx.to_numpy_array(graph).T


def as_igraph(graph):
    named = nx.relabel_nodes(graph, str)
    return igraph.Graph.from_networkx(named, vertex_attr_hashable="name")


def by_igraph(method, **options):
    def write(graph, path):
        converted = as_igraph(graph)
        if method == "write_dimacs":
            options.update(source=0, target=1, capacity=[1] * converted.ecount())
        getattr(converted, method)(str(path), **options)

    return write


def as_text(generate):
    return lambda graph, path: path.write_text(generate(graph), encoding="utf-8")


def in_binary(write):
    """For writers that would add a suffix to a name."""

    def to_file(graph, path):
        with path.open("wb") as file:
            write(graph, file)

    return to_file


def in_text(write):
    def to_file(graph, path):
        with path.open("w", encoding="utf-8") as file:
            write(graph, file)

    return to_file


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


def write_sql(frame, path):
    with closing(sqlite3.connect(path)) as connection:
        frame.to_sql("t", connection)


def write_netcdf(graph, path):
    with scipy.io.netcdf_file(path, "w") as file:
        file.createDimension("n", len(graph))
        file.createVariable("A", "d", ("n", "n"))[:] = matrix(graph)


def write_fortran(graph, path):
    with scipy.io.FortranFile(path, "w") as file:
        file.write_record(matrix(graph))


NETWORKX = {
    "adjlist": Writer(nx.write_adjlist, ".adjlist"),
    "multiline_adjlist": Writer(nx.write_multiline_adjlist, ".txt"),
    "edgelist": Writer(nx.write_edgelist, ".edgelist", ARCS, True),
    "edgelist, bare": Writer(partial(nx.write_edgelist, data=False), ".txt", ARCS, True),
    "edgelist, commas": Writer(partial(nx.write_edgelist, delimiter=","), ".csv", ARCS),
    "weighted_edgelist": Writer(nx.write_weighted_edgelist, ".txt", ARCS, True),
    "gexf": Writer(nx.write_gexf, ".gexf", ALL, True),
    "gexf 1.1": Writer(partial(nx.write_gexf, version="1.1draft"), ".gexf", ALL, True),
    "gml": Writer(nx.write_gml, ".gml", ALL, True),
    "graphml, lxml": Writer(nx.write_graphml_lxml, ".graphml", ALL, True),
    "graphml, xml": Writer(nx.write_graphml_xml, ".graphml", ALL, True),
    "pajek": Writer(nx.write_pajek, ".net", ALL, True),
    "graph6": Writer(lambda g, path: nx.write_graph6(numbered(simple(g)), path), ".g6"),
    "graph6, bare": Writer(
        lambda g, path: nx.write_graph6(numbered(simple(g)), path, header=False), ".g6"
    ),
    "sparse6": Writer(lambda g, path: nx.write_sparse6(numbered(simple(g)), path), ".s6"),
    "network_text": Writer(in_text(nx.write_network_text), ".txt"),
    "network_text, ascii": Writer(in_text(partial(nx.write_network_text, ascii_only=True)), ".txt"),
    "latex": Writer(as_text(nx.to_latex), ".tex"),
    "dot": Writer(nx.nx_pydot.write_dot, ".dot"),
    "p2g": Writer(in_binary(p2g.write_p2g), ".p2g"),
    "node_link": Writer(
        as_text(lambda g: json.dumps(nx.node_link_data(g, edges="links"))), ".json"
    ),
    "adjacency_data": Writer(as_text(lambda g: json.dumps(nx.adjacency_data(g))), ".json"),
    "cytoscape": Writer(as_text(lambda g: json.dumps(nx.cytoscape_data(g))), ".cyjs"),
    "dict_of_lists": Writer(as_text(lambda g: json.dumps(nx.to_dict_of_lists(g))), ".json"),
    "pickle": Writer(in_binary(pickle.dump), ".gpickle"),
}
IGRAPH = {
    # Its rows are sources, so it is the matrix of the reversed network.
    "adjacency": Writer(
        lambda g, path: by_igraph("write_adjacency")(reverse(g), path), ".adj", MATRIX, True
    ),
    "dimacs": Writer(by_igraph("write_dimacs"), ".max"),
    "dot": Writer(by_igraph("write_dot"), ".dot"),
    "edgelist": Writer(by_igraph("write_edgelist"), ".txt", "", True),
    "gml": Writer(by_igraph("write_gml"), ".gml", ALL, True),
    "graphml": Writer(by_igraph("write_graphml"), ".graphml", ALL, True),
    "graphmlz": Writer(by_igraph("write_graphmlz"), ".graphmlz", ALL, True),
    "leda": Writer(by_igraph("write_leda"), ".gw"),
    "lgl": Writer(by_igraph("write_lgl"), ".lgl", "isolated names", True),
    "ncol": Writer(by_igraph("write_ncol"), ".ncol", ARCS, True),
    "pajek": Writer(by_igraph("write_pajek"), ".net", ALL, True),
    "pickle": Writer(by_igraph("write_pickle"), ".pickle"),
    "picklez": Writer(by_igraph("write_picklez"), ".picklez"),
    "svg": Writer(by_igraph("write_svg", layout="circle"), ".svg"),
    "edge_dataframe": Writer(
        lambda g, path: as_igraph(g).get_edge_dataframe().to_csv(path), ".csv", "", True
    ),
    "vertex_dataframe": Writer(
        lambda g, path: as_igraph(g).get_vertex_dataframe().to_csv(path), ".csv"
    ),
}
SCIPY = {
    "mmwrite": Writer(
        in_binary(lambda g, f: scipy.io.mmwrite(f, sp.coo_array(matrix(g)))), ".mtx", MATRIX, True
    ),
    "mmwrite, dense": Writer(
        in_binary(lambda g, f: scipy.io.mmwrite(f, matrix(g))), ".mtx", MATRIX, True
    ),
    "save_npz": Writer(
        in_binary(lambda g, f: sp.save_npz(f, sp.csr_array(matrix(g)))), ".npz", MATRIX, True
    ),
    "savemat": Writer(
        in_binary(
            lambda g, f: scipy.io.savemat(f, {"W": sp.csc_array(matrix(g))}, do_compression=True)
        ),
        ".mat",
        MATRIX,
        True,
    ),
    "savemat 4": Writer(
        in_binary(lambda g, f: scipy.io.savemat(f, {"A": matrix(g)}, format="4")), ".mat", MATRIX
    ),
    "hb_write": Writer(in_text(lambda g, f: scipy.io.hb_write(f, sp.csc_array(matrix(g)))), ".rua"),
    "netcdf": Writer(write_netcdf, ".nc"),
    "fortran": Writer(write_fortran, ".bin"),
}

FRAMES = {
    "arcs": (nx.to_pandas_edgelist, ARCS),
    "bare arcs": (lambda g: pd.DataFrame(list(g.edges)), ARCS),
    "adjacency": (lambda g: nx.to_pandas_adjacency(g, nodelist=list(g)).T, ALL),
}
PANDAS_METHODS = {
    **{
        f"csv {separator!r} index={index} header={header}": (
            partial(pd.DataFrame.to_csv, sep=separator, index=index, header=header),
            ".csv",
        )
        for separator, index, header in product(",\t ", (True, False), (True, False))
    },
    **{
        f"{method} index={index}": (
            partial(getattr(pd.DataFrame, f"to_{method}"), index=index),
            ".txt",
        )
        for method, index in product(("string", "markdown"), (True, False))
    },
    **{
        f"json {orient}": (partial(pd.DataFrame.to_json, orient=orient), ".json")
        for orient in ("split", "records", "index", "columns", "values", "table")
    },
    "json lines": (partial(pd.DataFrame.to_json, orient="records", lines=True), ".jsonl"),
    "excel, openpyxl": (partial(pd.DataFrame.to_excel, engine="openpyxl"), ".xlsx"),
    "excel, xlsxwriter": (
        partial(pd.DataFrame.to_excel, engine="xlsxwriter", index=False),
        ".xlsx",
    ),
    "excel, odf": (partial(pd.DataFrame.to_excel, engine="odf"), ".ods"),
    "html": (pd.DataFrame.to_html, ".html"),
    "latex": (pd.DataFrame.to_latex, ".tex"),
    "pickle": (pd.DataFrame.to_pickle, ".pkl"),
    "sql": (write_sql, ".db"),
    **{
        method: (
            lambda frame, path, method=method, options=options: getattr(
                frame.add_prefix("c").reset_index(), f"to_{method}"
            )(path, **options),
            f".{method}",
        )
        for method, options in {
            "xml": {},
            "parquet": {},
            "feather": {},
            "orc": {},
            "stata": {},
            "hdf": {"key": "t"},
        }.items()
    },
}


def by_pandas(kind, method):
    (make, holds), (write, suffix) = FRAMES[kind], PANDAS_METHODS[method]
    without_names = ("index=False", "xlsxwriter", "header=False", "json values")
    if kind == "adjacency" and any(each in method for each in without_names):
        holds = MATRIX
    is_read = method.startswith(("csv ',' index=True header=True", "excel, openpyxl"))
    return Writer(lambda graph, path: write(make(graph), path), suffix, holds, is_read)


def simple(graph):
    plain = nx.Graph(graph)
    plain.remove_edges_from(list(nx.selfloop_edges(plain)))
    return plain


def reverse(graph):
    return graph.reverse() if graph.is_directed() else graph


WRITERS = {
    **{f"networkx {name}": writer for name, writer in NETWORKX.items()},
    **{f"igraph {name}": writer for name, writer in IGRAPH.items()},
    **{f"scipy {name}": writer for name, writer in SCIPY.items()},
    **{
        f"pandas {kind}, {method}": by_pandas(kind, method)
        for kind, method in product(FRAMES, PANDAS_METHODS)
    },
}
