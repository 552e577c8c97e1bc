"""`place` for a count, or for a budget of energy."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.answers.candidate_set import ChosenPattern
from mcp_ilp.answers.energy import SENSE, Energy
from mcp_ilp.answers.energy_set import EnergySet
from mcp_ilp.answers.placement import Placement
from mcp_ilp.answers.proofs.singular_vectors import SingularVectors
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import InputError, SingularError
from mcp_ilp.host.threads import one_thread
from mcp_ilp.problem.arrays import Floats, Indices, mask_of
from mcp_ilp.problem.candidates import candidate_inputs, items_among
from mcp_ilp.problem.costs import whole_bound
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.system import System
from mcp_ilp.problem.transfer import Demand, Transfer
from mcp_ilp.problem.values import Values
from mcp_ilp.questions.candidates import GRACE
from mcp_ilp.questions.cheapest import Cheapest
from mcp_ilp.questions.check import checked
from mcp_ilp.questions.energy import energy_of, gramians_for, usable_items
from mcp_ilp.senses import sense_with_numbers
from mcp_ilp.words import counted

if TYPE_CHECKING:
    from mcp_ilp.backends.gramians.estimates import Gramians
    from mcp_ilp.backends.gramians.pool import Pool
    from mcp_ilp.backends.gramians.selecting import Selection

NOTHING = np.empty(0, dtype=np.int64)


class ByEnergy:
    """The candidates of one question. Back ends number only those that are `usable`."""

    def __init__(
        self,
        system: System,
        among: str,
        costs: Floats | None,
        demand: Demand,
        transfer: Transfer,
        settings: Settings,
    ) -> None:
        self.system, self.among, self.costs, self.demand = system, among, costs, demand
        self.transfer, self.settings, self.clock = transfer, settings, Clock(settings.time_limit)
        self.items = items_among(system, among)
        self.usable = usable_items(self.items)
        if (demand.count or 0) > len(self.usable):
            there = counted(len(self.usable), f"allowed {self.items.words.equation}")
            raise InputError(f"the count is {demand.count:,}, but the model has only {there}")

    @cached_property
    def gramians(self) -> Gramians:
        with self.clock.at_least(GRACE):
            return gramians_for(self.system, self.transfer, self.inputs(self.usable), self.clock)

    @cached_property
    def pool(self) -> Pool:
        from mcp_ilp.backends.gramians.pool import Pool

        with self.clock.at_least(GRACE):
            return Pool(self.gramians, as_floats(self.inputs(self.usable)), self.demand.measure)

    def inputs(self, columns: Indices) -> Values:
        return candidate_inputs(self.system, self.among, columns)

    def energy(self, columns: Indices) -> Energy:
        with self.clock.at_least(math.inf):
            return energy_of(self.gramians, self.inputs(columns))

    def place(self, backend: str) -> EnergySet:
        try:
            with one_thread():
                if self.demand.max_energy is None:
                    return self._best_of_count(self.demand.count or 0, backend)
                return self._cheapest_within(self.demand.max_energy, backend)
        except SingularError:
            return self.answer("singular")
        except TimeUp:
            return self.answer("unknown", limit="time")

    def fewest(self, seconds: float) -> Placement:
        """That work at all, whatever their energy."""
        settings = replace(self.settings, time_limit=max(seconds, 1.0))
        sense = sense_with_numbers(self.transfer.goal)
        return Cheapest(sense, self.system, self.among, None, 0, settings).place("auto")

    def works(self, columns: Indices) -> bool:
        """For a set whose Gramian does not tell."""
        sense = sense_with_numbers(self.transfer.goal)
        return checked(sense, self.system, self.inputs(columns), time_limit=math.inf).controllable

    def answer(
        self, status: Any, columns: Indices = NOTHING, backend: str = "", **terms: Any
    ) -> EnergySet:
        """With the set of these items, if any."""
        found: dict[str, Any] = {}
        if len(columns):
            B = self.inputs(columns).upright().pattern
            found = {"B": B, "n_inputs": len(columns)}
            cost = len(columns) if self.costs is None else math.fsum(self.costs[columns])
            terms = {"cost": cost, "effort": self.energy(columns), **terms}
        solution = ChosenPattern(
            system=self.system,
            backend=backend,
            status="unknown" if found else status,
            sense=SENSE,
            certificate=SingularVectors(goal=self.transfer.goal),
            reasons=("energy",) if status == "infeasible" else (),
            **found,
        )
        return EnergySet(
            effort=terms.pop("effort", None),
            **terms,
            status=status,
            solution=solution,
            costs=self.costs,
            candidates=self.items,
            columns=columns,
            check=None,
            demand=self.demand,
            transfer=self.transfer,
        )

    def padded(self, fewest: Placement, count: int) -> Indices:
        """That set, with the greedy choice of others."""
        from mcp_ilp.backends.gramians.greedy import greedy_count

        start = mask_of(fewest._picked, self.items.n)[self.usable]
        return self.usable[greedy_count(self.pool, count, start=start)]

    def _best_of_count(self, count: int, backend: str) -> EnergySet:
        from mcp_ilp.backends.gramians.selecting import best_of_count

        found = best_of_count(self.pool, count, backend, self.settings, self.clock)
        columns = self.usable[found.chosen]
        if self.pool.estimate(found.chosen).has_digits or self.works(columns):
            return self._selected(found, columns)
        fewest = self.fewest(self.clock.left)
        if fewest.status in ("infeasible", "singular") or (fewest.lower_bound or 0) > count:
            status = "singular" if fewest.status == "singular" else "infeasible"
            return self.answer(status, backend=fewest.backend, lower_bound=fewest.lower_bound)
        if fewest.found and len(fewest._picked) <= count:
            return self._selected(found, self.padded(fewest, count))
        return self.answer("unknown", limit="time")

    def _cheapest_within(self, max_energy: float, backend: str) -> EnergySet:
        from mcp_ilp.backends.gramians.contest import is_within
        from mcp_ilp.backends.gramians.selecting import SEARCH, cheapest_within

        pool, every = self.pool, np.ones(len(self.usable), dtype=np.bool_)
        if not (verdict := is_within(pool, every, max_energy)):
            status, limit = ("unknown", "rounding") if verdict is None else ("infeasible", None)
            return self.answer(
                status, NOTHING, SEARCH, limit=limit, effort=self.energy(self.usable)
            )
        costs = np.ones(len(every)) if self.costs is None else self.costs[self.usable]
        found = cheapest_within(pool, costs, max_energy, backend, self.settings, self.clock)
        if self.costs is None:
            bound = whole_bound(found.bound)
            limit = found.limit if bound < found.chosen.sum() else None
            found = found._replace(bound=bound, limit=limit)
        return self._selected(found, self.usable[found.chosen])

    def _selected(self, found: Selection, columns: Indices) -> EnergySet:
        return self.answer(
            "unknown" if found.limit else "optimal",
            columns,
            found.backend,
            lower_bound=found.bound,
            limit=found.limit,
            greedy_columns=self.usable[found.greedy],
        )
