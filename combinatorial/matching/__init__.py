"""Maximum bipartite matching: fast heuristics under a budget, then Hopcroft-Karp.

No one method is best on every pattern. The heuristics spend O(|E| sqrt |V|) at most, so the bound
of Hopcroft and Karp holds for the whole.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from combinatorial.matching.breadth_first import breadth_first
from combinatorial.matching.hopcroft_karp import hopcroft_karp
from combinatorial.matching.karp_sipser import karp_sipser
from combinatorial.matching.push_relabel import push_relabel
from combinatorial.pattern import Index, Matching, Pattern, as_pattern

NEAR = 4_096  # columns this close to each other tend to be in the cache together


class Budget(NamedTuple):
    """What the heuristics may spend before Hopcroft-Karp takes over."""

    search_steps: int  # edges that the row-by-row searches may follow
    relabel_rounds: int  # rounds of push-relabel, each linear in the pattern's size

    @classmethod
    def for_pattern(cls, pattern: Pattern) -> Budget:
        return cls(3 * pattern.size, math.isqrt(pattern.n_rows + pattern.n_columns))


def maximum_matching(pattern: Any) -> Index:
    """Find a maximum matching of rows and columns.

    Its size is unique. Which one is found depends on the pattern alone.

    Parameters
    ----------
    pattern : matrix
        Dense or sparse, square or rectangular.

    Returns
    -------
    ndarray
        Each row's column, or -1.

    Examples
    --------
    >>> from combinatorial import maximum_matching
    >>> maximum_matching([[1, 1], [1, 0], [1, 0]]).tolist()
    [1, 0, -1]
    """
    return match(as_pattern(pattern)).column_of


def match(pattern: Pattern, budget: Budget | None = None) -> Matching:
    """A maximum matching."""
    budget = budget or Budget.for_pattern(pattern)
    if _is_local(pattern):
        matching = Matching.empty(pattern)
        if breadth_first(pattern, matching, budget.search_steps):
            return matching
    matching, core_by_column, free_rows = karp_sipser(pattern)
    if not push_relabel(pattern, core_by_column, matching, free_rows, budget.relabel_rounds):
        hopcroft_karp(pattern, matching)
    return matching


def extend(pattern: Pattern, matching: Matching, budget: Budget | None = None) -> None:
    """Grow `matching` to a maximum one. Every matched column stays matched."""
    budget = budget or Budget.for_pattern(pattern)
    if _is_local(pattern) and breadth_first(pattern, matching, budget.search_steps):
        return
    by_column = pattern.transposed()
    if not push_relabel(pattern, by_column, matching, matching.free_rows, budget.relabel_rounds):
        hopcroft_karp(pattern, matching)


def _is_local(pattern: Pattern) -> bool:
    """Whether, in a sample, most entries lie near the one that is stored a little earlier.

    A search from one row waits for every cache miss, so it pays only on such patterns: small ones,
    and those still in the order in which a modeller or a crawler made them.
    """
    if pattern.n_columns <= NEAR:
        return True
    step = len(pattern.indices) // 1_000 + 1
    gaps = pattern.indices[64::step] - pattern.indices[:-64:step]
    return bool(2 * np.count_nonzero(np.abs(gaps) <= NEAR) >= len(gaps))
