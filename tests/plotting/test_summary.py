from collections import Counter

import networkx as nx
import numpy as np
import pytest

from mcp_ilp import System, plot, read, solve
from mcp_ilp.plotting.scene import Scene
from mcp_ilp.plotting.summary import ACTUATED, UNREACHED, summarise
from tests.support import DATA, needs_data, random_system


def downstream(graph, starts):
    return set(starts).union(*(nx.descendants(graph, start) for start in starts))


def shown_and_real(system):
    """The rows to which the arrows lead from an input, and those that an input does reach."""
    solution = solve(system)
    boxes, arrows = summarise(Scene(system, solution))
    assert sorted(np.concatenate([box.rows for box in boxes])) == list(range(system.n))
    drawn = nx.DiGraph(arrows)
    drawn.add_nodes_from(range(len(boxes)))
    shown = downstream(drawn, [i for i, box in enumerate(boxes) if box.kind & ACTUATED])
    if shown:
        assert shown == {i for i, box in enumerate(boxes) if not box.kind & UNREACHED}

    pencil = (system.A + system.F).toarray()[:, solution.certificate.pencil_matching]
    feeds = nx.from_numpy_array(pencil.T, create_using=nx.DiGraph)
    real = downstream(feeds, solution.B.nonzero()[0].tolist())
    return {row for i in shown for row in boxes[i].rows.tolist()}, real, boxes


def test_the_arrows_lead_to_exactly_the_blocks_that_are_reached():
    seen = Counter()
    for seed in range(150):
        system = random_system(seed, 70).with_forbidden()
        if seed % 2:  # a deep order
            A = np.tril(np.random.default_rng(seed).random((system.n,) * 2) < 4 / system.n)
            system = System(A | np.eye(system.n, dtype=bool), np.diag(A.sum(axis=1) % 3 > 0))
        if solve(system).status == "optimal":
            shown, real, boxes = shown_and_real(system)
            assert shown == real, seed
            seen[any(box.n_blocks > 1 for box in boxes), len(real) < system.n] += 1
    assert seen[True, True] > 15
    assert len(seen) == 4


@needs_data
def test_ythan_is_shown_as_reached_with_every_arrow_drawn():
    system = read(DATA / "Ythan.net")
    assert shown_and_real(system)[0] == set(range(system.n))
    [axes] = plot(system, view="blocks").axes
    assert len(axes.patches) == len(summarise(Scene(system, solve(system))).arrows)


@pytest.mark.parametrize("seed", range(4))
def test_no_line_touches_a_box_at_which_it_does_not_end(seed):
    system = System.from_networkx(
        nx.gnm_random_graph(12 + 9 * seed, 15 + 11 * seed, seed + 3, True)
    )
    figure = plot(system.dual() if seed % 2 else system, view="blocks")
    figure.draw_without_rendering()
    [axes] = figure.axes
    assert len(axes.lines) >= 4
    for line in axes.lines:
        path = line.get_transform().transform_path(line.get_path())
        touched = [
            path.intersects_bbox(x.get_bbox_patch().get_window_extent(), filled=False)
            for x in axes.texts
        ]
        assert sum(touched) == 2
