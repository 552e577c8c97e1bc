"""The files behind the family `file`."""

from __future__ import annotations

import glob
import hashlib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats.bundles import ABOUT, set_of
from mcp_ilp.formats.lists.equations import files_in
from mcp_ilp.formats.source import Source

_NO_SYSTEM = re.compile(rf"{ABOUT.pattern}|(readme|licen[cs]e).*|.*\.(py|toml)")


def expanded(paths: Iterable[str], data: Path, where: str) -> list[str]:
    """The paths, with the files of each folder and each pattern in its place, in order of name.

    Hidden files are left out, and so are the notes and programs in a folder. A set such as NAME.A
    and NAME.E counts once.
    """
    names = []
    for path in paths:
        is_folder = (data / path).is_dir()
        if not is_folder and ((data / path).exists() or not re.search(r"[*?[]", path)):
            names.append(path)
            continue
        pattern = str(Path(glob.escape(path), "*")) if is_folder else path
        found = map(Path, glob.glob(pattern, root_dir=data, recursive=True))
        files = sorted(file.as_posix() for file in found if (data / file).is_file())
        files = [
            file for file in files if not (is_folder and _NO_SYSTEM.fullmatch(Path(file).name))
        ]
        if not files:
            raise InputError(f"{where}: there is no file in {data / path}")
        names += _one_of_each_set(files, data)
    return list(dict.fromkeys(names))


def _one_of_each_set(files: list[str], data: Path) -> list[str]:
    leaders, taken = [], set()
    for name in sorted(files, key=lambda name: not set_of(data / name, False)):
        if data / name not in taken:
            leaders.append(name)
            taken |= set(set_of(data / name, False).values())
    return sorted(leaders)


def digests(cells: Iterable[Mapping[str, Any]], data: Path) -> dict[str, str]:
    """The SHA-256 of each file that is read."""
    cells = list(cells)
    lists = files_in(*(cell.get(key) for cell in cells for key in ("forbid", "allow")))
    names = sorted({*read_by(cells, data), *lists})
    return {name: hashlib.sha256(Source.open(data / name).data).hexdigest() for name in names}


def read_by(cells: Iterable[Mapping[str, Any]], data: Path) -> set[str]:
    """The files of the systems that these combinations of parameters stand for."""
    names = set()
    for cell in cells:
        lists = [cell.get(key, "") for key in ("forbid", "allow")]
        names |= {cell[key] for key in ("path", "F") if key in cell}
        uses_B = re.search(":actuated|:measured", "".join(lists))
        names |= {
            str(Path(cell["path"]).with_name(file.name))
            for letter, file in set_of(data / cell["path"], "F" in cell).items()
            if file.name != Path(cell["path"]).name and letter not in ("C" if uses_B else "BC")
        }
    return names
