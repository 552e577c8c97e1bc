"""A `B` of whole numbers, as a saved result has it."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.documents import entry, integers
from mcp_ilp.errors import InputError
from mcp_ilp.formats.system_json import texts
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.names import Names


def gains_to_json(B: Sparse | None) -> list[list[int]]:
    """For each input, a gain for each equation that it enters."""
    if B is None:
        return []
    by_input = B.T.tocsr()
    return [gains.tolist() for gains in np.split(by_input.data, by_input.indptr[1:-1])]


def gains_from_json(document: dict[str, Any], names: Names) -> Sparse | None:
    """B, from the lists of equations and the lists of their gains."""
    inputs, gains = document["inputs"], entry(document, "gains", list)
    lengths = [len(each) if isinstance(each, list) else -1 for each in gains]
    if lengths != [len(texts(each, "inputs")) for each in inputs]:
        raise InputError('"gains" must have a number for each name in "inputs"')
    data = integers([gain for each in gains for gain in each], "gains")
    rows = [names.find(name) for each in inputs for name in each]
    columns = np.repeat(np.arange(len(inputs)), lengths)
    B = sp.csr_array((data, (np.array(rows, int), columns)), shape=(len(names), len(inputs)))
    return B if inputs else None
