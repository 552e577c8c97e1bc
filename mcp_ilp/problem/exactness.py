"""What calculating with a model's own values needs, and how sure it is."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from mcp_ilp.errors import LimitError
from mcp_ilp.limits import MAX_EXACT_DIFFERENTIAL, MAX_EXACT_EQUATIONS, MAX_EXACT_NONZEROS
from mcp_ilp.problem.arrays import filled_rows
from mcp_ilp.problem.patterns import is_identity
from mcp_ilp.problem.system import System
from mcp_ilp.problem.usable import require_usable
from mcp_ilp.problem.values import Data, Value, Values, as_fraction, is_formula


def has_values(system: System) -> bool:
    """Whether `A` and `F` hold more than their patterns say."""
    return not (system.values.A.are_ones and system.values.F.are_ones)


def is_standard(system: System) -> bool:
    """Whether `F` is the identity, in its values too."""
    return is_identity(system.F) and system.values.F.are_ones


def is_model(system: System, B: Values | None = None) -> bool:
    """Whether values are meant, even if all are 1. A lone matrix of 0 and 1 is a pattern."""
    A, _, *signals = system.values
    if has_values(system) or (B is not None and not B.are_ones):
        return True
    if any(M is not None and M.data is not None for M in signals):
        return True
    is_typed = A.data is not None and A.data.dtype == object
    return is_typed or (A.data is not None and B is not None and B.data is not None)


def radicands_of(system: System, B: Values | None = None) -> set[int]:
    radicands = system.values.A.radicands | system.values.F.radicands
    return radicands if B is None else radicands | B.radicands


def require_exact(system: System, B: Values | None = None) -> None:
    """Refuse at once what the exact sense cannot answer."""
    advice = "; the structural sense works at any size, and its n_D is a lower bound"
    require_algebraic_size(system, "the exact sense", advice)
    require_usable(system, {"A": system.values.A, "F": system.values.F, "B": B}, "the exact sense")


def require_algebraic_size(system: System, subject: str, advice: str = "") -> None:
    differential = np.count_nonzero(filled_rows(system.F))
    sizes = {
        "equations": (system.n, MAX_EXACT_EQUATIONS),
        "equations with a derivative": (differential, MAX_EXACT_DIFFERENTIAL),
        "nonzeros": (system.A.nnz + system.F.nnz, MAX_EXACT_NONZEROS),
    }
    for what, (size, limit) in sizes.items():
        if size > limit:
            raise LimitError(f"{subject} takes at most {limit:,} {what}, not {size:,}{advice}")


def chance_of_error(system: System) -> float:
    """A power of ten above the chance that random values modulo a random prime mislead.

    They do if the prime divides, or the values are a root of, one of a few resultants. Those are
    as long as all entries together, times a multiple of the number of eigenvalues.
    """
    length = system.n + sum(map(_length_of, system.values[:2]))
    length *= 2 ** len(radicands_of(system))
    eigenvalues = 1 + np.count_nonzero(filled_rows(system.F))
    return float(f"1e{min(math.ceil(math.log10(eigenvalues * length * 1e-17)), 0)}")


def _length_of(matrix: Values) -> int:
    """The bits of its numbers, and its degrees in the parameters."""

    @lru_cache(maxsize=None, typed=True)  # formulas may share long parts
    def length(value: Value) -> int:
        if isinstance(value, float | complex | np.inexact):
            return _length_of_floats(np.array([value]))
        if not is_formula(value) or value.is_Rational:
            number = as_fraction(value)
            return number.numerator.bit_length() + number.denominator.bit_length()
        if value.is_Pow:
            return length(value.base) * max(abs(int(value.exp)), 1)
        return 1 + sum(map(length, value.args))

    data = matrix.entries().data
    return _length_of_floats(data) if data.dtype.kind in "fc" else sum(map(length, data.tolist()))


def _length_of_floats(data: Data) -> int:
    sizes = np.abs([data.real, data.imag])
    sizes = sizes[sizes != 0]
    return int(np.where(sizes == 1, 2, 120 + np.abs(np.frexp(sizes)[1])).sum())
