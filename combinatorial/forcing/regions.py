"""Cut layers into regions, whose prices add up to a lower bound.

If all rows outside a region were closed, it would still need some of its own rows bought.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from combinatorial.forcing.layer import Layer
from combinatorial.pattern import Index

LONGEST = 30  # entries of a column that says which rows belong together


def cut(layers: Sequence[Layer], most_rows: int, random: np.random.Generator) -> list[Layer]:
    """The layers with a copy of each column for each region, so that these share none."""
    region, parts = _regions(layers, most_rows, random), []
    for layer in layers:
        entries = layer.matrix.tocoo()
        keys = entries.col.astype(np.int64) * layer.n + region[entries.row]
        copies, columns = np.unique(keys, return_inverse=True)
        matrix = sp.csr_array((entries.data, (entries.row, columns)), (layer.n, len(copies)))
        parts.append(Layer(matrix, layer.is_open))
    return parts


def _regions(layers: Sequence[Layer], most_rows: int, random: np.random.Generator) -> Index:
    """Join regions two by two, first those that share the most columns for their size."""
    members = sp.hstack([layer.matrix != 0 for layer in layers], format="csc").astype(np.float64)
    members = members[:, np.flatnonzero(np.diff(members.indptr) <= LONGEST)]
    shared = sp.triu(members @ members.T, 1, format="coo")
    region = np.arange(n := layers[0].n, dtype=np.int32)
    while True:
        ends = np.sort([region[shared.row], region[shared.col]], axis=0)
        links, sizes = sp.coo_array((shared.data, tuple(ends)), (n, n)), np.bincount(region)
        links.sum_duplicates()
        fits = (links.row != links.col) & (sizes[links.row] + sizes[links.col] <= most_rows)
        if not fits.any():
            return region
        left, right = links.row[fits], links.col[fits]
        pull = links.data[fits] / (sizes[left] * sizes[right]) * random.uniform(1, 2, len(left))
        joined, is_taken = np.arange(n, dtype=np.int32), [False] * n
        strongest = np.argsort(-pull)[: 1 + len(pull) // 4]
        for one, other in zip(left[strongest].tolist(), right[strongest].tolist(), strict=True):
            if not (is_taken[one] or is_taken[other]):
                joined[other], is_taken[one], is_taken[other] = one, True, True
        region = joined[region]
