"""Random models from physics, in which each part's parameter occurs in several entries."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from numpy.random import Generator

from mcp_ilp.problem.system import System

Cells = dict[tuple[int, int], Any]
GROUND = -1


def circuit(rng: Generator, n: int, density: float, identical: float) -> System:
    """A connected RLC circuit by nodal analysis. Current sources fit at the nodes.

    Each node but the ground has an equation, and each inductor a forbidden one.
    """
    nodes = min(max(round(n / (1 + density / 3)), 1), n)
    inductors = n - nodes
    ends = _connected(rng, [GROUND, *range(nodes)], max(round(density * nodes), inductors))
    kinds = ["L"] * inductors + rng.choice(["R", "C"], len(ends) - inductors).tolist()
    A: Cells = defaultdict(int)
    F: Cells = defaultdict(int)
    for number, (kind, (one, other)) in enumerate(zip(kinds, ends, strict=True)):
        value = _parameter(rng, kind, number, identical)
        if kind == "L":
            F[nodes + number, nodes + number] = value
            for node, sign in ((one, 1), (other, -1)):
                A[nodes + number, node], A[node, nodes + number] = sign, -sign
        elif kind == "R":
            _between(A, one, other, -1 / value)
        else:
            _between(F, one, other, value)
    return System(_matrix(A, n), _matrix(F, n), forbidden=list(range(nodes, n)))


def masses(rng: Generator, n: int, density: float, dampers: float, identical: float) -> System:
    """Free masses on a line, connected by springs and dampers. Forces fit on the masses.

    The equations x' = v are forbidden. If n is odd, an actuator pushes two masses apart.
    """
    k = n // 2
    A: Cells = defaultdict(int, {(mass, k + mass): 1 for mass in range(k)})
    F: Cells = {(mass, mass): 1 for mass in range(k)}
    F |= {(k + mass, k + mass): _parameter(rng, "m", mass, identical) for mass in range(k)}
    for number, (one, other) in enumerate(_connected(rng, list(range(k)), round(density * k))):
        kind = "c" if rng.random() < dampers else "k"
        value = _parameter(rng, kind, number, identical)
        _between(A, one, other, -value, top=k, left=k * (kind == "c"))
    if n % 2:
        one, other = rng.choice(k, 2, replace=k == 1).tolist()
        A[k + one, n - 1], A[k + other, n - 1], A[n - 1, n - 1] = 1, -1, -1
    return System(_matrix(A, n), _matrix(F, n), forbidden=list(range(k)))


def _connected(rng: Generator, points: list[int], links: int) -> list[list[int]]:
    """The ends of a random tree's links, and of further ones up to that number, shuffled."""
    order = rng.permutation(points).tolist()
    ends = [[order[rng.integers(place)], order[place]] for place in range(1, len(order))]
    further = links - len(ends) if ends else 0
    ends += [rng.choice(points, 2, replace=False).tolist() for _ in range(further)]
    return [ends[place] for place in rng.permutation(len(ends))]


def _parameter(rng: Generator, kind: str, number: int, identical: float) -> Any:
    """A value of the part's own, or the standard one of its kind."""
    from sympy import Symbol

    return Symbol(kind if rng.random() < identical else f"{kind}{number + 1}")


def _between(cells: Cells, one: int, other: int, value: Any, top: int = 0, left: int = 0) -> None:
    """A part that acts on the difference of its two ends."""
    for row in (one, other):
        for column in (one, other):
            cells[top + row, left + column] += value if row == column else -value


def _matrix(cells: Cells, n: int) -> Any:
    from sympy import SparseMatrix

    return SparseMatrix(n, n, {place: x for place, x in cells.items() if GROUND not in place})
