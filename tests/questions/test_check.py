from collections import Counter

import numpy as np
import pytest

from mcp_ilp import InputError, System, check
from tests.support import paper_example, random_system, spring


def test_both_methods_agree_on_random_inputs():
    verdicts = Counter()
    for seed in range(300):
        system, rng = random_system(seed), np.random.default_rng(seed)
        B = rng.random((system.n, rng.integers(4))) < 0.5
        graph, rank = check(system, B), check(system, B, "rank")
        for field in ("controllable", "singular", "missing_inputs", "forbidden_entered"):
            assert getattr(graph, field) == getattr(rank, field)
        verdicts[tuple(graph.at_fault)] += 1
    assert len(verdicts) == 5


def test_it_says_what_is_missing():
    result = check(paper_example(), [1, 0, 0, 0, 0])
    assert result.at_fault == {"matching": ["e2", "e3"], "reachability": ["e2", "e3"]}
    assert "It needs 1 more input, among the equations e2, e3" in str(result)
    assert "No input is connected to the dynamics of e2, e3" in str(result)
    assert check(paper_example(), [1, 0, 0, 0, 0], "rank").uncontrollable_modes == 2


def test_a_forbidden_entry_is_reported_beside_the_verdict():
    result = check(spring(), [0, 1, 0])
    assert (result.controllable, result.forbidden_entered) == (True, ["e2"])
    assert "Not admissible" in str(result)


def test_the_systems_own_matrix():
    system = System([[0, 1], [0, 0]], B=[0, 1], C=[0, 1])
    assert check(system).controllable
    assert not check(system.dual()).controllable
    with pytest.raises(InputError, match="no B of its own"):
        check(spring())
    with pytest.raises(InputError, match="B is 2 by 1, but this system needs 3 rows"):
        check(spring(), [[1], [0]])
