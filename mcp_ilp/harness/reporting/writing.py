"""Write the tables and figures of a study into its folder."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from mcp_ilp.errors import InputError
from mcp_ilp.formats.exports.tables import write_table
from mcp_ilp.formats.text.escaping import for_markdown
from mcp_ilp.harness.choices import slug
from mcp_ilp.harness.reporting import latex
from mcp_ilp.harness.reporting.layout import Table, as_markdown
from mcp_ilp.harness.reporting.rendering import Pictures
from mcp_ilp.harness.reporting.scope import Scope
from mcp_ilp.host.files import replacing, write_text

TABLES = "tables"


def write_report(
    folder: Path,
    scope: Scope,
    summary: pd.DataFrame,
    tables: Sequence[Table],
    pictures: Callable[[], Pictures],
) -> None:
    write_table(summary, folder / "summary.csv")
    mark, floats = latex.mark("booktabs"), []
    try:
        (folder / TABLES).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {folder / TABLES}: {error.strerror}") from None
    for table in tables:
        floats.append(latex.as_floats(table, f"{slug(scope.name)}:{table.name}"))
        write_text(folder / TABLES / f"{table.name}.tex", mark + floats[-1])
        write_text(folder / TABLES / f"{table.name}-tabular.tex", mark + latex.as_tabular(table))
    write_text(folder / "summary.tex", mark + "\n".join(floats))
    shown = _write_figures(folder, scope, pictures())
    write_text(folder / "summary.md", "\n".join([*map(as_markdown, tables), *shown]))


def _write_figures(folder: Path, scope: Scope, pictures: Pictures) -> list[str]:
    """Give each with its caption, as Markdown. One that is no longer drawn is removed."""
    shown = []
    for name, picture in pictures.items():
        pdf, png, tex = (folder / f"{name}{end}" for end in (".pdf", ".png", "-figure.tex"))
        if picture is None:
            for path in (pdf, png, tex):
                path.unlink(missing_ok=True)
            continue
        for path, data in ((pdf, picture.pdf), (png, picture.png)):
            with replacing(path) as scratch:
                scratch.write_bytes(data)
        text = latex.as_figure(pdf.name, picture.caption, f"{slug(scope.name)}:{name}")
        write_text(tex, latex.mark("graphicx") + text)
        shown.append(f"![{name}]({png.name})\n\n{for_markdown(picture.caption)}\n")
    return shown
