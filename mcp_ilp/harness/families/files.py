"""The files behind the family `file`."""

from __future__ import annotations

import glob
import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats import netlists
from mcp_ilp.formats.bundles import ABOUT, set_of
from mcp_ilp.formats.lists.equations import files_in
from mcp_ilp.formats.options import Options, conditions, given_step
from mcp_ilp.formats.registry import NAMES
from mcp_ilp.formats.source import Source
from mcp_ilp.harness.parameters import Parameter, as_list
from mcp_ilp.problem.time_steps import UNKNOWN

_NO_SYSTEM = re.compile(rf"{ABOUT.pattern}|(readme|licen[cs]e).*|.*\.(py|toml)")


@dataclass(frozen=True)
class _Compound(Parameter):
    """An option of `read` that is a list or a table, or text as on the command line."""

    kind: type = str
    option: str = ""

    def values(self, given: Any, where: str) -> list[Any]:
        is_pair = self.option == "columns" and not any(
            isinstance(each, list | tuple) or "," in str(each) for each in as_list(given)
        )
        return super().values([given] if is_pair else given, where)

    def checked(self, value: Any, where: str) -> Any:
        try:
            if self.option == "where":
                return conditions(value)
            if isinstance(value, str):
                value = [part.strip() for part in value.split(",")]
            if self.option == "columns":
                return [str(each) for each in Options(columns=value).columns or ()]
            if isinstance(value, list):
                value = {role: name for role, _, name in (str(x).partition("=") for x in value)}
            return {role: str(name) for role, name in Options(variables=value).variables.items()}
        except InputError as error:
            raise InputError(f"{where}: {error}") from None


@dataclass(frozen=True)
class _Step(Parameter):
    """It is kept as text, because a table would not tell True from 1."""

    kind: type = str

    def checked(self, value: Any, where: str) -> Any:
        try:
            step = given_step(value)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        return UNKNOWN if step is True else str(step or 0).removesuffix(".0")


# The keywords of `read`.
READING = {
    "format": Parameter(str, choices=NAMES),
    **{key: _Compound(option=key) for key in ("variables", "columns", "where")},
    "tolerance": Parameter(float),
    **{key: Parameter(bool) for key in ("transpose", "directed", "header", "lone_nodes")},
    **{key: Parameter(str) for key in ("separator", "encoding", "sheet")},
    "weights": Parameter(object),
    "dt": _Step(),
    "free_values": Parameter(bool),
}


def expand_paths(paths: Iterable[str], data: Path, where: str) -> list[str]:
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
        if is_folder:
            files = [file for file in files if not _NO_SYSTEM.fullmatch(Path(file).name)]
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


def digests(
    cells: Iterable[Mapping[str, Any]], data: Path, others: Iterable[str] = ()
) -> dict[str, str]:
    """The SHA-256 of each file that is read, the `others` among them."""
    cells = list(cells)
    lists = files_in(*(cell.get(key) for cell in cells for key in ("forbid", "allow")))
    names = sorted({*read_by(cells, data), *lists, *others})
    return {name: _digest(Source.open(data / name)) for name in names}


def _digest(source: Source) -> str:
    """That of a netlist covers the files that it includes."""
    digest = hashlib.sha256(source.data)
    for included in netlists.files_included(source):
        digest.update(included.data)
    return digest.hexdigest()


def read_by(cells: Iterable[Mapping[str, Any]], data: Path) -> set[str]:
    """The files of the systems that these combinations of parameters stand for."""
    names = set()
    for cell in cells:
        lists = [str(cell.get(key, "")) for key in ("forbid", "allow", "targets")]
        names |= {cell[key] for key in ("path", "F") if key in cell}
        uses_B = re.search(":actuated|:measured", "".join(lists))
        uses_C = cell.get("among") == "outputs" or (uses_B and "targets" in cell)
        used = {"B": uses_B or cell.get("among") == "inputs", "C": uses_C}
        unused = {letter for letter in used if not used[letter]} - set(
            cell.get("variables", {}).values()
        )
        names |= {
            str(Path(cell["path"]).with_name(file.name))
            for letter, file in set_of(data / cell["path"], "F" in cell).items()
            if file.name != Path(cell["path"]).name and letter not in unused
        }
    return names
