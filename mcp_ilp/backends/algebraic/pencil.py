"""The pencil A - zF modulo a random prime, with a random value for each free parameter."""

from __future__ import annotations

import pickle
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random
from typing import Any, TypeAlias, TypeVar

import numpy as np

from mcp_ilp.backends.algebraic import flint_jobs
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.errors import SolverError
from mcp_ilp.host.processes import run_script
from mcp_ilp.problem.exactness import radicands_of
from mcp_ilp.problem.points import Element, modulo, random_prime
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values

T = TypeVar("T")
Vector: TypeAlias = dict[int, Element]  # its nonzeros
Rows: TypeAlias = dict[int, Vector]

QUICK = 800  # up to this size a call of FLINT takes about a second


class Pencil:
    """Each one is drawn afresh, so no model can be made to defeat it."""

    def __init__(self, system: System, clock: Clock, B: Values | None = None) -> None:
        self.system, self.clock, self.random = system, clock, Random()
        self.prime = random_prime(self.random, radicands_of(system, B))
        self.point = modulo(self.prime, lambda _: self.random.randrange(self.prime))
        self.A, self.F = self.rows_of(system.values.A), self.rows_of(system.values.F)

    def rows_of(self, matrix: Values) -> Rows:
        rows: Rows = defaultdict(dict)
        for row, column, value in matrix:
            self.clock.check()
            rows[row][column] = self.point(value)
        return rows

    def inputs(self, B: Values) -> Rows:
        """Its rows. A `B` without values gets random ones."""
        rows = self.rows_of(B)
        if B.data is not None:
            return rows
        return {row: {number: self.draw() for number in rows[row]} for row in rows}

    def draw(self) -> Element:
        return self.point.whole(self.random.randrange(1, self.prime))

    def at(self, z: Element, rows: Iterable[int]) -> Rows:
        """These rows of A - zF. z may lie in an extension of the field."""
        return shifted(self.A, self.F, z, rows)

    def ratios(self, rows: Iterable[int]) -> dict[int, tuple[int, int]]:
        """The entries of A over the same ones of F, each with its row and column."""
        A, F = self.A, self.F
        places = [(row, column) for row in rows for column in F[row] if column in A[row]]
        return {int(A[row][column] / F[row][column]): (row, column) for row, column in places}

    @contextmanager
    def trying_for(self, seconds: float) -> Iterator[None]:
        """Around a step that is given up after so long, or at the time limit."""
        whole, self.clock = self.clock, Clock(min(seconds, self.clock.left))
        try:
            with suppress(TimeUp):
                yield
        finally:
            self.clock = whole

    def by_flint(self, job: Callable[[Any, int], T], argument: list[Any]) -> T:
        """A long call gets a process of its own, because nothing else can stop it in time."""
        if len(argument) <= QUICK:
            return job(argument, self.prime)
        data = pickle.dumps((job.__name__, argument, self.prime))
        try:
            done = run_script(Path(flint_jobs.__file__), data, self.clock.left)
        except subprocess.TimeoutExpired:
            raise TimeUp from None
        if done.returncode != 0:
            cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise SolverError(f"FLINT failed with exit status {done.returncode}: {cause}")
        result: T = pickle.loads(done.stdout)
        return result


def at_random(system: System) -> System:
    """The model that stands for almost all on its pattern."""
    random = np.random.default_rng()
    A, F = (
        Values(M, random.integers(1, 2**61, M.nnz).astype(object)) for M in (system.A, system.F)
    )
    return system._with(values=system.values._replace(A=A, F=F))


def shifted(A: Rows, F: Rows, z: Element, rows: Iterable[int]) -> Rows:
    one = z * 0 + 1
    result = {row: {column: one * x for column, x in A[row].items()} for row in rows}
    for row, vector in result.items():
        subtract(vector, z, F[row])
    return result


def subtract(vector: Vector, factor: Element, other: Vector) -> None:
    """Take a multiple of `other` from `vector`."""
    for place, value in other.items():
        rest = vector[place] - factor * value if place in vector else -(factor * value)
        if rest == 0:
            vector.pop(place, None)
        else:
            vector[place] = rest
