"""A digest of a function, or of a system, that is the same in every process."""

from __future__ import annotations

import dis
import hashlib
import random
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.backends.users.importing import OURS, is_own, source_digests
from mcp_ilp.problem.system import System

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_BOOKKEEPING = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
    # From Python 3.14 on these lead back to the class's namespace, and so to its line.
    "__annotate_func__",
    "__annotations_cache__",
    "__classdictcell__",
}


class Fingerprint:
    """It covers the code, and the values and the user's own functions and modules that this uses.

    Comments and line numbers play no part, so a notebook's cell can be run again. A library counts
    by its name.
    """

    def __init__(self, value: object, folder: Path | None = None) -> None:
        self.files: dict[str, str] = {}  # the digest of each module that the code may import
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}
        self._open: list[int] = []  # the values that are being gone through
        self._done: dict[int, tuple[object, str]] = {}
        self.digest = self._of(value)

    @property
    def own_modules(self) -> list[ModuleType]:
        return [module for name, module in self._modules.items() if name != "__main__"]

    def _of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value) if not isinstance(value, int) else hex(value)
        if id(value) in self._open:
            return f"back {len(self._open) - self._open.index(id(value))}"
        if id(value) not in self._done:
            self._open.append(id(value))
            parts = [type(value).__name__, *map(self._of, self._parts(value))]
            self._open.pop()
            digest = hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()
            self._done[id(value)] = value, digest
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> Iterator[Any]:
        if type(value) in (list, tuple):
            yield from value
        elif type(value) in (set, frozenset):
            yield from sorted(map(self._of, value))
        elif type(value) is dict:
            yield from value.items()
        elif isinstance(value, np.ndarray):
            is_plain = not value.dtype.hasobject
            yield value.shape, str(value.dtype)
            yield hashlib.sha256(value.tobytes()).digest() if is_plain else value.tolist()
        elif sp.issparse(value):
            entries = value.tocoo()
            yield entries.shape, entries.data, [part.astype(np.int64) for part in entries.coords]
        elif isinstance(value, System):
            yield value.A, value.F, value.forbidden_mask, list(value.equations), list(value.states)
            for M in value.values:
                yield M and (M.upright().pattern, _numbers(M.upright().data))
            if value.dt is not None:  # so that the digests in stored folders hold
                yield value.dt
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_consts, value.co_names, value.co_varnames
            yield value.co_exceptiontable
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._is_own(value.__name__):
                yield self._files(value.__name__)
                yield {key: each for key, each in vars(value).items() if key[:2] != "__"}
        elif isinstance(value, partial):
            yield value.func, value.args, value.keywords
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, type):
            yield value.__name__, str(value.__module__).partition(".")[0]
            if self._is_own(value.__module__):
                yield value.__bases__
                yield _namespace(value)
        else:
            yield from self._other(value)

    def _function(self, function: FunctionType) -> Iterator[Any]:
        code, names = function.__code__, function.__globals__
        if self._is_own(names.get("__name__")) or len(self._open) == 1:
            yield code, function.__defaults__, function.__kwdefaults__, vars(function)
            for step in _steps(code):
                if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
                    yield names[step.argval]
            yield [self._files(module) for module in _imports(code, names.get("__package__"))]
        else:
            yield function.__module__, function.__qualname__
        # A library's decorator may hold the user's function.
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # an empty cell
                yield cell.cell_contents

    def _other(self, value: Any) -> Iterator[Any]:
        yield type(value)
        if value is np.random.random.__self__ or value is random.random.__self__:  # type: ignore[attr-defined]
            return  # the libraries' own generators differ in every process
        is_wrapper = callable(value) and not self._is_own(type(value).__module__)
        if is_wrapper and (inner := getattr(value, "__wrapped__", None)) is not None:
            yield inner
        elif type(value).__module__.partition(".")[0] == "networkx" and hasattr(value, "edges"):
            yield value.graph, list(value.nodes(data=True)), list(value.edges(data=True))
        elif type(value).__module__.partition(".")[0] == "sympy":
            yield repr(value)
        else:
            from cloudpickle import Pickler

            with suppress(Exception):  # what cannot be pickled is refused when it is sent
                special = Pickler.dispatch_table.get(type(value))
                recipe = special(value) if special else value.__reduce_ex__(2)
                if isinstance(recipe, str):
                    yield recipe, getattr(value, "__module__", None)
                else:
                    yield *recipe[:3], *map(_listed, recipe[3:5])

    def _is_own(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None)
        if file is None or module.__name__.partition(".")[0] in OURS or not is_own(file):
            return False
        self._modules[module.__name__] = module
        return True

    def _files(self, module: str) -> Mapping[str, str]:
        files = source_digests(module, self._folder) if module != "__main__" else {}
        digests = {name: digest for name, (_, digest) in sorted(files.items())}
        self.files |= digests
        return digests


def _namespace(kind: type) -> dict[str, Any]:
    """With its annotations as values, where Python keeps a function that computes them."""
    names = {key: each for key, each in vars(kind).items() if key not in _BOOKKEEPING}
    if vars(kind).get("__annotate_func__") is not None:
        with suppress(Exception):  # they may name what is not defined
            names["__annotations__"] = kind.__annotations__
    return names


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)


def _imports(code: CodeType, package: str | None) -> Iterator[str]:
    """The modules of the user's that a function imports when it runs."""
    steps = [step for step in _steps(code) if step.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):
                base = resolve_name("." * level.argval + step.argval, package)
                yield from (base, *(f"{base}.{name}" for name in names.argval or ()))


def _numbers(data: Any) -> Any:
    return list(map(repr, data)) if data is not None and data.dtype == object else data


def _listed(items: Any) -> list[Any] | None:
    return None if items is None else list(items)
