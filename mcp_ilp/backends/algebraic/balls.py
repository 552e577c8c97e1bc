"""Eigenvalues in ball arithmetic, where each number has a radius that covers all rounding."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb

from mcp_ilp.problem.points import Point
from mcp_ilp.problem.values import Value, Values

Ball: TypeAlias = Any  # FLINT's acb


def around(value: Value) -> Ball:
    return _point()(value)


def is_stable(z: Ball, is_discrete: bool) -> bool | None:
    """True if all of its points are, and False if none is."""
    excess = abs(z) - 1 if is_discrete else z.real
    return True if excess < 0 else False if excess >= 0 else None


def discs(A: Values, F: Values) -> list[Ball]:
    """Balls around Gershgorin's discs for a square A - zF; none unless F is surely invertible.

    They are those of (F X)⁻¹ A X, which has the same eigenvalues for any X. Eigenvectors in
    floating point only serve to make them small.
    """
    if A.parameters or F.parameters:
        return []
    left, right = _matrix(F), _matrix(A)
    try:
        with np.errstate(all="ignore"):
            floats = (np.array(M.tolist(), dtype=complex) for M in (left, right))
            X = acb_mat(np.linalg.eig(np.linalg.solve(*floats))[1].tolist())
        rows = (left * X).solve(right * X).tolist()
    except (np.linalg.LinAlgError, OverflowError, ZeroDivisionError):
        return []
    found = []
    for number, row in enumerate(rows):
        centre = row.pop(number)
        radius = arb(0, sum(map(abs, row), arb(0)).upper())
        found.append(centre + acb(radius, radius))
    return found


def _matrix(values: Values) -> acb_mat:
    point, matrix = _point(), acb_mat(*values.shape)
    for row, column, value in values:
        matrix[row, column] = point(value)
    return matrix


def _point() -> Point:
    return Point(acb, lambda _: acb("nan", "nan"))  # a parameter may be anything
