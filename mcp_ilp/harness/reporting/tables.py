"""The tables of a study. None gives a rate or a mean over different samplings."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from mcp_ilp.harness.reporting import cells
from mcp_ilp.harness.reporting.estimates import erdos_renyi_limit
from mcp_ilp.harness.reporting.file_table import file_table
from mcp_ilp.harness.reporting.layout import Table
from mcp_ilp.harness.reporting.scope import Scope, label
from mcp_ilp.harness.reporting.summary import OUTCOMES, counts, gaps, median, side_by_side

MOST_SIZES = 8  # columns of a table, one for each
SHORT_TABLE = 12  # rows


def build_tables(whole: Scope) -> list[Table]:
    """Tables that the user has chosen take the place of those on answers, means and times."""
    is_plain = whole.is_plain_file
    tables = [_chosen(whole, entry) for entry in whole.chosen]
    if not is_plain.all():
        scope = whole.only(~is_plain)
        usual = [] if tables else [_answers(scope), _means(scope), _times(scope)]
        found = [_agreement(scope), *tables, *usual, _senses(scope), _side_by_side(scope)]
        found.append(_erdos_renyi(scope))
        tables = [table for table in found if table is not None]
    tables += [file_table(whole.only(is_plain))] if is_plain.any() else []
    return [table for table in map(Table.trimmed, tables) if table.cells.shape[1] > table.labels]


def _by_group(
    scope: Scope,
    name: str,
    caption: str,
    keys: Sequence[str],
    line: Callable[[pd.DataFrame], Mapping[str, str]],
) -> Table:
    rows = [
        {**dict(zip(keys, map(label, values), strict=True)), **line(group)}
        for values, group in scope.groups(keys)
    ]
    return Table(name, f"{caption} {scope.described(keys, 'row')}", pd.DataFrame(rows), len(keys))


def _agreement(scope: Scope) -> Table:
    judge = "exhaustive search" if scope.task.choose else scope.first_sense.proof.judge
    meanings = {
        "unchecked": "Unchecked: there were not two answers to compare.",
        "judged": f"Judged: also compared with {judge}.",
        "polynomial": "Polynomial: solved by the polynomial algorithm.",
        **{f"{name}_wrong": "" for name in scope.solvers},
    }
    if scope.shows_printed_theorem:
        meanings["paper_wrong"] = "Paper wrong: feasible, but refused by the printed theorem."
    total = counts(scope, scope.systems)
    shown = [key for key in dict.fromkeys(["systems", *OUTCOMES, *meanings]) if key in total]

    def line(group: pd.DataFrame) -> dict[str, str]:
        found = counts(scope, group)
        return {key.replace("_wrong", " wrong"): f"{found[key]:,}" for key in shown}

    failures = {"disagree": "disagreement", "unknown": "time-out", "crashed": "crash"}
    absent = [f"no {word}" for outcome, word in failures.items() if not total[outcome]]
    sentences = [", ".join(["The systems by outcome", *absent]).replace(", no", ": no", 1) + "."]
    sentences += [text for key, text in meanings.items() if text and total.get(key)]
    is_long = scope.study.get("table") and scope.count(scope.group_by) > SHORT_TABLE
    keys = ["family"] if is_long else scope.group_by
    table = _by_group(scope, "agreement", " ".join(sentences), keys, line)
    if len(table.cells) == 1:
        return table
    last = pd.DataFrame([{**dict.fromkeys(keys, ""), keys[0]: "all", **line(scope.systems)}])
    return replace(table, cells=pd.concat([table.cells, last], ignore_index=True), has_total=True)


def _answers(scope: Scope) -> Table | None:
    if scope.systems["status"].isna().all():
        return None
    keys = scope.split_by(scope.group_by, "sampling")
    names = ["systems", *(["forbidden_share"] if "forbidden" in keys else []), "feasible"]
    shown = [cells.statistic(scope, name) for name in names]
    kinds = scope.kinds

    def line(group: pd.DataFrame) -> dict[str, str]:
        found = counts(scope, group)
        texts = {x.heading: x.text(group) for x in shown} | {x: f"{found[x]:,}" for x in kinds}
        return texts | {"no answer": f"{found['systems'] - sum(map(found.__getitem__, kinds)):,}"}

    sense = f"{scope.runs['sense'].iloc[0]} " if "sense" in scope.runs else ""
    how = "the infeasible systems by reason, and the feasible ones by their number of inputs"
    if scope.task.changes_system:
        how = "the systems by the number of equations that must be allowed"
    sentences = [f"The {sense}answers: the share that is feasible, then {how}."]
    sentences += cells.interval_notes(scope, shown)
    return _by_group(scope, "answers", " ".join(sentences), keys, line)


def _means(scope: Scope) -> Table | None:
    """A mean of n_D over different sizes would say nothing."""
    keys = scope.split_by(scope.group_by, "sampling")
    are_many = scope.varies("n", keys) and scope.count(["n"]) > MOST_SIZES
    shown = list(scope.task.means)
    if are_many:
        shown = ["n_D/n"] if "n_D" in shown else []
    shown += scope.metrics
    keys = keys if are_many else scope.split_by(keys, "n")
    if not shown:
        return None
    rows = [key for key in keys if key != "n"]
    if len(shown) == 1 and rows and "n" in keys and 1 < scope.count(["n"]) <= MOST_SIZES:
        return cells.statistics_table(scope, "means", rows, "n", shown)
    return cells.statistics_table(scope, "means", keys, None, shown)


def _times(scope: Scope) -> Table:
    keys = list(scope.group_by)
    keys = scope.split_by(keys, "n") if scope.count(["n"]) <= 2 * MOST_SIZES else keys
    shown = [cells.statistic(scope, f"{name}_seconds") for name in scope.backends]

    def line(group: pd.DataFrame) -> dict[str, str]:
        ratio = median(group["milp_seconds"] / group["combinatorial_seconds"])
        return {each.heading: each.text(group) for each in shown} | {"ratio": cells.rounded(ratio)}

    caption = "The median time of each back end"
    if scope.systems[["milp_seconds", "combinatorial_seconds"]].notna().all(axis=1).any():
        caption += ", and of MILP / combinatorial"
    return _by_group(scope, "times", f"{caption}.{scope.on_stopped_runs}", keys, line)


def _senses(scope: Scope) -> Table | None:
    if not (sense := scope.later_on_values):
        return None
    what = "a higher cost" if scope.task.choose else "more inputs"
    caption = (
        "The systems with a structural answer, given the model's own values. B fails: the "
        f"structural B fails for all values, of those tried. More: feasible, but with {what}; the "
        "gap says how much more in these, as a mean and at most. Less, of all systems: the model "
        f"is feasible or cheaper where its pattern is not. {cells.STUDENT} A column that "
        "would be all zero is left out."
    )
    names = {"feasible": "compared", "tried": "B_tried", "B fails": "B_fails"}
    names |= {name: f"{sense}_{name}" for name in ("singular", "infeasible", "more")}

    def line(group: pd.DataFrame) -> dict[str, str]:
        found = gaps(scope, group)
        return {
            **{name: f"{found[key]:,}" for name, key in names.items()},
            "gap": cells.as_mean(found["gap_mean"], found["gap_ci95"]),
            "most": label(found["gap_max"]),
            "less": f"{found[f'{sense}_less']:,}",
        }

    return _by_group(scope, "senses", caption, scope.split_by(scope.group_by, "sampling"), line)


def _side_by_side(scope: Scope) -> Table | None:
    if not (last := scope.last_side_by_side):
        return None
    what = "the cost" if scope.task.choose else "n_D"
    caption = (
        f"The senses side by side: the systems that are feasible in each, then the mean of {what} "
        "in each, over those that are feasible in all. More: of these, the systems in which the "
        f"{last} sense needs more than every other. {cells.STUDENT}"
    )

    def line(group: pd.DataFrame) -> dict[str, str]:
        found, senses = side_by_side(scope, group), scope.senses
        return {
            "systems": f"{group['weight'].sum():,}",
            **{x: f"{found[f'{x}_feasible']:,}" for x in senses},
            **{f"mean {x}": cells.as_mean(found[f"{x}_mean"], found[f"{x}_ci95"]) for x in senses},
            "more": f"{found[f'{last}_more']:,}",
        }

    keys = scope.split_by(scope.split_by(scope.group_by, "sampling"), "n")
    return _by_group(scope, "side-by-side", caption, keys, line)


def networks_with_a_limit(scope: Scope) -> Scope | None:
    """The Erdős-Rényi networks, in a study that is about their number of inputs."""
    is_network = scope.systems["family"] == "erdos-renyi"
    is_structural = scope.first_sense.is_generic and "n_D" in scope.task.means
    if not (is_structural and (is_network & scope.systems["feasible"]).any()):
        return None
    networks = scope.only(is_network)
    return networks if is_network.all() or networks.count(["density"]) > 2 else None


def _erdos_renyi(whole: Scope) -> Table | None:
    if (scope := networks_with_a_limit(whole)) is None:
        return None
    rows = scope.split_by(scope.split_by(["density"], "forbidden"), "sampling")
    table = cells.statistics_table(scope, "erdos-renyi", rows, "n", ["n_D/n"])
    limits = [f"{erdos_renyi_limit(float(c)):.4f}" for c in table.cells["density"]]
    caption = (
        "Erdős\N{EN DASH}Rényi networks. The limit is that of n_D/n for large n with nothing "
        f"forbidden (Liu, Slotine and Barabási, 2011). {table.caption}"
    )
    return replace(table, caption=caption, cells=table.cells.assign(limit=limits))


def _chosen(scope: Scope, entry: Mapping[str, Any]) -> Table:
    rows, across = entry["rows"], next(iter(entry["columns"]), None)
    are_times = all(name.endswith("_seconds") or name == "systems" for name in entry["statistic"])
    if not are_times and scope.varies("sampling", [*rows, *entry["columns"]]):
        rows = [*rows, "sampling"]
    table = cells.statistics_table(scope, entry["name"], rows, across, entry["statistic"])
    return replace(table, is_whole=True)
