"""`combinatorial.forcing` behind the shared interface."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from combinatorial import OVERDETERMINED, dm_decomposition
from combinatorial.forcing.cheapest import MOST_ENTRIES, MOST_ROWS, compiled_if_large
from combinatorial.forcing.cheapest import cheapest as cheapest_rows
from combinatorial.forcing.greedy import FORBIDDEN, completed
from combinatorial.forcing.improving import trimmed
from combinatorial.forcing.layer import layers_needing_inputs, layers_of
from combinatorial.forcing.pairing import fewest_inputs
from combinatorial.jit import together
from combinatorial.pattern import Pattern
from mcp_ilp.answers.forcing import Order, counterexample
from mcp_ilp.answers.proofs.forcing_orders import (
    ForcingOrders,
    infeasible_by_fort,
    with_bound,
    working_solution,
)
from mcp_ilp.answers.solution import Solution, unsolvable
from mcp_ilp.backends.best_set import BestSet
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.combinatorial import NAME
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import NotApplicableError
from mcp_ilp.problem.arrays import Floats, Mask, Sparse
from mcp_ilp.problem.costs import in_units
from mcp_ilp.problem.patterns import from_entries, one_each
from mcp_ilp.problem.system import System


def solve(system: System, settings: Settings) -> Solution:
    clock, forcing = Clock(settings.time_limit), _Layers(system)
    if refusal := forcing.refusal():
        return refusal
    layers = layers_needing_inputs(forcing.layers)
    slots, bound, ran_out = fewest_inputs(layers, ~system.forbidden_mask, clock.deadline)
    count = slots.shape[1]
    B = from_entries(slots.ravel(), np.tile(np.arange(count), 2), (system.n, max(count, 1)))
    return with_bound(forcing.solution(B), bound, "time" if ran_out else _limit(clock))


def cheapest(system: System, costs: Floats, settings: Settings) -> BestSet:
    clock, forcing = Clock(settings.time_limit), _Layers(system)
    if refusal := forcing.refusal():
        return BestSet(refusal)
    allowed, layers = ~system.forbidden_mask, layers_needing_inputs(forcing.layers)
    is_priced = costs[allowed].any()  # if all are free, the fewest are chosen
    distinct, position, counts = np.unique(
        costs[allowed] + (not is_priced), return_inverse=True, return_counts=True
    )
    units, unit = in_units(distinct.tolist())
    if sum(x * int(count) for x, count in zip(units, counts, strict=True)) >= FORBIDDEN:
        raise NotApplicableError(
            "the combinatorial back end does not apply: the costs have too many digits to be "
            "added up exactly. Round them, or use milp"
        )
    prices = np.full(system.n, FORBIDDEN)
    prices[allowed] = np.array(units, dtype=np.int64)[position]
    bought, bound = cheapest_rows(layers, prices, clock.deadline)

    if (free := bought & (prices == 0)).any():  # those are clutter, unless they are needed
        bought = completed(layers, np.where(free, 1, FORBIDDEN), bought & ~free)
        if system.n <= MOST_ROWS and system.A.nnz <= MOST_ENTRIES:
            with compiled_if_large(system.n):
                bought = trimmed(layers, bought, np.flatnonzero(bought & free).tolist())
    solution = forcing.solution(one_each(np.flatnonzero(bought), system.n))
    if bound >= prices[bought].sum() or not is_priced:
        return BestSet(solution)
    return BestSet(replace(solution, limit=_limit(clock)), float(bound * unit), stopped=True)


def check(system: System, B: Sparse) -> dict[str, Any]:
    """The fields of a `Check`, in linear time once the pencil is matched."""
    forcing = _Layers(system)
    if forcing.singular is not None:
        certificate = forcing.singular
    else:
        orders, fort = forcing.orders(B)
        certificate = ForcingOrders(pencil_matching=forcing.pencil, orders=orders)
        if fort is not None:
            example = counterexample(system, fort, len(orders), B)
            witnesses = {"fort": example.rows}
            certificate = replace(
                certificate, orders=(), witnesses=witnesses, counterexample=example
            )
    return {
        "controllable": not certificate.witnesses,
        "singular": forcing.singular is not None,
        "at_fault": {key: system.equations.take(x) for key, x in certificate.witnesses.items()},
        "B": B,
        "certificate": certificate,
    }


class _Layers:
    def __init__(self, system: System) -> None:
        A, F = Pattern.wrap(system.A), Pattern.wrap(system.F)
        self.system, self.layers, self.singular = system, layers_of(A, F), None
        if system.F.diagonal().all():
            self.pencil = np.arange(system.n, dtype=np.int32)
            return
        blocks = dm_decomposition(A, F)
        self.pencil = blocks.matching
        if not blocks.is_consistent:
            self.singular = ForcingOrders(witnesses={"singular": blocks.rows(OVERDETERMINED)})

    def refusal(self) -> Solution | None:
        """Why nothing works, if an input in each allowed row does not."""
        if self.singular is not None:
            return unsolvable(self.system, NAME, self.singular)
        for z, layer in enumerate(self.layers if self.system.forbidden_mask.any() else ()):
            if (fort := layer.force(~self.system.forbidden_mask).is_open).any():
                return infeasible_by_fort(self.system, NAME, self.pencil, fort, z)
        return None

    def orders(self, B: Sparse) -> tuple[tuple[Order, ...], Mask | None]:
        """Those of the layers that close, up to the first that leaves a fort."""
        one, other = (layer.with_inputs(Pattern.wrap(B)).force for layer in self.layers)
        orders: list[Order] = []
        for rows, columns, is_open in together(one, other, self.system.A.nnz):
            if is_open.any():
                return tuple(orders), is_open
            orders.append(Order(rows, columns))
        return tuple(orders), None

    def solution(self, B: Sparse) -> Solution:
        orders, fort = self.orders(B)
        assert fort is None, "the search gave inputs that do not work"
        return working_solution(self.system, NAME, self.pencil, B, orders)


def _limit(clock: Clock) -> str:
    return "size" if clock.left > 0 else "time"
