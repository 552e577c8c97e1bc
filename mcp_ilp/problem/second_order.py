"""The first-order form of M q'' + D q' + K q = B u, y = C q."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.problem.labelled import fitted, labels_of
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.patterns import as_pattern, identity


def first_order_form(M: Any, D: Any, K: Any, B: Any, C: Any, tolerance: float) -> dict[str, Any]:
    """The arguments of `System`. The equations x' = v and the states x come first."""
    stiffness = as_pattern(K, "K", tolerance)
    k, width = stiffness.shape
    if k != width or k == 0:
        raise InputError(f"K must be square and not empty, but it is {k} by {width}")
    row_labels, column_labels = labels_of(K, "K")
    rows, columns = row_labels or Names.numbered("e", k), column_labels or Names.numbered("x", k)
    one, zero = identity(k), sp.csr_array((k, k), dtype=np.bool_)
    damping = zero if D is None else fitted(D, "D", rows, columns, tolerance)
    if B is not None:
        B = fitted(B, "B", rows, None, tolerance)
        B = sp.vstack([sp.csr_array(B.shape, dtype=np.bool_), B])
    if C is not None:
        C = fitted(C, "C", None, columns, tolerance)
        C = sp.hstack([C, sp.csr_array(C.shape, dtype=np.bool_)])
    velocities = [f"{name}'" for name in columns] if column_labels else Names.numbered("v", k)
    return {
        "A": sp.block_array([[zero, one], [stiffness, damping]]),
        "F": sp.block_diag([one, fitted(M, "M", rows, columns, tolerance)]),
        "B": B,
        "C": C,
        "equations": [*(f"d({name})" for name in columns), *rows] if row_labels else None,
        "states": [*columns, *velocities],
    }
