"""Entries that a text file gives more than once."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context, Decimal
from functools import reduce

import numpy as np
import scipy.sparse as sp

from mcp_ilp.problem.arrays import Floats, Indices, Sparse

_WIDE = Context(prec=700, traps=[])  # holds any sum of floats


def sum_repeats(values: Floats, rows: Indices, columns: Indices, shape: tuple[int, int]) -> Sparse:
    """The matrix. Repeated entries add up as the decimals that they are.

    >>> float(sum_repeats(np.array([0.1, 0.2]), np.zeros(2, int), np.zeros(2, int), (1, 1)).data[0])
    0.3
    """
    places = rows.astype(np.int64) * shape[1] + columns
    if not (np.diff(np.sort(places)) == 0).any():
        return sp.coo_array((values, (rows, columns)), shape=shape)
    order = np.argsort(places, kind="stable")
    values, starts = values[order], np.flatnonzero(np.diff(places[order], prepend=-1))
    ends = np.append(starts[1:], len(values))
    with np.errstate(all="ignore"):
        sums = np.add.reduceat(values, starts)
    has_fractions = np.logical_or.reduceat(values != values.round(), starts)
    for group in np.flatnonzero(has_fractions & (ends - starts > 1)).tolist():
        terms = values[starts[group] : ends[group]]
        sums[group] = _sum(terms.real.tolist())
        if np.iscomplexobj(terms):
            sums[group] += 1j * _sum(terms.imag.tolist())
    return sp.coo_array((sums, (rows[order[starts]], columns[order[starts]])), shape=shape)


def _sum(terms: Iterable[float]) -> float:
    return float(reduce(_WIDE.add, (Decimal(repr(term)) for term in terms)))
