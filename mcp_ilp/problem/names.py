"""Names of equations and states, made only when somebody asks for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Indices, Sparse


def made_distinct(labels: Sequence[str]) -> list[str]:
    """A label that is blank or repeated gets its number.

    >>> made_distinct(["a", "", "b", "b"])
    ['a', '[2]', 'b [3]', 'b [4]']
    """
    counts = Counter(labels)
    return [
        label if label and counts[label] == 1 else f"{label} [{number}]".lstrip()
        for number, label in enumerate(labels, 1)
    ]


class Names(Sequence[str]):
    """An immutable sequence of distinct strings that equals a list or tuple of the same.

    Ten million names cost more than solving the system, so names that are a prefix and a number
    are stored as numbers.

    >>> Names.numbered("e", 3) == ["e1", "e2", "e3"]
    True
    """

    def __init__(self, items: tuple[str, ...] | range | Indices, prefix: str = "") -> None:
        """Wrap distinct strings, or distinct integers that stand for their decimal form."""
        self._items = items
        self._prefix = prefix

    @classmethod
    def numbered(cls, prefix: str, n: int) -> Names:
        """The names prefix1 to prefixN."""
        return cls(range(1, n + 1), prefix)

    @classmethod
    def of(cls, labels: Iterable[Any], what: str) -> Names:
        """The text of each label. `what` says, for an error message, what they name."""
        if isinstance(labels, Names):
            return labels
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise InputError(f"the names of the {what} must be a list, not {labels!r}")
        texts = tuple(map(str, labels))
        if len(set(texts)) < len(texts):
            name, count = Counter(texts).most_common(1)[0]
            raise InputError(f"{count} {what} are named {name!r}; names must differ")
        return cls(texts)

    @property
    def are_numbers(self) -> bool:
        """Whether the names are stored as bare whole numbers."""
        return not self._prefix and not isinstance(self._items, tuple)

    def take(self, positions: Indices) -> list[str]:
        """The names at `positions`."""
        if isinstance(self._items, tuple):
            return [self._items[position] for position in positions.tolist()]
        if isinstance(self._items, range):
            return list(self._spell((positions + self._items.start).tolist()))
        return list(self._spell(self._items[positions].tolist()))

    def by_row(self, pattern: Sparse) -> list[list[str]]:
        """For each row of a CSR pattern, the names of its columns."""
        names = self.take(pattern.indices)
        return [names[start:end] for start, end in pairwise(pattern.indptr.tolist())]

    def find(self, name: str) -> int | None:
        """The position of `name`, or None."""
        if not isinstance(self._items, range):
            return self._positions.get(name)
        digits = name.removeprefix(self._prefix)
        if not (digits.isdecimal() and len(digits) < 19 and f"{self._prefix}{int(digits)}" == name):
            return None
        return int(digits) - self._items.start if int(digits) in self._items else None

    @cached_property
    def texts(self) -> NDArray[np.object_]:
        """All names, which every table of a system shares. Do not change it."""
        return np.fromiter(self, dtype=object, count=len(self))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self)}

    def _spell(self, numbers: Iterable[int]) -> Iterator[str]:
        digits = map(repr, numbers)
        return map(self._prefix.__add__, digits) if self._prefix else digits

    def __len__(self) -> int:
        return len(self._items)

    @overload
    def __getitem__(self, key: int) -> str: ...
    @overload
    def __getitem__(self, key: slice) -> list[str]: ...
    def __getitem__(self, key: int | slice) -> str | list[str]:
        if isinstance(key, slice):
            return self.take(np.arange(*key.indices(len(self))))
        return f"{self._prefix}{self._items[key]}"

    def __iter__(self) -> Iterator[str]:
        if isinstance(self._items, tuple):
            return iter(self._items)
        return self._spell(self._items if isinstance(self._items, range) else self._items.tolist())

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Names | list | tuple):
            return NotImplemented
        return self is other or list(self) == list(other)

    def __repr__(self) -> str:
        if len(self) <= 10:
            return repr(self[:])
        return f"[{self[0]!r}, {self[1]!r}, ..., {self[-1]!r}] ({len(self):,} names)"
