"""Write the tables and figures of a study into its folder."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mcp_ilp.errors import InputError
from mcp_ilp.files import write_text
from mcp_ilp.harness.choices import slug
from mcp_ilp.harness.reporting import latex
from mcp_ilp.harness.reporting.escaping import for_csv, for_markdown
from mcp_ilp.harness.reporting.layout import Table, as_markdown
from mcp_ilp.harness.reporting.scope import Scope

TABLES = "tables"
_MARK = "% Written by mcp-ilp. Needs \\usepackage{{{}}}.\n"


def write_report(
    folder: Path, scope: Scope, summary: pd.DataFrame, tables: Sequence[Table]
) -> None:
    safe = summary.map(lambda value: for_csv(value) if isinstance(value, str) else value)
    write_text(folder / "summary.csv", safe.to_csv(index=False, lineterminator="\n"))
    mark, floats = _MARK.format("booktabs"), []
    try:
        (folder / TABLES).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {folder / TABLES}: {error.strerror}") from None
    for table in tables:
        floats.append(latex.as_floats(table, f"{slug(scope.name)}:{table.name}"))
        write_text(folder / TABLES / f"{table.name}.tex", mark + floats[-1])
        write_text(folder / TABLES / f"{table.name}-tabular.tex", mark + latex.as_tabular(table))
    write_text(folder / "summary.tex", mark + "\n".join(floats))
    pictures = _write_figures(folder, scope)
    write_text(folder / "summary.md", "\n".join([*map(as_markdown, tables), *pictures]))


def _write_figures(folder: Path, scope: Scope) -> list[str]:
    """Give each with its caption, as Markdown. One that is no longer drawn is removed."""
    from mcp_ilp.harness.reporting import figures  # a Study alone needs no Matplotlib
    from mcp_ilp.plotting.saving import save_figure

    pictures = {}
    for name, (figure, caption) in figures.drawings(scope):
        save_figure(figure, folder / f"{name}.pdf")
        figure.set_layout_engine("none")  # it is laid out now
        save_figure(figure, folder / f"{name}.png", dpi=200)
        text = latex.as_figure(f"{name}.pdf", caption, f"{slug(scope.name)}:{name}")
        write_text(folder / f"{name}-figure.tex", _MARK.format("graphicx") + text)
        pictures[name] = f"![{name}]({name}.png)\n\n{for_markdown(caption)}\n"
    for name in figures.FIGURES.keys() - pictures:
        for file in (f"{name}.pdf", f"{name}.png", f"{name}-figure.tex"):
            (folder / file).unlink(missing_ok=True)
    return list(pictures.values())
