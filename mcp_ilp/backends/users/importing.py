"""From MODULE:FUNCTION to the function, and to the files that it is made of."""

from __future__ import annotations

import ast
import hashlib
import importlib
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache, partial, reduce
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from mcp_ilp.errors import InputError

OURS = ("mcp_ilp", "combinatorial")

# The user's modules that were imported under `searching`, each with its file and that one's digest.
loaded: dict[str, tuple[Path, str]] = {}


def name_of(function: Callable[..., Any]) -> str:
    """MODULE:FUNCTION, also for a function that cannot be imported."""
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    return f"{getattr(function, '__module__', None) or '__main__'}:{name}"


def function_named(name: str, folder: Path) -> Callable[..., Any]:
    """The function as its file is now. The module is looked for in `folder` first."""
    if not re.fullmatch(r"\w[\w.-]*:[\w.]+", name) or name.partition(":")[0].endswith(".py"):
        raise InputError(
            f"{name!r} must have the form MODULE:FUNCTION, as in mine:ring for mine.py"
        )
    module, _, attributes = name.partition(":")
    try:
        with redirect_stdout(sys.stderr):
            found = _imported(module, folder)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise InputError(
                f"{name}: there is no module {module} in {folder} or on the path"
            ) from None
        raise InputError(f"{name} cannot be imported: {described(error)}") from None
    try:
        function: Callable[..., Any] = reduce(getattr, attributes.split("."), found)
    except AttributeError:
        raise InputError(f"{name}: {found!r} has no function {attributes}") from None
    if not callable(function):
        raise InputError(f"{name} is {type(function).__name__}, not a function")
    return function


@contextmanager
def searching(folder: Path) -> Iterator[None]:
    """Within the block, imports look in `folder` first."""
    sys.path.insert(0, str(folder))
    # Bytecode would hide an edit that keeps a file's length and falls within the same second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    known = sys.modules.copy()
    try:
        yield
    finally:
        for name in sys.modules.copy().keys() - known if len(sys.modules) != len(known) else ():
            file = vars(sys.modules[name]).get("__file__") if sys.modules.get(name) else None
            if isinstance(file, str) and file.endswith(".py") and is_own(file):
                loaded[name] = Path(file), _digest(Path(file))
        sys.dont_write_bytecode = before
        with suppress(ValueError):
            sys.path.remove(str(folder))


def forget() -> None:
    """Have the user's modules imported again when they are next needed."""
    while loaded:
        sys.modules.pop(loaded.popitem()[0], None)


def described(error: BaseException) -> str:
    """An exception on one line, with the last place in the user's code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if is_own(frame.filename) and frame.filename[:7] != "<frozen"]
    place = ""
    if own:  # a function from a notebook, or one that was sent, has no file
        file = own[-1].name if own[-1].filename.startswith("<") else Path(own[-1].filename).name
        place = f" ({file}, line {own[-1].lineno})"
    return f"{type(error).__name__}: {error}{place}"


def is_own(file: str) -> bool:
    """Whether a file is the user's: neither Python's, nor an installed library's, nor ours."""
    path = Path(file).absolute()
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (is_installed or any(map(path.is_relative_to, _not_own())))


def source_digests(
    module: str, folder: Path | None = None, package: str | None = None
) -> dict[str, tuple[Path, str]]:
    """The file and the SHA-256 of a module and of each that it may import, if it is the user's own.

    So is every module of `package`, even if that is installed.
    """
    importlib.invalidate_caches()
    roots = list(map(str, sys.path if folder is None else [folder, *sys.path]))
    found: dict[str, tuple[Path, str]] = {}
    pending = [module]
    while pending:
        for name, path in _files(pending.pop(), roots):
            top = name.partition(".")[0]
            if name in found or top in OURS or not (top == package or is_own(str(path))):
                continue
            found[name] = path, _digest(path)
            if path.suffix == ".py":
                parent = name if path.stem == "__init__" else name.rpartition(".")[0]
                pending += _imports(path.read_bytes(), parent)
    return found


def _imported(module: str, folder: Path) -> Any:
    """Python would keep an earlier version, or another folder's module of the same name."""
    if module == "__main__":
        return sys.modules[module]
    files = source_digests(module, folder)
    if any(files.get(name, (old[0], _digest(old[0]))) != old for name, old in loaded.items()):
        forget()
    others = {name: sys.modules.pop(name) for name in (files.keys() - loaded) & sys.modules.keys()}
    try:
        with searching(folder):
            return importlib.import_module(module)
    finally:
        sys.modules.update(others)  # the program's own imports stay as they are
        for name in others:
            loaded.pop(name, None)


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError:
        return ""


def _files(module: str, roots: list[str]) -> Iterator[tuple[str, Path]]:
    """Those of the packages that lead to a module, and its own."""
    places: Iterable[str] | None = roots
    parts = module.split(".")
    for depth, part in enumerate(parts, 1):
        spec = PathFinder.find_spec(part, list(places)) if places else None
        if spec is None:
            return
        if spec.origin and Path(spec.origin).is_file():
            yield ".".join(parts[:depth]), Path(spec.origin)
        if spec.origin is None:  # a namespace package
            places = [str(Path(x, part)) for x in places or ()]
        else:
            places = spec.submodule_search_locations


def _imports(source: bytes, package: str) -> Iterator[str]:
    """Every module that the source may import, also inside a function."""
    with suppress(SyntaxError, ValueError):  # importing it will say what is wrong
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{base}.{alias.name}" for alias in node.names)


@cache
def _not_own() -> list[Path]:
    ours = [Path(str(importlib.import_module(name).__file__)).parent for name in OURS]
    return [Path(sysconfig.get_path(key)) for key in ("stdlib", "platstdlib")] + ours
