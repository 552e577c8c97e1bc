"""The figures of a study. Each is drawn only if the rows have something to show in it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from mcp_ilp.harness.reporting.cells import rate_of, statistic
from mcp_ilp.harness.reporting.drawing import (
    MOST_PANELS,
    Drawing,
    add_legend,
    for_matplotlib,
    group_name,
    panels,
    set_size_ticks,
    stacked_bars,
    varying_keys,
)
from mcp_ilp.harness.reporting.estimates import (
    erdos_renyi_limit,
    is_sample,
    mean_and_interval,
    rate,
    wilson,
)
from mcp_ilp.harness.reporting.scope import Scope
from mcp_ilp.harness.reporting.systems import COUNTS, REFUSALS, REPAIRS, backend_label
from mcp_ilp.harness.reporting.tables import networks_with_a_limit
from mcp_ilp.plotting.style import LINES, widen_to_decades

MOST_BARS = 18
NOTICEABLE = 10  # percentage points by which a bar must differ from the usual one
INTERVALS = "error bars: 95% confidence intervals"

_BLUES = ("#C6DBEF", "#6BAED6", "#2171B5", "#08306B")
_COLOURS = dict(zip(REFUSALS, ("#999999", "#E69F00", "#D55E00", "#8C2D04", "#CC79A7"), strict=True))
_COLOURS |= dict(zip((*COUNTS, *REPAIRS), (*_BLUES, "#009E73", *_BLUES), strict=True))
_OTHER_REASON = "#882255"
_NAMES = {"both": "both reasons", "milp": "MILP"}
_NAMES |= {kind: f"${kind}$" for kind in COUNTS}


def _answers(whole: Scope) -> Drawing | None:
    """The share of each kind of answer in each group."""
    is_shown = whole.systems["kind of answer"].notna() & ~whole.is_plain_file
    is_biased = whole.systems["kind of answer"].isna().mean() > NOTICEABLE / 100
    if not is_shown.any() or is_biased or _sweep(whole) is not None:
        return None
    scope = whole.only(is_shown)
    keys = varying_keys(scope, list(dict.fromkeys([*scope.group_by, "sampling"])), MOST_BARS)
    groups = scope.groups(keys)
    kinds = [kind for kind in scope.kinds if (scope.systems["kind of answer"] == kind).any()]
    kinds.sort(key=lambda kind: kind == "singular" and scope.task.changes_system)
    totals = np.array([group["weight"].sum() for _, group in groups])
    sums = [group["weight"].groupby(group["kind of answer"]).sum() for _, group in groups]
    shares = 100 * np.array([[each.get(x, 0) for x in kinds] for each in sums]) / totals[:, None]
    is_unusual = np.abs(shares - np.median(shares, axis=0)).max(axis=1) >= NOTICEABLE
    if is_unusual.mean() < 1 / 3 or totals.max() < 2:
        return None

    parts = {
        _NAMES.get(x, x): (_COLOURS.get(x, _OTHER_REASON), part)
        for x, part in zip(kinds, shares.T, strict=True)
    }
    figure, axes = stacked_bars([group_name(keys, values) for values, _ in groups], parts)
    caption = f"The kinds of answer{scope.in_its_sense}."
    sampled = [is_sample(group) for _, group in groups]
    if any(sampled):
        what = "feasible" if scope.task.changes_system else "not feasible"
        for place, (_, group) in enumerate(groups):
            is_left = group["feasible"] == (scope.task.changes_system)
            value, low, high = rate(group, is_left, group["kind of answer"].notna())
            axes.errorbar(value, place, xerr=[[value - low], [high - value]], color="k", capsize=2)
        fewest = int(totals[sampled].min())
        widest = wilson(fewest / 2, fewest).high - 50
        caption += (
            f" The error bar is the 95% confidence interval (Wilson) of the share that is {what}; "
            f"that of any other share is at most ±{widest:.1f} points."
        )
    add_legend(figure, INTERVALS if any(sampled) else "")
    return Drawing(figure, f"{caption} {scope.described(keys, 'bar')}")


def _times(whole: Scope) -> Drawing | None:
    """The median and the quartiles of each back end's time against size."""
    scope = whole.only((whole.systems["family"] != "census") & whole.systems["real n"].notna())
    backends = [x for x in scope.backends if scope.systems[f"{x}_seconds"].notna().any()]
    sizes = [scope.systems["n"][scope.systems[f"{x}_seconds"].notna()].nunique() for x in backends]
    if max(sizes, default=0) < 2 or sum(sizes) < 3 + (len(sizes) > 1):
        return None
    are_files = bool((scope.systems["family"] == "file").any())
    keys = [key for key in scope.group_by if key != "n" and not (are_files and key != "family")]
    keys = varying_keys(scope, keys, MOST_PANELS)
    while set(keys) - {"family"} and any(x["n"].nunique() < 2 for _, x in scope.groups(keys)):
        keys.remove([key for key in keys if key != "family"][-1])
    each = ["n", "path"] if are_files else ["n"]
    # A line would suggest a trend between points that differ in more than their size.
    mixes_families = scope.varies("family", keys) and not scope.varies("family", [*keys, "n"])
    is_trend = not (are_files or mixes_families) and scope.count(["n"]) <= 20
    groups = scope.groups(keys)
    figure, grid = panels([group_name(keys, x) for x, _ in groups], "equations $n$", "time (s)")
    for axes, (_, group) in zip(grid, groups, strict=True):
        for number, backend in enumerate(backends):
            timed = group.dropna(subset=f"{backend}_seconds")
            points = timed.groupby(each, sort=False)
            if timed.empty:
                continue
            where = points["real n"].median().sort_values()
            low, middle, high = (
                points[f"{backend}_seconds"].quantile(share)[where.index]
                for share in (0.25, 0.5, 0.75)
            )
            axes.errorbar(
                where,
                middle,
                [middle - low, high - middle],
                label=for_matplotlib(backend_label(backend, _NAMES, ", ")),
                linestyle="-" if is_trend else "",
                **LINES[number % len(LINES)],
            )
        axes.set(xscale="log", yscale="log")
        set_size_ticks(axes, scope.systems["real n"])
    widen_to_decades(grid[0])
    add_legend(figure, "medians; error bars: quartiles")
    caption = (
        "The median time of each back end. The error bars run from the first to the third quartile."
    )
    about = scope.described([*keys, *each], "point")
    return Drawing(figure, f"{caption}{scope.on_stopped_runs} {about}")


