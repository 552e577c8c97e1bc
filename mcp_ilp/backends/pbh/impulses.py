"""The impulses in floating point. The finite part has found them on its way."""

from __future__ import annotations

import numpy as np
from scipy.linalg import qr, solve, svd

from mcp_ilp.backends.pbh.finite import dense
from mcp_ilp.backends.pbh.search import Model
from mcp_ilp.errors import LimitError
from mcp_ilp.problem.arrays import Floats, Indices
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.values import Values

MOST_ERROR = 1e3  # times the precision, that is put down to the rounding of the vectors
CLEAR = 1e3  # likewise; after a smaller singular value is kept, the next ranks mean nothing


class SingularImpulses:
    """An input controls one if their product, in balanced units, is above the precision."""

    def __init__(self, model: Model) -> None:
        if not model.finite.is_clear or model.finite.least_kept < CLEAR * model.precision:
            raise LimitError(
                "F is so nearly of lower rank that impulses cannot be told from fast modes; use "
                "the exact sense, or another precision"
            )
        self.model, self.index = model, model.finite.nilpotency
        error = min(10 * model.finite.error, MOST_ERROR * model.precision)
        self._vectors, self._precision = model.finite.impulses, max(model.precision, error)

    def missed(self, B: Values, prices: Floats) -> dict[int, Indices]:
        if (vectors := self._vectors) is None:
            return {}
        inputs = as_floats(B)
        if B.data is None:
            inputs.data = np.random.default_rng(0).uniform(1, 2, inputs.nnz)
        if len(effects := dense(self.model.balanced.inputs(inputs) @ vectors)):
            _, values, right = svd(effects)
            vectors = vectors @ right[(values > self._precision).sum() :].conj().T
        if (count := vectors.shape[1]) == 0:
            return {}
        vectors = np.where(abs(vectors) > self._precision / 10, vectors, 0)
        # A dearer row is taken only if its share is far larger.
        preference = 1e-3 ** (np.unique(prices, return_inverse=True)[1] / len(np.unique(prices)))
        preference[np.isinf(prices)] = self._precision / 100
        pivots = qr(vectors.T * preference, mode="r", pivoting=True)[1][:count]
        echelon = abs(solve(vectors[pivots].T, vectors.T))
        is_large = echelon > self._precision * np.linalg.norm(echelon, axis=1, keepdims=True) / 10
        return dict(zip(pivots.tolist(), map(np.flatnonzero, is_large), strict=True))
