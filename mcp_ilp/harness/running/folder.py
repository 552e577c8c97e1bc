"""An experiment folder: its manifest, and runs.csv as a log that survives a kill."""

from __future__ import annotations

import csv
import io
import json
import platform
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from mcp_ilp.errors import InputError
from mcp_ilp.files import write_text
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import parse_count
from mcp_ilp.formats.versions import load_document
from mcp_ilp.harness.families import PARAMETER_NAMES
from mcp_ilp.harness.reporting.escaping import for_csv, from_csv
from mcp_ilp.harness.running.judging import Row
from mcp_ilp.harness.running.pools import available_cores
from mcp_ilp.harness.study import Study
from mcp_ilp.problem.senses import EXACT, STRUCTURAL

FORMAT = 1
RUNS, MANIFEST, LOCK = "runs.csv", "manifest.json", ".lock"

_FIRST = ["system", "backend", "status", "reasons", "n_D", "cost", "verified", "seconds"]
_FIRST += ["outcome", "judge", "family", "n"]
_EXACT = ["sense", "works_on_model"]  # only in a study that runs the exact sense
_LAST = ["trial", "seed", "weight", "nnz_A", "nnz_F", "n_algebraic", "n_forbidden", "task"]
_LAST += ["group_by", "message", "rows", "format"]
_WHOLE = ["n_D", "n", "block", "trial", "seed", "weight", "nnz_A", "nnz_F", "n_algebraic"]
_WHOLE += ["n_forbidden", "rows", "format"]
_REAL = ["cost", "seconds", "density", "algebraic", "s_arcs", "constraints", "forbidden"]
_REAL += ["dampers", "identical", "published"]
_PACKAGES = (
    "mcp-ilp",
    "numpy",
    "scipy",
    "numba",
    "networkx",
    "pandas",
    "pulp",
    "cbcbox",
    "highspy",
    "python-flint",
    "sympy",
)


class Log:
    """The rows of a study so far. A crash may be the machine's fault, so that system runs again."""

    def __init__(self, folder: Path, study: Study) -> None:
        used = {key for table in study["family"] for key in table} - {"n"}
        is_exact = any(EXACT in table["sense"] for table in study["family"])
        parameters = [key for key in PARAMETER_NAMES if key in used]
        self._columns = [*_FIRST, *_EXACT * is_exact, *parameters, *_LAST]
        self._constants = {"group_by": " ".join(study["group_by"]), "format": FORMAT}
        self._path = folder / RUNS
        earlier = _complete_rows(self._path) if self._path.exists() else []
        self._rows = [row for row in earlier if row["outcome"] != "crashed"]
        self._rewrite()

    @property
    def finished(self) -> set[str]:
        return {row["system"] for row in self._rows}

    def append(self, rows: list[Row]) -> None:
        texts = [{key: for_csv(value) for key, value in row.items()} for row in rows]
        with self._path.open("a", encoding="utf-8", newline="") as file:
            file.write(self._lines(texts))
        self._rows += texts

    def sort(self, names: list[str]) -> None:
        """Put the rows in the study's order, so that it does not show who finished first."""
        position = {name: number for number, name in enumerate(names)}
        self._rows.sort(key=lambda row: position.get(row["system"], len(names)))
        self._rewrite()

    def _rewrite(self) -> None:
        write_text(self._path, ",".join(self._columns) + "\n" + self._lines(self._rows))

    def _lines(self, rows: Iterable[dict[str, str]]) -> str:
        text = io.StringIO()
        writer = csv.DictWriter(text, self._columns, extrasaction="ignore", lineterminator="\n")
        writer.writerows({**row, **self._constants} for row in rows)
        return text.getvalue()


@contextmanager
def claim(folder: Path, study: Study, scheduler: bool) -> Iterator[Log]:
    """Open `folder` for `study`, unless it holds anything else or is in use."""
    manifest = {"format": FORMAT, "study": study.to_dict(), "files": study.file_digests()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _earlier_environments(folder, manifest)  # so that a refused folder gets no lock file
        with FileLock(folder / LOCK, blocking=False):
            earlier, here = _earlier_environments(folder, manifest), environment(scheduler)
            manifest["environments"] = earlier if here in earlier else [*earlier, here]
            write_text(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")
            yield Log(folder, study)
    except Timeout:
        raise InputError(f"another run is using {folder}") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from None


def read_manifest(folder: Path) -> dict[str, Any]:
    manifest = load_document(Source.open(folder / MANIFEST), FORMAT)
    for key, kind in (("study", dict), ("files", dict), ("environments", list)):
        if not isinstance(manifest.get(key), kind):
            raise InputError(f"{folder / MANIFEST} is damaged: it has no {key}")
    for table in manifest["study"].get("family", ()):  # without a sense it is structural
        if isinstance(table, dict):
            table.setdefault("sense", [STRUCTURAL])
    return manifest


def read_runs(folder: Path) -> pd.DataFrame:
    """The rows of every finished system."""
    runs = pd.DataFrame(_complete_rows(folder / RUNS), dtype=object)
    if runs.empty:
        raise InputError(f"{folder / RUNS} holds no finished system")
    for column in runs:
        values = runs[column].where(runs[column] != "")
        try:
            if column in _WHOLE or column in _REAL:
                runs[column] = pd.to_numeric(values).astype("Int64" if column in _WHOLE else float)
            elif column in ("verified", "works_on_model"):
                runs[column] = values.map({"True": True, "False": False}).astype("boolean")
            else:
                runs[column] = runs[column].map(from_csv)
        except (ValueError, TypeError) as error:
            raise InputError(f"{folder / RUNS}, column {column}: {error}") from None
    return runs


def _complete_rows(path: Path) -> list[dict[str, str]]:
    """The rows, less those of a last system whose writing was cut off."""
    source = Source.open(path)
    lines = source.data.rpartition(b"\n")[0]
    try:
        reader = csv.DictReader(io.StringIO(lines.decode("utf-8-sig"), newline=""))
        if missing := set(_FIRST + _LAST) - set(reader.fieldnames or ()):
            raise InputError(f"{path} is not a table of runs: it has no column {min(missing)!r}")
        rows = list(reader)
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    counts = Counter(row["system"] for row in rows)
    if rows and counts[rows[-1]["system"]] < (parse_count(rows[-1]["rows"] or "") or 0):
        rows = [row for row in rows if row["system"] != rows[-1]["system"]]
    for line, row in enumerate(rows, 2):
        if row["format"] != str(FORMAT):
            raise InputError(f"{path}, line {line}: the row is damaged, or of a newer format")
        if str(counts[row["system"]]) != row["rows"]:
            raise InputError(f"{path}, line {line}: rows of {row['system']} are lost or repeated")
    return rows


def _earlier_environments(folder: Path, manifest: dict[str, Any]) -> list[Any]:
    if not (folder / MANIFEST).exists():
        if any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise InputError(f"{folder} is not empty and holds no study; choose another folder")
        return []
    earlier = read_manifest(folder)
    changed = [
        key
        for part in ("study", "files")
        for key in {**earlier[part], **manifest[part]}
        if key != "group_by" and earlier[part].get(key) != manifest[part].get(key)
    ]
    if changed:
        raise InputError(
            f"{folder} holds a different study (it differs in {', '.join(changed)}); "
            "choose another folder with --out"
        )
    return list(earlier["environments"])


def environment(scheduler: bool = False) -> dict[str, Any]:
    """The versions and the processor of this machine."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    cpu = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        cpu = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip(" \t:")
    return {
        "versions": versions,
        "system": platform.system(),
        "cpu": cpu,
        "cores": available_cores(),
        "dask": scheduler,
    }
