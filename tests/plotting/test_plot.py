import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure

from experiments.benchmark.patterns import random_pattern
from mcp_ilp import InputError, LimitError, System, check, plot, repair, roles, solve
from mcp_ilp.plotting.layout import node_positions
from mcp_ilp.plotting.network import CYCLE, arcs_of
from mcp_ilp.plotting.scene import FAULT, INPUTS, Scene
from tests.support import paper_example, random_system, spring


def points(axes, label):
    """Row, column and colour of each marker."""
    lines = [line for line in axes.lines if line.get_label() == label]
    return sorted((y, x, line.get_color()) for line in lines for x, y in line.get_xydata().tolist())


def texts(labels):
    return [label.get_text() for label in labels]


def test_the_pattern_is_block_triangular_with_a_column_for_each_input():
    axes = Figure().subplots()
    plot(paper_example(), ax=axes)
    assert texts(axes.get_yticklabels()) == ["e2", "e3", "e1", "e4", "e5"]
    assert texts(axes.get_xticklabels())[5:] == ["u1", "u2"]
    assert [point[:2] for point in points(axes, "nonzero of F")] == [
        (0, 0), (1, 1), (2, 1), (2, 2), (3, 3)
    ]  # fmt: skip
    assert points(axes, "input enters") == [(0, 6, INPUTS[1]), (2, 5, INPUTS[0])]
    assert axes.images[0].get_array().ravel().tolist() == [0, 1, 0, 1, 0]


@pytest.mark.parametrize(("n", "inches", "names"), [(120, None, 120), (50, 8, 50), (50, 3, 1)])
def test_names_stay_while_they_fit_and_then_those_with_inputs(n, inches, names):
    axes = inches and Figure((inches, inches)).subplots()
    [axes] = plot(System(np.eye(n, k=-1)), view="pattern", ax=axes).axes
    assert texts(axes.get_yticklabels()) == [f"e{row + 1}" for row in range(names)]


def test_the_blocks_at_fault_are_highlighted():
    [axes] = plot(paper_example(["e2"]), view="blocks").axes
    marked = {t.get_text() for t in axes.texts if same_color(t.get_bbox_patch().get_ec(), FAULT)}
    assert marked == {"e2"}
    assert len(axes.patches) == 3


def test_one_box_gets_a_narrow_panel():
    pattern, blocks = plot(System(np.ones((4, 4)))).axes
    assert set(texts(blocks.texts)) == {"4 equations\n← u1"}
    assert blocks.get_position().width < pattern.get_position().width / 2


def test_the_network_has_a_path_from_each_input_and_cycles_for_the_rest():
    graph = nx.DiGraph(["ab", "bc", "ad", "de", "af", "fg", "gf"])
    system = System.from_networkx(graph, forbidden=["b"])
    name = system.equations
    arcs = arcs_of(Scene(system, solve(system)))
    assert {(name[arc.tail], name[arc.head]) for arc in arcs} == set(graph.edges)
    matched = {name[x.tail] + name[x.head]: x.colour for x in arcs if x.is_matched}
    assert matched == {"ab": INPUTS[0], "bc": INPUTS[0], "de": INPUTS[1], "fg": CYCLE, "gf": CYCLE}
    [axes] = plot(system, view="network").axes
    assert sorted(texts(axes.texts)) == [*"abcdefg", "u1", "u2"]


def test_a_sensors_network_keeps_the_arrows_of_the_system():
    system = System.from_networkx(nx.DiGraph(["ab"]))
    for each in (system, system.dual()):
        [axes] = plot(each, view="network").axes
        place = {text.get_text(): np.array(text.get_position()) for text in axes.texts}
        [arrow] = [x for x in axes.collections if x.get_zorder() == 4]
        assert np.dot([arrow.U[0], arrow.V[0]], place["b"] - place["a"]) > 0


def test_the_network_names_each_equations_state_and_marks_those_at_fault():
    [axes] = plot(spring(["e1", "e2", "e3"]), view="network").axes
    assert texts(axes.texts) == ["e1 (x)", "e2 (v)", "e3 (f)"]
    assert all(same_color(edge, FAULT) for edge in axes.collections[0].get_edgecolor())


def test_every_status_size_and_name_can_be_drawn(tmp_path):
    singular = System([[1, 0, 0], [1, 0, 0], [0, 1, 1]], np.zeros((3, 3)))
    named = System([[0]], equations=[r"$\bad{$"], states=[r"$\bad{$"])
    for system in (singular, named, System(random_pattern(3000, 1.5)), random_system(3).dual()):
        figure = plot(system)
        figure.savefig(tmp_path / "picture.png", dpi=30)
        assert 1 <= len(figure.axes[1].texts) <= 2 * 70
    for system in (singular, named, System(np.zeros((3, 3))), System([[1]], [[0]])):
        figure = plot(system, solve(system, sense="strong"), view="network")
        figure.savefig(tmp_path / "picture.png", dpi=30)
        assert len(figure.axes[0].collections[0].get_paths()) == system.n


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(InputError, match="needs 2 axes"):
        plot(paper_example(), view="both", ax=Figure().subplots())
    with pytest.raises(LimitError, match=r"at most 1,000 equations.*graphml"):
        plot(System(random_pattern(1001, 1)), view="network")


def test_a_result_must_be_one_for_this_system():
    system = paper_example()
    for result, message in (
        (solve(system.dual()), "for the dual of this system"),
        (solve(System(np.eye(5))), "a solution of this system"),
        (check(system, ["e5"]), "not Check"),
        (roles(system), "not DataFrame"),
    ):
        with pytest.raises(InputError, match=message):
            plot(system, result)


def test_a_repair_is_drawn_with_its_equations_allowed():
    [axes] = plot(closed := paper_example(["e2", "e4"]), repair(closed), view="pattern").axes
    assert axes.images[0].get_array().ravel().tolist() == [0, 0, 0, 1, 0]


def test_long_names_are_shortened_only_while_they_differ():
    names = [f"mitochondrial_{k}_ribosomal" for k in "12"] + ["a_long_name_like_no_other"]
    [axes] = plot(System(np.eye(3, k=-1), equations=names), view="pattern").axes
    assert texts(axes.get_yticklabels()) == [*names[:2], "a_long_n…o_other"]


def test_unconnected_parts_of_a_network_stand_apart():
    graph = nx.disjoint_union(nx.path_graph(3), nx.empty_graph(30))
    points = node_positions(nx.to_scipy_sparse_array(graph))
    low, high = points[:3].min(axis=0) - 1, points[:3].max(axis=0) + 1
    assert not ((low < points[3:]) & (points[3:] < high)).all(axis=1).any()
