"""The first-order form of M q'' + D q' + K q = B u, y = C q."""

from __future__ import annotations

from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.problem.labelled import aligned_values, labels_of
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.patterns import identity
from mcp_ilp.problem.values import Values, joined


def first_order_form(M: Any, D: Any, K: Any, B: Any, C: Any, tolerance: float) -> dict[str, Any]:
    """The arguments of `System`. The equations x' = v and the states x come first."""
    stiffness = as_values(K, "K", tolerance)
    k, width = stiffness.shape
    if k != width or k == 0:
        raise InputError(f"K must be square and not empty, but it is {k} by {width}")
    row_labels, column_labels = labels_of(K, "K")
    rows, columns = row_labels or Names.numbered("e", k), column_labels or Names.numbered("x", k)
    one, n = Values(identity(k)), 2 * k
    forces = [(k, 0, -1, stiffness)]
    if D is not None:
        forces.append((k, k, -1, aligned_values(D, "D", rows, columns, tolerance)))
    if B is not None:
        B = aligned_values(B, "B", rows, None, tolerance)
        B = _joined((n, B.shape[1]), (k, 0, 1, B))
    if C is not None:
        C = aligned_values(C, "C", None, columns, tolerance)
        C = _joined((C.shape[0], n), (0, 0, 1, C))
    velocities = [f"{name}'" for name in columns] if column_labels else Names.numbered("v", k)
    mass = aligned_values(M, "M", rows, columns, tolerance)
    return {
        "A": _joined((n, n), (0, k, 1, one), *forces),
        "F": _joined((n, n), (0, 0, 1, one), (k, k, 1, mass)),
        "B": B,
        "C": C,
        "equations": [*(f"d({name})" for name in columns), *rows] if row_labels else None,
        "states": [*columns, *velocities],
    }


def _joined(shape: tuple[int, int], *blocks: tuple[int, int, int, Values]) -> Values:
    """Patterns without values make a pattern without values."""
    whole = joined(shape, *blocks)
    return Values(whole.pattern) if all(block[3].data is None for block in blocks) else whole
