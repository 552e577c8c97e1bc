import pytest

from mcp_ilp import InputError, System, read
from mcp_ilp.formats.lists.costs import read_costs
from mcp_ilp.formats.lists.equations import apply_lists
from mcp_ilp.problem.costs import cost_vector
from tests.support import paper_example, spring

SYSTEM = paper_example([])


@pytest.mark.parametrize("text", ["e3,e4", " e4, 3,", "3-4", '"e3",e4,e4'])
def test_a_typed_list(text):
    assert apply_lists(SYSTEM, text, None).forbidden == ["e3", "e4"]
    assert apply_lists(SYSTEM, None, text).forbidden == ["e1", "e2", "e5"]


@pytest.mark.parametrize(
    "content",
    [
        "e3\ne4\n",
        "e3 e4",
        "3;4\r\n",
        "# remark\n\ne3,\ne4,\n",
        "Forbidden equations\ne3\ne4\n",
        "My list\nwhy,equation\nkinematic,e3\nlaw,e4\n",
        "e3\r\ne4".encode("utf-16"),
        '["e3", "e4"]',
        "[3, 4]",
        "id,equation\n1,e3\n2,e4\n",
        "Var1\n   3.0000000e+00\n   4.0000000e+00\n",
    ],
)
def test_a_list_in_a_file(save, content):
    assert apply_lists(SYSTEM, f"@{save(content)}", None).forbidden == ["e3", "e4"]


def test_names_with_spaces_and_commas(save):
    system = System(SYSTEM.A, equations=["a b", "a", "b", "c, d", "#e"])
    path = save("a b\nc, d\n#e\n")
    assert apply_lists(system, f"@{path}", None).forbidden == ["a b", "c, d", "#e"]


def test_groups():
    system = System(spring().A, spring().F, ["e1"], B=[0, 1, 0])
    expected = {":differential": ["e1", "e2"], ":algebraic": ["e3"], ":actuated": ["e2"], "": []}
    for text, names in {**expected, ":forbidden,3": ["e1", "e3"]}.items():
        assert apply_lists(system, text, None).forbidden == names
    assert "replaces the file's own" in apply_lists(system, "e2", None).notes[-1]


def test_in_a_network_a_number_is_a_node(save):
    assert apply_lists(read(save("5 1\n1 9\n9 5\n")), "5", None).forbidden == ["5"]
    with pytest.raises(InputError, match="no equation is named '1'"):
        apply_lists(read(save("a b\n")), "1", None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0", "rows run from 1 to 5"),
        ("e9", "'e9'"),
        (":odd", "groups are"),
        (":actuated", "needs a B"),
    ],
)
def test_a_bad_list(text, message):
    with pytest.raises(InputError, match=message):
        apply_lists(SYSTEM, text, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("equation,is_forbidden\ne1,FALSE\ne2,TRUE\n", "'is_forbidden' holds flags"),
        ("1,e3\n2,e4\n", "names and numbers share a line"),
        ("allowed\ne1\n", "did you mean --allow"),
    ],
)
def test_a_table_that_is_more_than_a_list(save, content, message):
    with pytest.raises(InputError, match=f"line 1: .*{message}"):
        apply_lists(SYSTEM, f"@{save(content)}", None)


def test_a_mistyped_first_line_is_not_taken_for_a_heading(save):
    with pytest.raises(InputError, match=r"line 1: no equation is named 'E3'"):
        apply_lists(SYSTEM, f"@{save('E3' + chr(10) + 'e4')}", None)


@pytest.mark.parametrize(
    "content",
    [
        "e1,1.5\ne2,2\ne3,0\n",
        "equation;cost\ne3;0\ne1;1,5\ne2;2\n",
        "Prices\ncost,note,name\n1.5,x,e1\n2,,e2\n0,y,e3\n",
        "1 1.5\n2 2\n3 0\n",
        "id,equation,weight_kg,cost\n1,e2,7,2\n2,e1,7,1.5\n3,e3,7,0\n",
        ",0\ne1,1.5\ne2,2\ne3,0\n",
        "1.5,2,0\n",
        "[1.5, 2, 0]",
        "cost\n1.5\n2\n0\n",
        '{"e1": 1.5, "e2": 2, "e3": 0}',
    ],
)
def test_a_cost_file(save, content):
    system = spring([])
    assert cost_vector(system, read_costs(system, save(content))).tolist() == [1.5, 2, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("e1,1\ne2,-2\ne3,1\n", "'e2' is -2"),
        ("e1,1\ne2,\ne3,1\n", "'e2' is missing"),
        ("e1,1\ne3,1\n", "'e2' is missing"),
        ("e1,cheap\ne2,1\ne3,1\n", "'e1' is 'cheap'"),
        ("e1;1\ne2;1,234\ne3;1\n", "line 2: the cost of equation 'e2' .* ambiguous"),
        ("e1,1\ne2,1,5\ne3,1\n", "line 2: expected 2 cells for 'e2'"),
        ("e1;1.500\ne2;900\ne3;1\n", "'e1' .* ambiguous"),
        ("name,cost 2020,cost 2021\ne1,1,2\n", "line 1: head one column"),
        ('{"e1": 1, "1": 5}', "'e1' is given twice"),
        ("e1,1\ne1,2\n", "line 2: .*'e1' is given twice"),
    ],
)
def test_a_bad_cost_file_names_the_equation(save, content, message):
    with pytest.raises(InputError, match=message):
        cost_vector(spring([]), read_costs(spring([]), save(content)))


def test_a_column_of_ids_is_no_column_of_flags(save):
    path = save("id,equation\n1,e3\n")
    assert apply_lists(SYSTEM, f"@{path}", None).forbidden == ["e3"]
