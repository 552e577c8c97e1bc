"""Models with numbers, and what the studies `energy` and `energy-check` measure on them."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag, expm

import mcp_ilp
from experiments.precise import precise_energies
from mcp_ilp import System
from mcp_ilp.backends.clock import ENDLESS
from mcp_ilp.backends.gramians import branching
from mcp_ilp.backends.gramians.contest import Budget, FixedCount
from mcp_ilp.backends.settings import Settings
from mcp_ilp.judges.simulation import Simulation
from mcp_ilp.problem.arrays import Floats
from mcp_ilp.problem.candidates import items_among
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.transfer import MEASURES, Demand, Transfer
from mcp_ilp.questions.place_by_energy import ByEnergy

COUNT = 4  # of the sets on which the greedy choice is tried


def _stable(rng: Generator, n: int) -> Floats:
    A = rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.6)
    return np.asarray(A - (np.linalg.eigvals(A).real.max() + rng.uniform(0.2, 1)) * np.eye(n))


def _laplacian(rng: Generator, n: int) -> Floats:
    """Of a random tree with n / 2 further links, which often has symmetries."""
    graph: Any = nx.Graph((node, rng.integers(node)) for node in range(1, n))
    graph.add_edges_from(rng.choice(n, 2, replace=False) for _ in range(n // 2))
    return np.asarray(nx.laplacian_matrix(graph, range(n)).toarray(), dtype=float)


def _masses(rng: Generator, n: int) -> System:
    k = max(n // 2, 2)
    mixing, stiffness = rng.normal(size=(k, k)), _laplacian(rng, k) + np.diag(rng.random(k))
    mass, damping = np.eye(k) + mixing @ mixing.T / k, np.diag(rng.uniform(0.2, 1, k))
    A = np.block([[np.zeros((k, k)), np.eye(k)], [-stiffness, -damping]])
    return System(A, block_diag(np.eye(k), mass), forbidden=list(range(k)))


def _algebraic(rng: Generator, n: int) -> System:
    order = max(2 * n // 3, 2)
    into, out, inner = (
        rng.normal(size=x) for x in ((n - order, order), (order, n - order), n - order)
    )
    inner = np.diag(inner + np.sign(inner))
    A = np.block([[_stable(rng, order) + out @ np.linalg.inv(inner) @ into, out], [into, inner]])
    return System(A, np.diag(np.arange(n) < order) * rng.uniform(1, 1.1, n))


def _in_units(rng: Generator, n: int) -> System:
    units = 10 ** rng.uniform(-2, 2, n)
    return System(units[:, None] * _stable(rng, n) / units)


KINDS: dict[str, Callable[[Generator, int], System]] = {
    "stable": lambda rng, n: System(_stable(rng, n)),
    "network": lambda rng, n: System(-_laplacian(rng, n) - 0.1 * np.eye(n)),
    "consensus": lambda rng, n: System(-_laplacian(rng, n)),
    "unstable": lambda rng, n: System(_stable(rng, n) + 1.2 * np.eye(n)),
    "discrete": lambda rng, n: System(expm(0.5 * _stable(rng, n) + 0.15 * np.eye(n)), dt=0.5),
    "masses": _masses,
    "algebraic": _algebraic,
    "units": _in_units,
    "inputs": lambda rng, n: System(_stable(rng, 8), B=rng.normal(size=(8, n))),
    "sensors": lambda rng, n: _algebraic(rng, n).dual(),
}


def model(rng: Generator, n: int, kind: str = "stable") -> System:
    return KINDS[kind](rng, n)


class Question:
    """One of a count and one of a budget, drawn from the model's own numbers, and the answers."""

    def __init__(self, system: System) -> None:
        self.system, self.among = system, "equations" if system.B is None else "inputs"
        A, F, *_ = (system.dual() if system.is_dual else system).to_numpy()
        rng = np.random.default_rng(zlib.crc32(A.tobytes()))
        dynamic, items = np.flatnonzero(F.any(axis=0)), items_among(system, self.among)
        self.targets = dynamic[rng.random(len(dynamic)) < rng.choice([0, 0, 0.5])].tolist()
        self.scale = 10 ** (rng.uniform(-1, 1, system.n) * rng.integers(2))
        self.terms: dict[str, Any] = {"targets": self.targets or None, "scale": self.scale}
        self.terms["horizon"] = [None, None, int(rng.integers(2, 12))][rng.integers(3)]
        self.measure = MEASURES[rng.integers(3)]
        self.costs = [None, rng.integers(5, size=items.n) * 1.0, rng.random(items.n)][
            rng.integers(3)
        ]
        self.transfer = Transfer.asked(system, **self.terms)
        self.asked = ByEnergy(
            system, self.among, None, Demand(self.measure), self.transfer, Settings()
        )
        self.B = as_floats(self.asked.inputs(self.asked.usable)).toarray()
        self.count = int(rng.integers(2, self.B.shape[1] + 1)) * 2 // 3 + 1
        self.budget_measure = MEASURES[rng.integers(2)]
        self.factor = 10 ** rng.uniform(0.1, 4)

        simulation = Simulation(system, self.transfer, self.asked.gramians.horizon, math.inf)
        responses = [simulation.response(column[:, None]) for column in self.B.T]
        sets = (
            x
            for size in range(len(responses))
            for x in combinations(range(len(responses)), size + 1)
        )
        self.energies = {
            members: simulation.steering(np.vstack([responses[x] for x in members])).energies()
            for members in sets
        }
        least = self.energies[tuple(range(len(responses)))][self.budget_measure]
        self.budget = least * self.factor
        prices = np.ones(items.n) if self.costs is None else self.costs
        self.prices: Floats = np.asarray(prices[self.asked.usable], dtype=float)
        self.cheapest = min(
            math.fsum(self.prices[list(members)])
            for members, found in self.energies.items()
            if found[self.budget_measure] <= self.budget
        )
        self.best = min(
            x[self.measure] for key, x in self.energies.items() if len(key) == self.count
        )

    def is_answered_by(self, backend: str) -> bool:
        """Optimally, and with a proof unless no set of the count has an energy to speak of."""
        terms = {**self.terms, "among": self.among, "backend": backend}
        best = mcp_ilp.place(self.system, count=self.count, measure=self.measure, **terms)
        cheapest = mcp_ilp.place(
            self.system, self.costs, max_energy=self.budget, measure=self.budget_measure, **terms
        )
        is_best = best.status == "optimal" and self._is_best(
            np.isin(self.asked.usable, best._picked)
        )
        if self.best > 1e12 and best.status != "optimal":
            is_best = not best.found or (best.lower_bound or 0) <= self.best
        return is_best and cheapest.status == "optimal" and self._is_cheapest(cheapest.cost or 0)

    def is_found_by_branching_alone(self) -> bool:
        """Without the exchanges, which mostly leave it nothing to find."""
        demand = Demand(self.budget_measure)
        other = ByEnergy(self.system, self.among, None, demand, self.transfer, Settings())
        best = FixedCount(self.asked.pool, self.count)
        best.offer(np.arange(len(self.prices)) < self.count)
        cheapest = Budget(other.pool, self.prices, self.budget)
        is_over = branching.search(best, ENDLESS) and branching.search(cheapest, ENDLESS)
        is_best = self.best > 1e12 or self._is_best(best.best)
        return is_over and is_best and self._is_cheapest(cheapest.cost(cheapest.best))

    def misprints(self) -> list[str]:
        """Numbers without six correct digits, and false bounds, for the first few inputs."""
        faults = []
        for count in (1, 2, 4, 12):
            found = mcp_ilp.energy(self.system, B := self.B[:, :count], **self.terms)
            true = precise_energies(self.system, B, found.horizon, self.targets, self.scale)
            if found.more_than is not None:
                faults += [f"{count}: {found!r}, {true}"] if found.more_than > true["worst"] else []
                continue
            for key, value in true.items():
                if abs(getattr(found, key) - value) > 5e-7 * max(abs(value), key == "volume"):
                    faults.append(f"{count}: {key} is {value}, not {getattr(found, key)}")
        return faults

    def _is_best(self, chosen: Any) -> bool:
        found = self.energies[tuple(np.flatnonzero(chosen).tolist())][self.measure]
        return found <= self.best * (1 + 1e-5)

    def _is_cheapest(self, cost: float) -> bool:
        return math.isclose(cost, self.cheapest, rel_tol=1e-8)


