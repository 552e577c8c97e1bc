import pickle

import pytest

from mcp_ilp import InputError, read

FILES = {
    "Graphviz": "// a remark\nstrict digraph G {\n graph [rankdir=LR];\n a -> b;\n}\n",
    "UCINET DL": "dl n=3 format=edgelist1\ndata:\n1 2\n2 3\n3 1\n",
    "METIS": "% a ring\n4 4\n2 4\n1 3\n2 4\n1 3\n",
    "Harwell-Boeing": "title\n 3 1 1 1\nRUA  2  2  1  0\n(3I2) (1I2) (1E9.2)\n 1 2 2\n 2\n 1.0\n",
    "Octave": "# name: A\n# type: sparse matrix\n# nnz: 2\n# rows: 9\n# columns: 9\n2 1 5\n3 2 5\n",
    "netlist": "divider\nV1 in 0 5\nR1 in out 1k\nR2 out 0 2k\nC1 out 0 1u\n",
    "a netlist": "* filter\nR1 1 2 10\nR2 2 0 10\n.tran 1m 1\n.end\n",
    "Boolean rules": "a* = not b\nb* = a and c\nc* = a\n",
    "Boolean": "a, !b\nb, a&c\nc, a\n",
    "DIMACS": "c a remark\np edge 3 2\ne 1 2\ne 2 3\n",
    "adjacency list": "#script.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n1 2 3\n2 3 1\n3 1 2\n",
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
