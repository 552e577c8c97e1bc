"""Remarks on content that is read without doubt, but may not be what was meant."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from mcp_ilp.formats.text.numbers import parse_real
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.nonlinear import on_terms
from mcp_ilp.problem.values import Values
from mcp_ilp.words import listed

FIRST = 2_000  # names, which are compared in more ways than by case


def on_lookalikes(nodes: Names) -> list[str]:
    """Two names that differ only in case or, among the first, in a full stop or a spelling."""
    if nodes.are_numbers:
        return []
    pair = _first_pair(nodes[:FIRST], _normalised)
    if pair is None and len(nodes) > FIRST:
        text = "".join(nodes)
        is_mixed = text.lower() != text != text.upper()
        pair = _first_pair(nodes, str.casefold) if is_mixed else None
    return [f"names are text, so {pair[0]!r} and {pair[1]!r} are different nodes"] if pair else []


def on_placeholder(A: Values) -> list[str]:
    """A matrix that is mostly -1, or infinite, as some programs write for "no link"."""
    n = A.shape[0]
    half = n * (n - 1) // 2
    if n < 3 or A.data is None or A.data.dtype.kind != "f":
        return []
    suspects = A.data[(A.data < 0) | np.isinf(A.data)] if len(A.data) > half else A.data[:0]
    if len(suspects) <= half:
        return []
    values, counts = np.unique(suspects, return_counts=True)
    rows, columns, data = A.entries()
    diagonal = data[(rows == columns) & np.isfinite(data)]
    if counts.max() <= half or np.count_nonzero(diagonal > 1) == n:  # as in a Laplacian
        return []
    return [
        f"{counts.max():,} of the {n * n:,} entries of A are {values[counts.argmax()]:g}, and each "
        "counts as a nonzero; if that stands for no link, put 0 in its place"
    ]


def on_parameters(matrices: Iterable[Values]) -> list[str]:
    """Names that a script uses and gives no value."""
    names, terms = set[str](), set[str]()
    for matrix in matrices:
        names |= matrix.parameters - {"pi"}
        terms |= {symbol.name for symbol, _ in matrix.terms} & names
    notes = [f"free parameters, each one constant number: {listed(sorted(names - terms))}"]
    return (notes if names - terms else []) + ([on_terms(sorted(terms))] if terms else [])


def _first_pair(names: Iterable[str], key: Callable[[str], Hashable]) -> tuple[str, str] | None:
    seen: dict[Hashable, str] = {}
    for name in names:
        if (other := seen.setdefault(key(name), name)) != name:
            return other, name
    return None


def _normalised(name: str) -> str | float:
    if len(name) < 16 and (value := parse_real(name)) is not None:
        return value
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
