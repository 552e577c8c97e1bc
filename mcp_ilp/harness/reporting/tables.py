"""The summary as tables that are narrow enough for a page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mcp_ilp.files import write_text
from mcp_ilp.harness.reporting.escaping import for_csv, for_latex, for_markdown
from mcp_ilp.harness.reporting.summary import COUNTS, MIX, OUTCOMES, by_system
from mcp_ilp.words import printable

_MATH = {"n": "$n$", "n_D": "$n_D$", "n_D/n": "$n_D/n$", "mean n_D": "mean $n_D$"}
_MATH |= {kind: f"${kind}$".replace("=", "{=}").replace(">", "{>}") for kind in COUNTS}


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    cells: pd.DataFrame  # of text
    labels: int  # how many columns, from the left, say what a row is about
    has_total: bool = False


def build_tables(runs: pd.DataFrame, summary: pd.DataFrame, group_by: Sequence[str]) -> list[Table]:
    files = runs[runs["family"] == "file"]
    tables = [_file_table(by_system(files), files)] if len(files) else []
    if len(files) == len(runs):
        return tables

    def table(name: str, caption: str, columns: dict[str, Any]) -> Table:
        labels = {key: summary[key].map(_label) for key in group_by}
        cells = pd.DataFrame(labels | {key: texts for key, texts in columns.items() if any(texts)})
        return Table(name, caption, cells, len(group_by), has_total=len(summary) > 1)

    def counts(*names: str) -> dict[str, Any]:
        return {name.replace("_", " "): summary[name].map("{:,}".format) for name in names}

    placing = "polynomial" in summary
    outcomes = [name for name in OUTCOMES if name != "unchecked" or summary[name].any()]
    means = {"mean n_D": _with_interval(summary, "n_D")}
    exact_seconds = summary.reindex(columns=["algebraic_seconds"])["algebraic_seconds"]
    if placing:
        means["mean cost"] = _with_interval(summary, "cost")
    is_exact = bool((runs["backend"] == "algebraic").all())  # the study's only sense
    kinds = [kind for kind in MIX if (kind == "mode") == is_exact or kind in ("singular", *COUNTS)]
    answers = (
        "Exact answers" if is_exact else "Structural answers" if "sense" in runs else "Answers"
    )
    own = [] if is_exact else ["polynomial" if placing else "paper_wrong"]
    judges = "exhaustive search." if placing else "the rank test."
    notes = {
        "polynomial": " Polynomial: feasible and solved by the polynomial algorithm.",
        "paper_wrong": " Paper wrong: feasible, but refused by the printed theorem.",
    }
    if "compared" in summary:
        tables.insert(0, table("senses", *_senses(summary, placing)))
    return [
        table(
            "agreement",
            f"Agreement. Judged: also compared with {judges}"
            + "".join(map(notes.__getitem__, own)),
            counts("systems", *outcomes, "judged", *own),
        ),
        table(
            "answers",
            f"{answers}: singular, infeasible by reason, and feasible by number of inputs.",
            {kind: summary[kind].map("{:,}".format) for kind in kinds},
        ),
        table(
            "times",
            "Means over the feasible systems with 95% confidence intervals, median times, and the "
            "median ratio of the times.",
            {
                **means,
                "comb. (ms)": (1000 * summary["combinatorial_seconds"]).map(_rounded),
                "MILP (ms)": (1000 * summary["milp_seconds"]).map(_rounded),
                "ratio": summary["time_ratio"].map(_rounded),
                "exact (ms)": (1000 * exact_seconds).map(_rounded),
            },
        ),
        *tables,
    ]


def _senses(summary: pd.DataFrame, placing: bool) -> tuple[str, dict[str, Any]]:
    what = "a higher cost" if placing else "more inputs"
    caption = (
        "The structurally feasible systems with the model's own values. B fails: the structural B "
        f"fails for all values, of those tried. More: feasible, but with {what}; the gap says how "
        "much more in these, as a mean with its 95% confidence interval and at most. Less, of "
        "all systems: the model is feasible or cheaper where its pattern is not."
    )
    names = {
        "feasible": "compared",
        "tried": "B_tried",
        "B fails": "B_fails",
        "singular": "exact_singular",
        "infeasible": "exact_infeasible",
        "more": "exact_more",
    }
    columns: dict[str, Any] = {name: summary[key].map("{:,}".format) for name, key in names.items()}
    gaps = {"gap": _with_interval(summary, "gap"), "most": summary["gap_max"].map(_label)}
    return caption, columns | gaps | {"less": summary["exact_less"].map("{:,}".format)}


def _file_table(systems: pd.DataFrame, runs: pd.DataFrame) -> Table:
    def answers(rows: pd.DataFrame) -> pd.Series[str]:
        values = rows["cost" if (runs["task"] == "place").any() else "n_D"].map(_label)
        return values.where(rows["status"] == "optimal", rows["status"].map(_label))

    given = systems.reindex(
        columns=[
            "F",
            "forbid",
            "allow",
            "expected",
            "expected_paper",
            "expected_exact",
            "published",
        ]
    )
    paper, exact = (
        runs[runs["backend"] == name].set_index("system").reindex(systems.index)
        for name in ("paper", "algebraic")
    )
    columns = {
        "file": systems["path"],
        "options": [
            " ".join(f"{key} {_label(value)}" for key, value in row.items() if _label(value))
            for _, row in given[["F", "forbid", "allow"]].iterrows()
        ],
        "n": systems["n"].map(_label),
        "answer": answers(systems),
        "expected": given["expected"].map(_label),
        "paper": answers(paper),
        "paper exp.": given["expected_paper"].map(_label),
        "exact": answers(exact),
        "exact exp.": given["expected_exact"].map(_label),
        "n_D/n": (systems["n_D"] / systems["n"]).astype(float).map("{:.3f}".format, "ignore"),
        "published": given["published"].map("{:.3f}".format, "ignore"),
        "outcome": systems["outcome"],
    }
    cells = pd.DataFrame(columns).map(_label)
    kept = [name for name in cells if name in ("file", "options") or (cells[name] != "").any()]
    caption = "Files: the answer, and that of the printed algorithm, beside the expected figures."
    caption += " Exact: with the file's own numbers." * ("exact" in kept)
    return Table("files", caption, cells[kept], labels=2)


def write_tables(folder: Path, summary: pd.DataFrame, tables: list[Table]) -> None:
    safe = summary.map(lambda value: for_csv(value) if isinstance(value, str) else value)
    write_text(folder / "summary.csv", safe.to_csv(index=False, lineterminator="\n"))
    write_text(folder / "summary.md", "\n".join(map(as_markdown, tables)))
    preamble = "% Needs \\usepackage{booktabs}.\n"
    write_text(folder / "summary.tex", preamble + "\n".join(map(as_latex, tables)))


def as_text(table: Table) -> str:
    lines = _aligned(table, printable, str)
    return "\n".join([table.caption, *("  ".join(line).rstrip() for line in lines)]) + "\n"


def as_markdown(table: Table) -> str:
    header, *body = _aligned(table, for_markdown, lambda name: name.replace(">", r"\>"))
    rule = [
        "-" * max(len(name) - 1, 2) + ("-" if column < table.labels else ":")
        for column, name in enumerate(header)
    ]
    lines = [f"| {' | '.join(line)} |" for line in (header, rule, *body)]
    return "\n".join([table.caption, "", *lines]) + "\n"


def as_latex(table: Table) -> str:
    header, *body = (
        " & ".join(line) + r" \\"
        for line in _aligned(
            table,
            lambda text: for_latex(text).replace("±", r"$\pm$"),
            lambda name: _MATH.get(name, for_latex(name)),
        )
    )
    if table.has_total:
        body.insert(-1, r"\midrule")
    width = table.cells.shape[1]
    lines = [
        r"\begin{table*}",
        r"\centering" + (r"\footnotesize\setlength{\tabcolsep}{3pt}" if width > 7 else ""),
        rf"\caption{{{for_latex(table.caption)}}}",
        rf"\begin{{tabular}}{{{'l' * table.labels}{'r' * (width - table.labels)}}}",
        *(r"\toprule", header, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _aligned(
    table: Table, cell: Callable[[str], str], heading: Callable[[str], str]
) -> list[tuple[str, ...]]:
    columns = []
    for number, name in enumerate(table.cells):
        texts = [heading(str(name)), *map(cell, table.cells[name])]
        width = max(map(len, texts))
        columns.append([t.ljust(width) if number < table.labels else t.rjust(width) for t in texts])
    return list(zip(*columns, strict=True))


def _with_interval(summary: pd.DataFrame, name: str) -> list[str]:
    return [
        "" if pd.isna(mean) else f"{mean:,.2f}" + ("" if pd.isna(half) else f" ± {half:,.2f}")
        for mean, half in zip(summary[f"{name}_mean"], summary[f"{name}_ci95"], strict=True)
    ]


def _rounded(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def _label(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)
