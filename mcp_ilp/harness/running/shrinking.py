"""Shrink a system on which the back ends disagree, by delta debugging."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from combinatorial import maximum_matching
from mcp_ilp.problem.arrays import Indices, mask_of
from mcp_ilp.problem.system import System

Predicate = Callable[[System], bool]


def shrink(system: System, fails: Predicate) -> System:
    """A minimal part of `system` that still `fails`, with its names and values.

    Minimal means that no single nonzero, forbidden mark, or equation with its matched state can go.
    """
    while True:
        before = system
        for step in (_drop_equations, _drop_nonzeros, _allow_equations):
            system = step(system, fails)
        if system == before:
            return system


def _drop_equations(system: System, fails: Predicate) -> System:
    state_of = maximum_matching(system.A + system.F)
    state_of[state_of < 0] = np.setdiff1d(np.arange(system.n), state_of)

    def part(rows: Indices) -> System:
        columns = np.sort(state_of[rows])
        return System(
            system.values.A.take(rows, columns),
            system.values.F.take(rows, columns),
            forbidden=system.forbidden_mask[rows],
            equations=system.equations.take(rows),
            states=system.states.take(columns),
            dt=system.dt,
        )

    return part(_minimal(np.arange(system.n), lambda rows: len(rows) > 0 and fails(part(rows))))


def _drop_nonzeros(system: System, fails: Predicate) -> System:
    in_A = system.A.nnz

    def part(kept: Indices) -> System:
        A = system.values.A.only(kept[kept < in_A])
        F = system.values.F.only(kept[kept >= in_A] - in_A)
        rows, columns = system.equations, system.states
        return System(A, F, system.forbidden_mask, equations=rows, states=columns, dt=system.dt)

    return part(_minimal(np.arange(in_A + system.F.nnz), lambda kept: fails(part(kept))))


def _allow_equations(system: System, fails: Predicate) -> System:
    def part(kept: Indices) -> System:
        return system.with_forbidden(mask_of(kept, system.n))

    return part(_minimal(np.flatnonzero(system.forbidden_mask), lambda kept: fails(part(kept))))


def _minimal(items: Indices, suffices: Callable[[Indices], bool]) -> Indices:
    """Remove ever smaller runs of items for as long as the rest suffices."""
    run = len(items)
    while run > 0:
        start = 0
        while start < len(items):
            rest = np.delete(items, slice(start, start + run))
            if suffices(rest):
                items = rest
            else:
                start += run
        run //= 2
    return items
