"""The summary as tables that are narrow enough for a page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mcp_ilp.files import write_text
from mcp_ilp.harness.reporting.escaping import for_csv, for_latex, for_markdown
from mcp_ilp.harness.reporting.summary import MIX, OUTCOMES, by_system
from mcp_ilp.words import printable

_MATH = {"n": "$n$", "n_D": "$n_D$", "n_D/n": "$n_D/n$", "mean n_D": "mean $n_D$"}
_MATH |= {kind: f"${kind}$".replace("=", "{=}").replace(">", "{>}") for kind in MIX[4:]}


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
    if placing:
        means["mean cost"] = _with_interval(summary, "cost")
    return [
        table(
            "agreement",
            "Agreement. Judged: also compared with "
            + (
                "exhaustive search. Polynomial: feasible and solved by the polynomial algorithm."
                if placing
                else "the rank test. Paper wrong: feasible, but refused by the printed theorem."
            ),
            counts("systems", *outcomes, "judged", "polynomial" if placing else "paper_wrong"),
        ),
        table(
            "answers",
            "Answers: singular, infeasible by reason, and feasible by number of inputs.",
            {kind: summary[kind].map("{:,}".format) for kind in MIX},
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
            },
        ),
        *tables,
    ]


def _file_table(systems: pd.DataFrame, runs: pd.DataFrame) -> Table:
    def answers(rows: pd.DataFrame) -> pd.Series[str]:
        values = rows["cost" if (runs["task"] == "place").any() else "n_D"].map(_label)
        return values.where(rows["status"] == "optimal", rows["status"].map(_label))

    given = systems.reindex(
        columns=["F", "forbid", "allow", "expected", "expected_paper", "published"]
    )
    paper = runs[runs["backend"] == "paper"].set_index("system").reindex(systems.index)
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
        "n_D/n": (systems["n_D"] / systems["n"]).astype(float).map("{:.3f}".format, "ignore"),
        "published": given["published"].map("{:.3f}".format, "ignore"),
        "outcome": systems["outcome"],
    }
    cells = pd.DataFrame(columns).map(_label)
    kept = [name for name in cells if name in ("file", "options") or (cells[name] != "").any()]
    caption = "Files: the answer, and that of the printed algorithm, beside the expected figures."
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