def _sweep(whole: Scope) -> Scope | None:
    """The systems of the families that try several forbidden shares.

    The other samplings decide by themselves how many are feasible, so they are shown on request.
    """
    systems = whole.systems
    if "forbidden" not in systems:
        return None
    is_swept = systems.groupby("family")["forbidden"].transform("nunique") > 2
    is_swept &= systems["status"].notna() & systems["forbidden"].notna()
    is_uniform = is_swept & (systems["sampling"] == "uniform")
    if "sampling" not in whole.group_by:
        is_swept = is_uniform
    return whole.only(is_swept) if is_swept.any() else None


def _against_the_share(name: str, ylabel: str, whole: Scope) -> Drawing | None:
    """A rate against the share of the equations that really are forbidden."""
    scope = _sweep(whole)
    if scope is None or (name == "paper_wrong" and not scope.shows_printed_theorem):
        return None
    split = varying_keys(scope, [key for key in scope.group_by if key == "family"], MOST_PANELS)
    others = [key for key in scope.group_by if key not in ("family", "forbidden")]
    lines = varying_keys(scope, others, len(LINES))
    styles = dict(zip((group_name(lines, x) for x, _ in scope.groups(lines)), LINES, strict=False))
    groups, rates = scope.groups(split), set()
    titles = [group_name(split, x) for x, _ in groups]
    figure, grid = panels(titles, "equations forbidden (%)", ylabel)
    for axes, (_, panel) in zip(grid, groups, strict=True):
        for values, line in scope.among(panel).groups(lines):
            points = [
                (100 * group["forbidden_share"].mean(), *rate_of(name, group))
                for _, group in line.groupby("forbidden")
                if name == "feasible" or group["feasible"].sum() >= 10
            ]
            if points:
                share, value, low, high = np.array(sorted(points)).T
                title = group_name(lines, values)
                axes.errorbar(
                    share, value, [value - low, high - value], label=title, **styles[title]
                )
                rates |= set(value)
        axes.set_xlim(0, 100)
    if len(rates) < 2:
        return None
    add_legend(figure, INTERVALS)
    meaning = statistic(scope, name).meaning.removesuffix(", in %")
    caption = (
        f"{meaning.capitalize()}, against the mean share of the equations that really are "
        "forbidden. The error bars are 95% confidence intervals (Wilson)."
    )
    if name != "feasible":
        caption += " A point needs ten feasible systems."
    return Drawing(figure, f"{caption} {scope.described([*split, *lines, 'forbidden'], 'point')}")


def _erdos_renyi(whole: Scope) -> Drawing | None:
    """n_D / n against the mean degree, beside its limit."""
    scope = networks_with_a_limit(whole)
    if scope is None or scope.count(["density"]) < 3:
        return None
    split = varying_keys(scope, ["sampling"], MOST_PANELS)
    others = [key for key in scope.group_by if key not in ("density", "sampling")]
    lines = varying_keys(scope, others, len(LINES))
    styles = dict(zip((group_name(lines, x) for x, _ in scope.groups(lines)), LINES, strict=False))
    groups = scope.groups(split)
    figure, grid = panels([group_name(split, x) for x, _ in groups], "mean out-degree", "$n_D/n$")
    degrees = np.linspace(scope.systems["density"].min(), scope.systems["density"].max(), 100)
    limits = [erdos_renyi_limit(c) for c in degrees]
    for axes, (_, panel) in zip(grid, groups, strict=True):
        axes.plot(degrees, limits, color="black", label="limit")
        for values, line in scope.among(panel).groups(lines):
            points = {c: mean_and_interval(g, g["n_D/n"]) for c, g in line.groupby("density")}
            (means, halves), title = np.array(list(points.values())).T, group_name(lines, values)
            style = {**styles[title], "linestyle": "", "mfc": "none", "label": title or "mean"}
            axes.errorbar(np.array(list(points)), means, halves, **style)
        axes.set_yscale("log")
    widen_to_decades(grid[0])
    add_legend(figure, INTERVALS)
    caption = (
        "The mean of n_D/n over the feasible Erdős\N{EN DASH}Rényi networks, and its limit for "
        "large n with nothing forbidden (Liu, Slotine and Barabási, 2011). The error bars are 95% "
        "confidence intervals (Student's t)."
    )
    return Drawing(figure, f"{caption} {scope.described([*split, *lines, 'density'], 'point')}")


FIGURES: dict[str, Callable[[Scope], Drawing | None]] = {
    "answers": _answers,
    "times": _times,
    "forbidden": partial(_against_the_share, "feasible", "feasible (%)"),
    "printed-theorem": partial(_against_the_share, "paper_wrong", "feasible, but refused (%)"),
    "erdos-renyi": _erdos_renyi,
}
