"""The fewest inputs for a model's targets, and whether given ones are enough."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.backends.algebraic.operator import Residues
from mcp_ilp.backends.algebraic.reach import Input, Reach
from mcp_ilp.backends.algebraic.span import Span
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.goals import model_states
from mcp_ilp.problem.values import Values

MOST_SETS = 20  # of outputs, that are tried where a target may not be measured


def check(reach: Reach, B: Values) -> dict[str, Any]:
    """The fields of a `Check`."""
    columns = reach.pencil.inputs(B.T).values()
    span = reach.span_of(Input({row: int(x) for row, x in each.items()}) for each in columns)
    if reach.is_enough(span):
        return {"controllable": True}
    missed = reach.targets[[direction not in span for direction in reach.directions()]]
    return {
        "controllable": False,
        "missing_inputs": len(reach.completion(span, reach.sources) or ()),
        "at_fault": {"targets": model_states(reach.system).take(missed)},
    }


def at_fault(reach: Reach) -> Indices:
    """Forbidden rows, one of which any inputs that work must enter. None if the allowed ones do."""
    span, forbidden = reach.span_of(), reach.system.forbidden_mask
    for rows in (reach.targets[~forbidden[reach.targets]], np.flatnonzero(~forbidden)):
        reach.extend(span, (reach.dedicated[row] for row in rows))
        if reach.is_enough(span):
            return np.empty(0, dtype=np.int64)
    return np.array(left_out(reach, span, np.flatnonzero(forbidden).tolist(), reach.probe))


def left_out(reach: Reach, span: Span, rows: Iterable[int], vector: Residues) -> list[int]:
    """Add what each row reaches unless the span would then hold the vector, and give the others."""
    others = []
    for row in rows:
        before = span.dimension
        if reach.extend(span, [reach.dedicated[row]]) and vector in span:
            span.dimension = before
            others.append(row)
    return others


def without_spare(reach: Reach, span: Span, rows: list[int]) -> list[int]:
    """Of rows that complete the span with an input each, early ones that are all needed."""
    if reach.is_enough(span):
        return []
    if len(rows) == 1:
        return rows
    early, late = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    with span.trial():
        reach.extend(span, (reach.dedicated[row] for row in early))
        late = without_spare(reach, span, late)
    with span.trial():
        reach.extend(span, (reach.dedicated[row] for row in late))
        return without_spare(reach, span, early) + late


def fewest(reach: Reach, has_gains: bool) -> tuple[Sparse, int]:
    """A `B`, and a lower bound on its columns. The allowed rows must be enough.

    Its inputs start as random ones, and each is cut down while there is time.
    """
    reach.clock.report("choosing the inputs")
    inputs, bound = _random_inputs(reach)
    direct, used = set(reach.targets.tolist()), set[int]()
    with suppress(TimeUp):
        for number in range(len(inputs)):
            others = reach.span_of(inputs[:number] + inputs[number + 1 :])
            order = sorted(
                inputs[number].gains, key=lambda row: (row not in used, row not in direct)
            )
            used.update(rows := _needed_rows(reach, others, order))
            inputs[number] = (
                _small_gains(reach, others, rows) if has_gains else reach.random_input(rows)
            )
    inputs = [each for each in inputs if each.gains]
    entries = [(x, row, j) for j, each in enumerate(inputs) for row, x in each.gains.items()]
    gains, *places = np.array(entries, dtype=np.int64).reshape(-1, 3).T
    B = sp.csr_array((gains, tuple(places)), shape=(reach.system.n, max(len(inputs), 1)))
    return B if has_gains else B != 0, max(bound, 1)


def _random_inputs(reach: Reach) -> tuple[list[Input], int]:
    """And a lower bound on their number.

    To steer, all allowed rows are the best. An output that measures more than it must can mix up
    two modes, so to estimate the targets are the best. If one is forbidden, some sets are tried.
    """
    allowed = np.flatnonzero(~reach.system.forbidden_mask).tolist()
    if not reach.system.forbidden_mask[reach.sources].any():
        return list(reach.fewest), len(reach.fewest)
    best = reach.completion(reach.span_of(), allowed) or []
    if not reach.system.is_dual:
        return best, len(best)
    bound, random = len(reach.fewest), Random(0)
    with suppress(TimeUp):
        for _ in range(MOST_SETS):
            if len(best) == bound:
                break
            rows = without_spare(reach, reach.span_of(), random.sample(allowed, len(allowed)))
            best = min(best, reach.completion(reach.span_of(), rows) or [], key=len)
    return best, bound


def _needed_rows(reach: Reach, others: Span, rows: Sequence[int]) -> list[int]:
    """Early ones for the input that completes the others, with none to spare."""
    kept, count = list[int](), len(rows)

    def suffice(first: int) -> bool:
        return reach.is_enough(others, reach.random_input([*kept, *rows[:first]]))

    while count := bisect_left(range(count), True, key=suffice):
        kept.append(rows[count := count - 1])
    return kept


def _small_gains(reach: Reach, others: Span, rows: list[int]) -> Input:
    """Ones if they work, else other small whole numbers. Almost all values do."""
    random, largest = Random(0), 1
    while True:
        found = Input({row: random.randint(1, largest) for row in rows})
        if reach.is_enough(others, found):
            return found
        largest = min(3 * largest, 10**15)