@lru_cache(1)
def _question(model: _Keyed) -> Question:
    return Question(model.system)


class _Keyed:
    """A study hands each metric its own copy of the system."""

    def __init__(self, system: System) -> None:
        self.system = system

    def __hash__(self) -> int:
        return self.system.n

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and other.system == self.system


def search(system: System, _: object) -> bool:
    return _question(_Keyed(system)).is_answered_by("combinatorial")


def branching_alone(system: System, _: object) -> bool:
    return _question(_Keyed(system)).is_found_by_branching_alone()


def cbc(system: System, _: object) -> bool:
    return _question(_Keyed(system)).is_answered_by("milp")


def six_digits(system: System, _: object) -> bool:
    return not _question(_Keyed(system)).misprints()


def _greedy_over_best(system: System) -> float | None:
    best = mcp_ilp.place(system, count=COUNT)
    if best.status != "optimal" or best.energy is None:
        return None
    greedy = mcp_ilp.energy(system, best.greedy)
    return None if greedy.more_than else greedy.worst / best.energy.worst


def greedy_is_best(system: System, _: object) -> bool | None:
    return None if (ratio := _greedy_over_best(system)) is None else ratio < 1 + 1e-5


def greedy_excess(system: System, _: object) -> float | None:
    """The decimal logarithm of its energy over the least."""
    return None if (ratio := _greedy_over_best(system)) is None else math.log10(ratio)


def within_1000(system: System, _: object) -> float | None:
    """The fewest actuators that need no more than 1,000 times the energy of all."""
    found = mcp_ilp.place(system, max_energy=1e3 * mcp_ilp.energy(system, system.allowed).worst)
    return found.cost if found.status == "optimal" else None
