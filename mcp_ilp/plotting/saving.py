"""Write a figure to a file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import IO, Any

import matplotlib
from matplotlib.figure import Figure

from mcp_ilp.errors import InputError
from mcp_ilp.host.files import replacing

# Without a date, the same figure gives the same bytes.
METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def picture_format(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in METADATA:
        raise InputError(f"cannot draw {path}: the name must end in .png, .pdf or .svg")
    return kind


def save_figure(figure: Figure, path: str | os.PathLike[str], dpi: int = 150) -> None:
    kind = picture_format(path)
    with replacing(path) as scratch:
        render(figure, scratch, kind, dpi)


def render(figure: Figure, target: Path | IO[bytes], kind: str, dpi: int = 150) -> None:
    # Publishers refuse the Type 3 fonts that Matplotlib embeds by default.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(target, format=kind, dpi=dpi, metadata=METADATA[kind])
