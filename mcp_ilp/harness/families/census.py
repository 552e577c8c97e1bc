"""Every problem of a given size, up to the order of the equations and of the states.

A problem's *code* holds the bits of `A` by rows, then those of `F`, then the forbidden flags.
"""

from __future__ import annotations

from functools import cache
from itertools import permutations, product

import numpy as np

from mcp_ilp.problem.arrays import Indices
from mcp_ilp.problem.system import System

LARGEST = 3  # n = 4 has 2^36 problems


@cache
def classes(n: int) -> list[tuple[int, int]]:
    """The smallest code in each class, with the size of the class."""
    cells = np.arange(n * n).reshape(n, n)
    smallest = np.arange(2 ** (2 * n * n + n))
    for rows, columns in product(permutations(range(n)), repeat=2):
        matrix, flags = _moved(cells[np.ix_(rows, columns)].ravel()), _moved(np.array(rows))
        image = flags[:, None, None] << 2 * n * n | matrix[:, None] << n * n | matrix
        np.minimum(smallest, image.ravel(), out=smallest)
    codes, sizes = np.unique(smallest, return_counts=True)
    return list(zip(codes.tolist(), sizes.tolist(), strict=True))


def decode(n: int, code: int) -> System:
    bits = (code >> np.arange(2 * n * n + n) & 1).astype(np.bool_)
    A, F, forbidden = np.split(bits, [n * n, 2 * n * n])
    return System(A.reshape(n, n), F.reshape(n, n), forbidden)


def _moved(places: Indices) -> Indices:
    """For every number of that many bits, the number with bit i moved to `places[i]`."""
    bits = np.arange(2 ** len(places))[:, None] >> np.arange(len(places)) & 1
    return np.asarray((bits << places).sum(axis=1))
