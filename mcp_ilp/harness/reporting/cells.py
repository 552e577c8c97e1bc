"""The statistics that a cell of a table can hold, each with the words that explain it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import pandas as pd

from mcp_ilp.answers.energy import rounded_down
from mcp_ilp.harness.columns import ENERGY
from mcp_ilp.harness.reporting.estimates import Rate, is_sample, mean_and_interval, rate
from mcp_ilp.harness.reporting.layout import Table
from mcp_ilp.harness.reporting.scope import Scope, label
from mcp_ilp.harness.reporting.summary import median, median_energy
from mcp_ilp.harness.reporting.systems import backend_label

WILSON = "In brackets: the 95% confidence interval (Wilson)."
STUDENT = "±: the 95% confidence interval (Student's t)."
SHORT = {"combinatorial": "comb.", "milp": "MILP"}

_RATES = {
    "feasible": "the share of the systems that are feasible",
    "infeasible": "the share of the systems that are infeasible",
    "singular": "the share of the systems that are singular",
    "disagree": "the share of the compared systems on which answers disagree",
    "paper_wrong": "the share of the feasible systems that the printed theorem refuses",
}


class Statistic(NamedTuple):
    heading: str
    meaning: str
    text: Callable[[pd.DataFrame], str]
    interval: str = ""  # the sentence that explains it


def rate_of(name: str, group: pd.DataFrame) -> Rate:
    """Among the systems for which it is known."""
    if name == "disagree":
        return rate(group, group["outcome"] == name, group["outcome"].isin(["agree", name]))
    if name == "paper_wrong":
        return rate(group, group[name], group["feasible"] & group["paper_status"].notna())
    status = "optimal" if name == "feasible" else name
    return rate(group, group["status"] == status, group["status"].notna())


def statistic(scope: Scope, name: str) -> Statistic:
    if name in _RATES:
        sense = "" if name == "disagree" else scope.in_its_sense
        heading, meaning = f"{name.replace('_', ' ')} (%)", f"{_RATES[name]}{sense}, in %"
        return Statistic(
            heading, meaning, lambda group: as_rate(rate_of(name, group), len(group)), WILSON
        )
    if name == "systems":
        return Statistic(name, "the number of systems", lambda group: f"{group['weight'].sum():,}")
    if name == "forbidden_share":
        meaning = "the mean share of the equations that really are forbidden, in %"
        return Statistic(
            "really forb. (%)",
            meaning,
            lambda group: _known(100 * mean_and_interval(group, group[name])[0], ".0f"),
        )
    if name == ENERGY and scope.has_energy:
        meaning = "the median of the worst-case energy that the answer's inputs need"
        return Statistic(name, meaning, lambda group: as_energy(*median_energy(group)))
    if name.endswith("_seconds") and name not in scope.metrics:
        backend = name.removesuffix("_seconds")
        heading = f"{backend_label(backend, SHORT, ' ')} (ms)"
        meaning = f"the median time of {backend} in ms"
        return Statistic(heading, meaning, lambda group: rounded(1000 * median(group[name])))
    meaning = f"the mean of {name} over the feasible systems"
    if name == "cost" and scope.task.changes_system:
        meaning = "the mean number of equations to allow, where the system is not singular"
    meaning = f"the mean of {name}" if name in scope.metrics else meaning + scope.in_its_sense
    decimals = 4 if name == "n_D/n" else _decimals(scope.systems[name])
    return Statistic(
        name,
        meaning,
        lambda group: as_mean(*mean_and_interval(group, group[name]), decimals),
        STUDENT,
    )


def statistics_table(
    scope: Scope, name: str, rows: Sequence[str], across: str | None, shown: Sequence[str]
) -> Table:
    """A row for each group, and a column for each statistic or each value of `across`."""
    statistics = [statistic(scope, each) for each in shown]
    keys = [*rows, *([across] if across else [])]
    table: dict[tuple[str, ...], dict[str, str]] = {}
    for values, group in scope.groups(keys):
        line = table.setdefault(tuple(map(label, values[: len(rows)])), {})
        for each in statistics:
            line[_heading(across, values[-1]) if across else each.heading] = each.text(group)
    headings = [each.heading for each in statistics]
    if across:
        headings = [_heading(across, value) for (value,), _ in scope.groups([across])]
    cells = pd.DataFrame(
        [[*key, *(line.get(each, "") for each in headings)] for key, line in table.items()],
        columns=[*rows, *headings],
    )
    meanings = "; ".join(each.meaning for each in statistics)
    sentences = [f"{meanings[0].upper()}{meanings[1:]}.", *interval_notes(scope, statistics)]
    sentences[0] += scope.on_stopped_runs if any(x.endswith("_seconds") for x in shown) else ""
    caption = " ".join([*sentences, scope.described(keys, "cell" if across else "row")])
    return Table(name, caption, cells, len(rows), across=across)


def _heading(key: str, value: object) -> str:
    return f"{key} = {label(value) or 'none'}"


def interval_notes(scope: Scope, statistics: Sequence[Statistic]) -> list[str]:
    if not any(is_sample(group) for _, group in scope.groups(["family"])):
        return []
    return list(dict.fromkeys(each.interval for each in statistics if each.interval))


def as_rate(found: Rate, systems: int) -> str:
    """With a decimal where a single one of the systems is less than a per cent."""
    if math.isnan(found.low):
        return _known(found.value, ".1f")
    value, low, high = (f"{each:.{int(systems > 100)}f}" for each in found)
    return f"{value} ({low}\N{EN DASH}{high})"


def as_mean(mean: float, half: float, decimals: int = 2) -> str:
    return _known(mean, f",.{decimals}f") + ("" if math.isnan(half) else f" ± {half:,.{decimals}f}")


def as_energy(value: float, more_than: float) -> str:
    if math.isnan(more_than):
        return _known(value, ".3g")
    return f"more than {rounded_down(more_than * (1 + 1e-9)):g}"


def rounded(value: float) -> str:
    return _known(value, f",.{0 if value >= 100 else 1 if value >= 10 else 2}f")


def _decimals(values: pd.Series[float]) -> int:
    """Two, or as many as small values need for three digits."""
    largest = values.astype(float).abs().max()
    return min(max(2, 2 - math.floor(math.log10(largest))), 15) if largest > 0 else 2


def _known(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)
