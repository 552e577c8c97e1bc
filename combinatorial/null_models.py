"""Random patterns that resemble a given one. No entry is repeated, and any may be diagonal."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from combinatorial.jit import COMPILE_ABOVE, compiled_if, kernel, prefetch
from combinatorial.pattern import Index, Pattern

# In a sweep each entry tries one swap of its own, and on average is drawn for another.
SWEEPS_BEFORE, SWEEPS_BETWEEN = 20, 5


def same_size(pattern: Pattern, draws: int, rng: np.random.Generator) -> Iterator[Pattern]:
    """Patterns of this shape and with as many entries. All are equally likely."""
    n_rows, n_columns = pattern.n_rows, pattern.n_columns
    for _ in range(draws):
        cells = rng.choice(n_rows * n_columns, len(pattern.indices), replace=False, shuffle=False)
        rows, columns = np.divmod(np.sort(cells), n_columns)
        indptr = rows.searchsorted(np.arange(n_rows + 1))
        yield Pattern(indptr.astype(np.int32), columns.astype(np.int32), n_columns)


def same_degrees(pattern: Pattern, draws: int, rng: np.random.Generator) -> Iterator[Pattern]:
    """Patterns with as many entries in each row and each column, from one chain of swaps.

    Two entries swap their columns unless that would repeat an entry. Such swaps join any two of
    these patterns (Ryser) and undo themselves, so in the long run all are equally likely.
    """
    size, columns = len(pattern.indices), pattern.indices.copy()
    rows = np.arange(pattern.n_rows, dtype=np.int32).repeat(np.diff(pattern.indptr))
    chain = np.full(size + (2 << size.bit_length()), -1, dtype=np.int32)
    for draw in range(draws):
        with compiled_if(size * (SWEEPS_BEFORE + draws * SWEEPS_BETWEEN) > COMPILE_ABOVE):
            for sweep in range(SWEEPS_BETWEEN if draw else SWEEPS_BEFORE):
                others = rng.integers(size or 1, size=size, dtype=np.int32)
                _sweep(rows, columns, others, chain, draw + sweep == 0)
        yield Pattern(pattern.indptr, columns.copy(), pattern.n_columns)


@kernel
def _sweep(rows: Index, columns: Index, others: Index, chain: Index, is_first: bool) -> None:
    """`chain` is a hash table: the entry that follows each entry, then the first of each bucket."""
    size = len(rows)

    def bucket(row: int, column: int) -> int:
        mixed = int(row) * 0x9E3779B1 + int(column) * 0x45D9F3B
        return size + ((mixed ^ (mixed >> 21)) & (len(chain) - size - 1))

    def holds(row: int, column: int) -> bool:
        entry = chain[bucket(row, column)]
        while entry >= 0 and (rows[entry] != row or columns[entry] != column):
            entry = chain[entry]
        return bool(entry >= 0)

    def insert(entry: int) -> None:
        first = bucket(rows[entry], columns[entry])
        chain[entry], chain[first] = chain[first], entry

    def move(entry: int, column: int) -> None:
        before = bucket(rows[entry], columns[entry])
        while chain[before] != entry:
            before = int(chain[before])
        chain[before], columns[entry] = chain[entry], column
        insert(entry)

    for entry in range(size if is_first else 0):
        insert(entry)
    for entry in range(size):
        if entry + 16 < size:
            prefetch(rows, others[entry + 16])
            prefetch(columns, others[entry + 16])
            prefetch(chain, others[entry + 16])
            for row in (rows[entry + 8], rows[others[entry + 8]]):
                prefetch(chain, bucket(row, columns[entry + 8]))
                prefetch(chain, bucket(row, columns[others[entry + 8]]))
        other = others[entry]
        given, taken = columns[entry], columns[other]
        if not holds(rows[entry], taken) and not holds(rows[other], given):
            move(entry, taken)
            move(other, given)
