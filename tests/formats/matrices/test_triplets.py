import pytest

from mcp_ilp import InputError, LimitError, read
from tests.support import dense

EXPECTED = [[0, 0, 0], [1, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "2 1 0.5\n3 3 0\n",
        "3 3 0\n2 1 0.5\n",
        "3 3 1\n2 1 -7\n",
        "3 3\n2 1 5\n",
        "3\n2 1\n",
        "3 3\n2 1 5\n0 0 0\n",
        "value,row,col\n5,2,1\n0,3,3\n",
        "3 3 1\n2 1\n",
        "1,0,1e-400\n2,2,0\n",
        "row;col;value\n2;1;0,5\n3;1;2\n3;1;-2\n",
        "column,row,value\n1,2,1\n3,3,0\n",
        "  2.0000000e+00  1.0000000e+00  0 1\n  3.0000000e+00  3.0000000e+00  0 0\n",
    ],
)
def test_one_matrix_in_many_forms(save, content):
    assert dense(read(save(content), format="triplets").A) == EXPECTED


def test_A_and_F_count_alike_and_have_one_size(save):
    system = read(save("1 0 5\n"), save("1 1 1\n2 2 1\n", "F"), format="triplets")
    assert (dense(system.A), system.F.diagonal().tolist()) == (EXPECTED, [0, 1, 1])
    assert "rows and columns count from 0" in system.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2 1\n2 x 1\n", "line 2: 'x' is not the number of a row"),
        ("1 2 1\n2 1 nan\n", "line 2: the value 'nan'"),
        ("1 2 1\n2 1 1\n2 2\n", "line 3: expected a row, a column and a value"),
        ("2 2\n3 1 1\n", "outside the size 2 by 2"),
        ("row col\n", "line 1: 'row' is not the number"),
    ],
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content), format="triplets")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("1 2 1\n99999999 99999999 0\n", {"format": "triplets"}),
        ("%%MatrixMarket matrix coordinate real general\n99999999 99999999 1\n1 2 1\n", {}),
        ("*Vertices 99999999\n*Arcs\n1 2\n", {}),
    ],
)
def test_a_few_bytes_cannot_declare_a_huge_system(save, content, options):
    with pytest.raises(LimitError, match="declares 99,999,999 equations"):
        read(save(content), **options)
