import pytest

from mcp_ilp import System, check, cross_validate, place, rank_test, repair, solve
from mcp_ilp.harness import Study
from tests.support import paper_example, spring


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: solve(spring()), "Optimal: n_D = 1, the fewest inputs.\n  u1 enters e3"),
        (lambda: check(spring(), [0, 0, 1]), "Structurally controllable with this B"),
        (lambda: place(spring()), "Optimal: actuate 1 equation: e3"),
        (lambda: repair(spring()), "Optimal: the system is feasible as it is."),
        (lambda: cross_validate(paper_example()), "u2 enters e2\nThe back ends agree on n_D = 2"),
        (lambda: rank_test(paper_example()), "Optimal by the rank test: n_D = 2."),
        (lambda: rank_test(paper_example(["e2"])), "(reachability).\n  Some dynamics are out"),
        (lambda: rank_test(System([[0]], [[0]])), "Singular by the rank test"),
        (
            lambda: Study(family="layered", n=[5, 9], trials=2),
            "solve 12 systems, seed 0\n  layered",
        ),
        (lambda: Study(family="census", n=2), "census: 288 systems\n    n = 2"),
    ],
)
def test_it_prints_as_a_report(make, text):
    result = make()
    assert text in str(result)
    assert f"<b>{str(result).splitlines()[0]}</b>" in result._repr_html_()
    assert len(repr(result)) < 100
