"""Means and rates, each with its 95% confidence interval where the systems are a sample."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit


class Rate(NamedTuple):
    """In per cent. The ends of the interval are NaN if every system of the kind was solved."""

    value: float
    low: float = math.nan
    high: float = math.nan


def is_sample(group: pd.DataFrame) -> bool:
    """A census is none, and neither are files with their own forbidden sets."""
    is_drawn = group["sampling"] != "" if "sampling" in group else False
    return bool((is_drawn | ~group["family"].isin(["census", "file"])).all())


def mean_and_interval(group: pd.DataFrame, values: pd.Series[Any]) -> tuple[float, float]:
    """The weighted mean of the values that are known, and half the width of Student's interval."""
    is_known = values.notna()
    if not is_known.any():
        return math.nan, math.nan
    numbers = values[is_known].to_numpy(dtype=float)
    mean = float(np.average(numbers, weights=group["weight"][is_known].to_numpy(dtype=float)))
    if len(numbers) < 2 or not is_sample(group):
        return mean, math.nan
    error = numbers.std(ddof=1) / math.sqrt(len(numbers))
    return mean, float(stdtrit(len(numbers) - 1, 0.975) * error)


def rate(group: pd.DataFrame, chosen: pd.Series[bool], among: pd.Series[bool]) -> Rate:
    """The share of the systems `among` that are `chosen`."""
    count, total = int(group["weight"][chosen & among].sum()), int(group["weight"][among].sum())
    if total == 0:
        return Rate(math.nan)
    return wilson(count, total) if is_sample(group) else Rate(100 * count / total)


def wilson(count: float, total: int) -> Rate:
    """Wilson's interval, which is not empty at 0 and at 100%.

    >>> [round(each, 1) for each in wilson(0, 20)]
    [0.0, 0.0, 16.1]
    """
    z = float(ndtri(0.975))
    centre = (count + z * z / 2) / (total + z * z)
    half = z * math.sqrt(count * (total - count) / total + z * z / 4) / (total + z * z)
    share = count / total
    low, high = min(max(centre - half, 0), share), max(min(centre + half, 1), share)
    return Rate(100 * share, 100.0 * low, 100.0 * high)


def erdos_renyi_limit(c: float) -> float:
    """The limit of n_D / n for mean out-degree c (Liu, Slotine and Barabási, 2011)."""
    w = 0.0
    for _ in range(20_000):  # from below, the iteration climbs to the smallest root
        w, previous = math.exp(-c * math.exp(-c * w)), w
        if w - previous < 1e-13:
            break
    return w - 1 + (1 + c * w) * math.exp(-c * w)
