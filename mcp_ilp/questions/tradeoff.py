"""How much energy does each number of actuators need?"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.answers.energy import as_volume
from mcp_ilp.answers.placement import Placement
from mcp_ilp.backends.clock import Clock, within
from mcp_ilp.backends.settings import Settings
from mcp_ilp.errors import InfeasibleError, InputError, TimeLimitError, require_count
from mcp_ilp.host.threads import one_thread
from mcp_ilp.problem.arrays import Mask, mask_of
from mcp_ilp.problem.candidates import facing
from mcp_ilp.problem.system import System, require_system
from mcp_ilp.problem.transfer import VOLUME, Demand, Transfer
from mcp_ilp.questions.energy import attributes_of, numbers_of
from mcp_ilp.questions.place_by_energy import ByEnergy

if TYPE_CHECKING:
    import pandas as pd

TIME_LIMIT = 60.0
SHARE = 2  # times an equal share of the time that is left, since most rows need far less


def tradeoff(
    system: System,
    measure: str = "worst",
    horizon: float | None = None,
    targets: Any = None,
    scale: Any = None,
    *,
    among: str = "equations",
    up_to: int | None = None,
    time_limit: float = TIME_LIMIT,
) -> pd.DataFrame:
    """Find the best set of each size, from the fewest that work upwards.

    `plot(system, table)` draws the result.

    Parameters
    ----------
    system : System
        The model, with its forbidden equations.
    measure : {"worst", "mean", "volume"}
        That of `energy` by which each set is chosen.
    horizon : float, optional
        The time, or the number of steps, as for `energy`.
    targets : list, optional
        The only states that count.
    scale : mapping or list, optional
        For some states by name, or for all in order, the size that counts as 1.
    among : {"equations", "inputs", "outputs"}
        What to choose from, as for `place`.
    up_to : int, optional
        The largest count; by default that of all.
    time_limit : float
        Seconds for all searches together. The rows that are left then get sets without one.

    Returns
    -------
    DataFrame
        With a row for each `count`. It has the `chosen` names, and their `worst`, `mean`, `volume`
        and `more_than` as in an `Energy`. `status` is "optimal" or "unknown". By the measure, no
        set of that size is better than `bound`, and the greedy choice by log det has `greedy`.
        `attrs` has the `measure`, the `horizon`, and whether the first count `is_fewest` by proof.

    Raises
    ------
    InfeasibleError
        If no set works.

    Examples
    --------
    >>> from mcp_ilp import System, tradeoff
    >>> table = tradeoff(System([[-1, 0, 0], [1, -1, 0], [0, 1, -1]]))
    >>> table["count"].tolist(), table["worst"].round().tolist(), table["chosen"][1]
    ([1, 2, 3], [71.0, 8.0, 3.0], ['e1', 'e2'])
    """
    import pandas as pd

    require_system(system)
    system, settings = facing(system, among), Settings(time_limit)
    transfer = Transfer.asked(system, horizon, targets, scale)
    asked = ByEnergy(system, among, None, Demand.asked(measure, 1, None), transfer, settings)
    most = len(asked.usable) if up_to is None else require_count("the largest count", up_to)
    with within(time_limit), one_thread():
        attributes = attributes_of(asked.gramians)
        fewest = _fewest(asked, most)
        frame = pd.DataFrame(_rows(asked, fewest, min(most, len(asked.usable))))
    # What is out of reach of more is out of reach of fewer.
    reverse = frame["bound"][::-1]
    frame["bound"] = (reverse.cummin() if measure == VOLUME else reverse.cummax())[::-1]
    frame["more_than"] = frame["more_than"].astype(float)
    frame.attrs.update(attributes, measure=measure, is_fewest=fewest.status == "optimal")
    frame.attrs["device"] = system.words.device
    return frame


def _fewest(asked: ByEnergy, most: int) -> Placement:
    fewest, words = asked.fewest(asked.clock.left / 2), asked.items.words
    if fewest.status == "unknown" and not fewest.found:
        raise TimeLimitError("no set that works was found within the time limit")
    if not fewest.found:
        raise InfeasibleError(f"no set of the allowed {words.equation}s works; `place` says why")
    if len(fewest._picked) > most:
        raise InputError(
            f"the table would end at {most:,}, but the fewest that were found to work are "
            f"{len(fewest._picked):,}"
        )
    return fewest


def _rows(asked: ByEnergy, fewest: Placement, most: int) -> Iterator[dict[str, Any]]:
    from mcp_ilp.backends.gramians.greedy import RIDGES, greedy_count, greedy_sets
    from mcp_ilp.backends.gramians.selecting import AUTO, best_of_count

    pool, first = asked.pool, max(len(fewest._picked), 1)
    last: Mask = mask_of(fewest._picked, asked.items.n)[asked.usable]  # which is known to work
    chains = [greedy_sets(pool, ridge) for ridge in RIDGES]
    for count in range(1, most + 1):
        starts = [next(chain) for chain in (chains if asked.clock.left > 0 else chains[:1])]
        if count < first:
            continue
        asked.clock.announce(f"choosing {count:,} of {pool.size:,}")
        clock = Clock(asked.clock.left * SHARE / (most - count + SHARE))
        if asked.clock.left > 0:
            extended = greedy_count(pool, count, start=last)
        else:
            extended = last | (starts[0] & ((starts[0] & ~last).cumsum() <= count - last.sum()))
        found = best_of_count(pool, count, AUTO, asked.settings, clock, [*starts, extended])
        is_known = pool.estimate(found.chosen).has_digits or found.chosen[last].all()
        works = is_known or (asked.clock.left > 0 and asked.works(asked.usable[found.chosen]))
        last, bound = found.chosen if works else extended, found.bound
        yield {
            "count": count,
            **numbers_of(estimate := pool.estimate(last)),
            "status": "unknown" if found.limit else "optimal",
            "bound": as_volume(bound, len(estimate.factor)) if pool.measure == VOLUME else bound,
            "greedy": numbers_of(pool.estimate(found.greedy))[pool.measure],
            "chosen": asked.items.equations.take(asked.usable[np.flatnonzero(last)]),
        }
