import numpy as np
import pytest

from mcp_ilp import LimitError, System, rank_test
from mcp_ilp.judges.rank import Instance
from tests.support import paper_example, spring


def test_known_answers():
    assert rank_test(paper_example()).n_inputs == 2
    assert rank_test(paper_example(["e1", "e3"])).reasons == ("matching",)
    assert rank_test(paper_example(["e2"])).reasons == ("reachability",)
    assert rank_test(spring()).n_inputs == 1
    assert rank_test(System(np.zeros((6, 6)))).n_inputs == 6
    assert rank_test(System([[0]], [[0]])).status == "singular"


@pytest.mark.parametrize("n", [1, 2, 3, 8, 9, 17])
def test_a_chain_is_controlled_from_the_input_downwards(n):
    chain = System(np.eye(n, k=-1))
    instance = Instance(chain.A, chain.F)
    assert [instance.uncontrollable_modes(np.eye(n, dtype=bool)[:, [i]]) for i in range(n)] == [
        *range(n)
    ]


def test_its_limit_names_the_alternative():
    with pytest.raises(LimitError, match="graph method"):
        rank_test(System(np.eye(1001)))
