"""An experiment folder: its manifest, which says what study may add rows to it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from mcp_ilp.answers.documents import DEFAULT_SENSE
from mcp_ilp.errors import InputError
from mcp_ilp.formats.json_files import load_document
from mcp_ilp.formats.source import Source
from mcp_ilp.harness import grids
from mcp_ilp.harness.running.log import FORMAT, Log
from mcp_ilp.harness.study import REPORTING, Study, code_digests, files_read
from mcp_ilp.host.files import write_text, writing_to
from mcp_ilp.host.machine import environment
from mcp_ilp.words import listed

MANIFEST, LOCK = "manifest.json", ".lock"


@contextmanager
def claim(folder: Path, study: Study, scheduler: bool) -> Iterator[Log]:
    """Open `folder` for `study`, unless it holds rows that the study has not, or is in use."""
    manifest: dict[str, Any] = {"format": FORMAT, "study": study.to_dict()}
    for table in manifest["study"]["family"]:
        table.pop("systems", None)  # their digests stand for them
    manifest["files"] = study.file_digests()
    if digests := code_digests(study):
        manifest["code"] = digests
    with ExitStack() as stack:
        with writing_to(folder):
            folder.mkdir(parents=True, exist_ok=True)
            _earlier_environments(folder, study, manifest)  # a refused folder gets no lock file
            try:
                stack.enter_context(FileLock(folder / LOCK, blocking=False))
            except Timeout:
                raise InputError(f"another run is using {folder}") from None
            earlier = _earlier_environments(folder, study, manifest)
            here = {**environment(), "dask": scheduler}
            manifest["environments"] = earlier if here in earlier else [*earlier, here]
            write_text(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")
            log = Log(folder, study)
        yield log


def read_manifest(folder: Path) -> dict[str, Any]:
    manifest = load_document(Source.open(folder / MANIFEST), FORMAT)
    for key, kind in (("study", dict), ("files", dict), ("environments", list)):
        if not isinstance(manifest.get(key), kind):
            raise InputError(f"{folder / MANIFEST} is damaged: it has no {key}")
    for table in manifest["study"].get("family", ()):  # without a sense it is structural
        if isinstance(table, dict):
            table.setdefault("sense", [DEFAULT_SENSE])
    return manifest


def _earlier_environments(folder: Path, study: Study, manifest: dict[str, Any]) -> list[Any]:
    """Those in which the folder's rows were made. The study must have each of these rows too."""
    if not (folder / MANIFEST).exists():
        if any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise InputError(f"{folder} is not empty and holds no study; choose another folder")
        return []
    earlier = read_manifest(folder)
    before, now = earlier["study"], manifest["study"]
    settings = {**before, **now}.keys() - {"family", "trials", *REPORTING}
    changed = sorted(key for key in settings if before.get(key) != now.get(key))
    try:
        changed += _lost(before["family"], now["family"])
        # A file such as NAME.E that has come or gone beside NAME.A changes that system.
        hashed = earlier["files"].keys()
        moved = (files_read(study, before["family"]) - hashed) | (hashed - manifest["files"].keys())
        changed += [f"the file {listed(sorted(moved))}"] if moved else []
    except (KeyError, TypeError):
        raise InputError(f"{folder / MANIFEST} is damaged: its families cannot be read") from None
    for part, what in (("files", "the file"), ("code", "the code or content of")):
        old, new = earlier.get(part, {}), manifest.get(part, {})
        names = [name for name, digest in old.items() if new.get(name, digest) != digest]
        changed += [f"{what} {listed(names)}"] if names else []
    if changed:
        raise InputError(
            f"{folder} holds a different study (it differs in {', '.join(changed)}); a folder "
            "takes only more trials and more values, so choose another"
        )
    return list(earlier["environments"])


def _lost(before: list[grids.Grid], now: list[grids.Grid]) -> list[str]:
    """The first combination of parameters whose rows the new families would not give."""
    tables = {grids.key_of(table, cell): table for table in now for cell in grids.cells(table)}
    for old in before:
        for cell in grids.cells(old):
            if (new := tables.get(grids.key_of(old, cell))) is None:
                given = [f"{key} = {x}" for key, x in cell.items() if (key, x) != ("costs", "unit")]
                return [f"family: it has {old['name']} with just ({', '.join(given)})"]
            if new.get("trials", 1) < old.get("trials", 1):
                return [f"trials, of which it has {old['trials']:,}"]
            if differing := [key for key in ("backends", "sense") if new[key] != old[key]]:
                return differing
    return []
