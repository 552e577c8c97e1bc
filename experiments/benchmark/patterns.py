"""The patterns that the benchmark runs on. Each is a function of its size alone."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from mcp_ilp.problem.arrays import Sparse, entry_rows
from mcp_ilp.problem.patterns import from_entries, from_parts, identity

DATA = Path(os.environ.get("DATA") or Path(__file__).resolve().parents[3] / "shared" / "data")
WEB = DATA / "web-NotreDame.txt.gz"


def random_pattern(n: int, per_row: float, seed: int = 1) -> Sparse:
    """Entries at uniformly random places."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(n, size=(2, round(n * per_row)), dtype=np.int32)
    return from_entries(rows, columns, (n, n))


def scale_free(n: int, per_row: float) -> Sparse:
    """The static model of Goh, Kahng and Kim: row and column degrees have exponent 2.5."""
    rng = np.random.default_rng(1)
    ranks = (n * rng.random((2, round(n * per_row))) ** 3).astype(np.int32)
    return shuffled(from_entries(ranks[0], ranks[1], (n, n)))


def grid(n: int) -> Sparse:
    """The adjacency matrix of a square grid, with rows and columns shuffled."""
    side = round(n**0.5)
    path = sp.diags_array([np.ones(side - 1)] * 2, offsets=[-1, 1])
    entries = sp.kronsum(path, path, format="coo")
    return shuffled(from_entries(entries.row, entries.col, entries.shape))


def web(_n: int) -> Sparse:
    """The web graph of Notre Dame, with 325,729 nodes."""
    arcs = np.loadtxt(WEB, dtype=np.int32)
    size = int(arcs.max()) + 1
    return from_entries(arcs[:, 1], arcs[:, 0], (size, size))


def shuffled(pattern: Sparse, alike: bool = False) -> Sparse:
    """The pattern with rows and columns in random order: the same order if `alike`."""
    rng = np.random.default_rng(2)
    rows = rng.permutation(pattern.shape[0]).astype(np.int32)
    columns = rows if alike else rng.permutation(pattern.shape[1]).astype(np.int32)
    return from_entries(rows[entry_rows(pattern)], columns[pattern.indices], pattern.shape)


def chain(n: int) -> Sparse:
    """Each row holds its own column and the next; the last holds the first column alone.

    A greedy start leaves one augmenting path that runs through every row.
    """
    rows = np.arange(n - 1)
    return from_parts(n, (rows, rows), (rows, rows + 1), (np.array([n - 1]), np.array([0])))


def ladder(n: int) -> Sparse:
    """Rungs of two rows, each joined to its own rung's columns and to both of the next rung's.

    Two extra rows compete for the first rung, so that exponentially many alternating paths run
    into a dead end. The last two columns are empty.
    """
    rows, extra = np.arange(n - 2), np.array([n - 2, n - 1])
    inner = rows[:-2]
    onward = [(inner, inner - inner % 2 + step) for step in (2, 3)]
    return from_parts(n, (rows, rows), (rows, rows ^ 1), *onward, (extra, extra - (n - 2)))


def star(n: int) -> Sparse:
    """A hub that occurs in every equation and in whose equation every state occurs."""
    leaves, hub = np.arange(1, n), np.zeros(n - 1, dtype=np.int64)
    return from_parts(n, (hub, leaves), (leaves, hub))


def deep_order(n: int) -> Sparse:
    """Blocks of two equations, each fed by the two blocks after it."""
    rows = np.arange(n)
    return from_parts(n, (rows, rows ^ 1), (rows[:-2], rows[2:]), (rows[:-4], rows[4:]))


STANDARD: dict[str, Callable[[int], Sparse]] = {
    "random, 2 a row": lambda n: random_pattern(n, 2),
    "random, 3 a row": lambda n: random_pattern(n, 3),
    "random, 8 a row": lambda n: random_pattern(n, 8),
    "scale-free, 5 a row": lambda n: scale_free(n, 5),
    "grid, shuffled": grid,
    "web-NotreDame": web,
}

AWKWARD: dict[str, Callable[[int], Sparse]] = {
    "chain": chain,
    "dead-end ladder": ladder,
    "star": star,
    "separate blocks": identity,
    "deep DM order": deep_order,
}
