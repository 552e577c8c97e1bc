import warnings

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


def test_a_verdict_is_true_only_if_it_says_yes():
    assert [bool(check(spring(), B)) for B in ([0, 0, 1], [0, 0, 0], [0, 1, 0])] == [
        True,
        False,
        False,
    ]
    assert cross_validate(spring())
    assert not cross_validate(spring(), time_limit=1e-9)


@pytest.mark.parametrize("make", [spring, lambda: solve(spring()), lambda: place(spring())])
def test_saving_under_the_name_of_another_format_warns(tmp_path, make):
    with pytest.warns(UserWarning, match=r"x\.csv is written as JSON") as caught:
        make().save(tmp_path / "x.csv")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        make().save(tmp_path / "x.json")
    assert (tmp_path / "x.csv").read_text() == (tmp_path / "x.json").read_text()
