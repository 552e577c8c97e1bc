from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from combinatorial import jit
from combinatorial.null_models import same_degrees, same_size
from combinatorial.pattern import as_pattern


def drawn(model, matrix, draws):
    patterns = model(as_pattern(matrix), draws, np.random.default_rng(0))
    return [each.to_scipy().astype(int).toarray() for each in patterns]


@pytest.mark.parametrize(
    ("model", "matrix", "count"),
    [(same_degrees, [[1, 1, 0], [0, 1, 1], [1, 0, 0]], 5), (same_size, [[1, 1, 0], [0, 0, 0]], 15)],
)
def test_every_pattern_is_equally_likely(model, matrix, count):
    seen = Counter(each.tobytes() for each in drawn(model, matrix, 1500))
    assert len(seen) == count
    assert chisquare(list(seen.values())).pvalue > 0.01


@pytest.mark.parametrize("density", [0, 0.1, 0.8, 1])
def test_the_degrees_or_the_size_stay_and_no_entry_repeats(density):
    matrix = np.random.default_rng(1).random((20, 20)) < density
    for each in drawn(same_degrees, matrix, 3):
        assert each.max() <= 1
        assert all((each.sum(axis) == matrix.sum(axis)).all() for axis in (0, 1))
        assert (each != matrix).any() == (0 < density < 1)
    assert {np.count_nonzero(each) for each in drawn(same_size, matrix, 3)} == {matrix.sum()}


def test_compiled_swaps_give_the_same_patterns():
    matrix = np.random.default_rng(1).random((30, 30)) < 0.2
    with jit.compiled(False):
        interpreted = drawn(same_degrees, matrix, 2)
    with jit.compiled():
        assert np.array_equal(drawn(same_degrees, matrix, 2), interpreted)
