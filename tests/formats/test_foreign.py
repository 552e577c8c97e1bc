import pickle
import zipfile

import numpy as np
import pytest
import scipy.io

from mcp_ilp import InputError, read, solve

FILES = {
    "Graphviz": "// a remark\nstrict digraph G {\n graph [rankdir=LR];\n a -> b;\n}\n",
    "UCINET DL": "dl n=3 format=edgelist1\ndata:\n1 2\n2 3\n3 1\n",
    "METIS": "% a ring\n4 4\n2 4\n1 3\n2 4\n1 3\n",
    "Harwell-Boeing": "title\n 3 1 1 1\nRUA  2  2  1  0\n(3I2) (1I2) (1E9.2)\n 1 2 2\n 2\n 1.0\n",
    "Octave": "# name: A\n# type: sparse matrix\n# nnz: 2\n# rows: 9\n# columns: 9\n2 1 5\n3 2 5\n",
    "logic gates": ".model and\n.inputs a b\n.outputs c\n.names a b c\n11 1\n.end\n",
    "Boolean rules": "a* = not b\nb* = a and c\nc* = a\n",
    "Boolean": "a, !b\nb, a&c\nc, a\n",
    "DIMACS": "c a remark\np edge 3 2\ne 1 2\ne 2 3\n",
    "adjacency list": "#script.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n1 2 3\n2 3 1\n3 1 2\n",
    "PACE": "c a remark\np ds 4 3\n1 2\n1 3\n3 4\n",
    "or PACE": "p tw 4 3\t\n1 2\n1 3\n3 4\n",
    "SBML": '<?xml version="1.0"?>\n<sbml level="3"><model id="m"/></sbml>',
    "FMI": '<?xml version="1.0"?>\n<fmiModelDescription fmiVersion="2.0"></fmiModelDescription>',
    "MATPOWER": "function mpc = case2\nmpc.baseMVA = 100;\nmpc.branch = [\n1 2 0.1;\n];\n",
    "truth tables": "# genes\n.v 2\n\n.n 1 1 2\n0 1\n\n.n 2 1 1\n1 1\n",
    "GDF": "nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n",
    "Mermaid": "graph TD\na --> b\nb --> c\n",
    "XML": '<graph label="x"><node id="1"/></graph>',
    "pickle": pickle.dumps([[0, 1], [1, 0]]),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "options", [{}, {"header": True}, {"lone_nodes": True}, {"columns": [1, 2]}]
)
def test_it_is_refused_by_name_with_a_way_to_convert_it(save, name, options):
    with pytest.raises(InputError, match=f"this looks like .*{name}.*, which is not read; ."):
        read(save(FILES[name]), **options)


def test_one_dense_matrix_under_octaves_comments_is_still_read(save):
    text = "# name: A\n# type: matrix\n# rows: 3\n# columns: 3\n 0 1 0\n 0 0 1\n 1 0 0\n"
    assert read(save(text)).A.nnz == 3


def test_models_in_containers_are_named_too(tmp_path):
    with zipfile.ZipFile(tmp_path / "tank.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", FILES["FMI"])
        archive.writestr("binaries/linux64/tank.so", b"\0")
    with pytest.raises(InputError, match=r"an FMI model.*PyFMI"):
        read(tmp_path / "tank.fmu")
    case = {"baseMVA": 100, "bus": np.ones((13, 13)), "branch": np.ones((5, 13))}
    scipy.io.savemat(tmp_path / "case.mat", {"mpc": case})
    with pytest.raises(InputError, match=r"a MATPOWER case.*mpc\.branch") as refusal:
        read(tmp_path / "case.mat")
    assert "--var" not in str(refusal.value)


def test_the_advice_on_a_pace_file_gives_its_undirected_graph(save):
    with pytest.raises(InputError, match=r"'# Nodes: N Edges: M'.*'# Undirected graph'"):
        read(save("p tw 6 4\n1 2\n1 3\n2 4\n3 5\n"))
    system = read(save("# Undirected graph\n# Nodes: 6 Edges: 4\n1 2\n1 3\n2 4\n3 5\n"))
    assert (system.n, solve(system).n_inputs) == (6, 2)


def test_an_arc_from_a_node_called_p_is_no_problem_line(save):
    assert read(save("p q 5 4\nq r 1 2\nr p 3 3\n")).A.nnz == 3
