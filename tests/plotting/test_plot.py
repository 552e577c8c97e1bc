import numpy as np
import pytest
from matplotlib.figure import Figure

from experiments.benchmark.patterns import random_pattern
from mcp_ilp import InputError, System, plot
from mcp_ilp.plotting.scene import FAULT
from tests.support import paper_example, random_system


def points(axes, label):
    [line] = [line for line in axes.lines if line.get_label() == label]
    return sorted(zip(line.get_ydata().tolist(), line.get_xdata().tolist(), strict=True))


def test_the_pattern_is_block_triangular_with_its_marks():
    axes = Figure().subplots()
    plot(paper_example(), ax=axes)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["e2", "e3", "e1", "e4", "e5"]
    assert points(axes, "s-arc (F)")[:4] == [(0, 0), (1, 1), (2, 1), (2, 2)]
    assert [row for row, _ in points(axes, "input enters")] == [0, 2]
    assert axes.images[0].get_array().ravel().tolist() == [0, 1, 0, 1, 0]


def test_the_blocks_at_fault_are_highlighted():
    from matplotlib.colors import same_color

    [axes] = plot(paper_example(["e2"]), view="blocks").axes
    marked = {t.get_text() for t in axes.texts if same_color(t.get_bbox_patch().get_ec(), FAULT)}
    assert marked == {"e2"}
    assert len(axes.patches) == 3


def test_every_status_size_and_name_can_be_drawn(tmp_path):
    singular = System([[1, 0, 0], [1, 0, 0], [0, 1, 1]], np.zeros((3, 3)))
    named = System([[0]], equations=[r"$\bad{$"], states=[r"$\bad{$"])
    for system in (singular, named, System(random_pattern(3000, 1.5)), random_system(3).dual()):
        figure = plot(system)
        figure.savefig(tmp_path / "picture.png", dpi=30)
        assert 1 <= len(figure.axes[1].texts) <= 2 * 70


def test_the_axes_must_fit_the_view():
    with pytest.raises(InputError, match="needs 2 axes"):
        plot(paper_example(), view="both", ax=Figure().subplots())
