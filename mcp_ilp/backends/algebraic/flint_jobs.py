"""The calls of FLINT that can take minutes, from and to plain lists.

As a script it takes a pickled name and arguments on standard input, and pickles the result.
"""

from __future__ import annotations

import pickle
import sys
from typing import Any

from flint import fmpz_mod_poly_ctx, nmod_mat

Table = list[list[int]]


def factors(coefficients: list[int], prime: int) -> list[tuple[list[int], int]]:
    """The irreducible factors of a polynomial, with their exponents.

    nmod_poly is twice as fast on most, but 30 times slower on factors of one high degree.
    """
    _, found = fmpz_mod_poly_ctx(prime)(coefficients).factor()
    return [(list(map(int, factor.coeffs())), int(exponent)) for factor, exponent in found]


def left_kernel(rows: Table, prime: int) -> Table:
    columns, nullity = nmod_mat(rows, prime).transpose().nullspace()
    return [[int(columns[i, j]) for i in range(len(rows))] for j in range(nullity)]


def inverse(rows: Table, prime: int) -> Table:
    return [list(map(int, row)) for row in nmod_mat(rows, prime).inv().tolist()]


if __name__ == "__main__":
    jobs: dict[str, Any] = {job.__name__: job for job in (factors, left_kernel, inverse)}
    name, *arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(jobs[name](*arguments), sys.stdout.buffer)
