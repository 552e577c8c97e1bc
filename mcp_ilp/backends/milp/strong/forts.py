"""Forcing in plain Python, and small forts where it stalls."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from random import Random

from mcp_ilp.problem.arrays import Sparse


class Rows:
    """The rows of a sum of patterns, as they are closed and opened again.

    An entry is listed once for each pattern that has it, so one that may cancel is never alone.
    """

    def __init__(self, patterns: Sequence[Sparse]) -> None:
        n = patterns[0].shape[0]
        self.columns_of: list[list[int]] = [[] for _ in range(n)]
        for pattern in patterns:
            indices = pattern.indices.tolist()
            for row, (start, end) in enumerate(pairwise(pattern.indptr.tolist())):
                self.columns_of[row] += indices[start:end]
        self.rows_of: list[list[int]] = [[] for _ in range(max(x.shape[1] for x in patterns))]
        for row, columns in enumerate(self.columns_of):
            for column in columns:
                self.rows_of[column].append(row)
        self.terms = list(map(len, self.rows_of))  # of each column, in the open rows
        self.open = set(range(n))
        self.closed: list[int] = []  # in order
        self.closed_by = [-1] * n
        self._spread([column for column, terms in enumerate(self.terms) if terms == 1])
        self.unaided = len(self.closed)

    def close(self, rows: Iterable[int]) -> None:
        """These, and all that follow."""
        ready: list[int] = []
        for row in rows:
            if row in self.open:
                self._shut(row, ready)
        self._spread(ready)

    def reopen(self, kept: int) -> None:
        """All but the first `kept` of the closed rows."""
        terms = self.terms
        for row in self.closed[kept:]:
            for column in self.columns_of[row]:
                terms[column] += 1
        self.open.update(self.closed[kept:])
        del self.closed[kept:]

    def lone_forts(self) -> list[int]:
        """The open rows whose entries may all cancel."""
        columns = self.columns_of
        return [x for x in sorted(self.open) if 2 * len(set(columns[x])) == len(columns[x])]

    def small_fort(self, random: Random) -> frozenset[int]:
        """A minimal one among the open rows, near a random one of them."""
        before = len(self.closed)
        for row in reversed(self._by_distance(random)):
            if row in self.open:
                kept = len(self.closed)
                self.close([row])
                if not self.open:
                    self.reopen(kept)
        fort = frozenset(self.open)
        self.reopen(before)
        return fort

    def _by_distance(self, random: Random) -> list[int]:
        level = [random.choice(sorted(self.open))]
        order, unseen = list(level), self.open - {*level}
        while level:
            near = {x for row in level for at in self.columns_of[row] for x in self.rows_of[at]}
            random.shuffle(level := sorted(near & unseen))
            order += level
            unseen -= near
        return order + sorted(unseen)

    def _shut(self, row: int, ready: list[int]) -> None:
        self.open.remove(row)
        self.closed.append(row)
        terms = self.terms
        for column in self.columns_of[row]:
            terms[column] -= 1
            if terms[column] == 1:
                ready.append(column)

    def _spread(self, ready: list[int]) -> None:
        while ready:
            if self.terms[column := ready.pop()] == 1:
                for row in self.rows_of[column]:
                    if row in self.open:
                        self.closed_by[row] = column
                        self._shut(row, ready)
                        break
