"""A user's function in a study: its name, its fingerprint, and its way to the workers."""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from mcp_ilp.answers.solution import is_users
from mcp_ilp.backends.users import importing
from mcp_ilp.errors import InputError, McpError
from mcp_ilp.harness.code.fingerprint import Fingerprint

_LRU_CACHE = type(lru_cache(len))
_thawing = threading.Lock()


class CodeChanged(McpError):
    """A worker cannot get the code that the study was started with. That spoils no row."""


class Frozen(NamedTuple):
    """A function as it was when a run began."""

    run: str  # tells this run from others
    digest: str
    pickled: bytes  # empty if the function is imported by its name
    modules: frozenset[tuple[str, str]]  # the user's that the study may import, with their digests


class Code(str):
    """The name MODULE:FUNCTION, which also runs that function.

    A worker imports a function that was given by name. One that was given itself is sent whole,
    with the values that it refers to, because it may come from a script or a notebook.
    """

    folder: Path  # where its imports look first
    given: Callable[..., Any] | None  # None if it was given by name, and in a worker
    frozen: Frozen | None

    def __new__(
        cls,
        name: str,
        folder: Path,
        given: Callable[..., Any] | None = None,
        frozen: Frozen | None = None,
    ) -> Code:
        code = super().__new__(cls, name)
        code.folder, code.given, code.frozen = folder, given, frozen
        return code

    @classmethod
    def of(cls, given: str | Callable[..., Any], folder: Path) -> Code:
        if isinstance(given, Code):
            return given
        if not isinstance(given, str):
            return cls(importing.name_of(given), folder, given)
        function = importing.function_named(given, folder)
        return cls(given, folder, function if given.startswith("__main__:") else None)

    @property
    def short(self) -> str:
        """The function's name alone."""
        return self.partition(":")[2].rpartition(".")[2]

    def load(self) -> Callable[..., Any]:
        """The function, or once a run has begun a copy of it. That may raise CodeChanged."""
        if self.frozen is not None:
            return _thawed(str(self), self.folder, self.frozen)
        return importing.function_named(self, self.folder) if self.given is None else self.given

    def run(self, *arguments: Any, **keywords: Any) -> Any:
        function = self.load()
        with importing.searching(self.folder):
            result = function(*arguments, **keywords)
        for module, (_, digest) in importing.loaded.copy().items():
            if self.frozen is not None and (module, digest) not in self.frozen.modules:
                raise CodeChanged(
                    f"the module {module} has changed since the study began, or was imported in a "
                    "way that cannot be foreseen; import it at the top of your file"
                )
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return Code, (str(self), self.folder, None if self.frozen else self.given, self.frozen)

    def __deepcopy__(self, _: object) -> Code:
        return self


def freeze(codes: Iterable[Code]) -> dict[str, str]:
    """Take the functions as they are now for the workers, and give a digest of each.

    A module that one of them loads by other means than `import` gets a digest of its own.
    """
    importing.forget()
    taken, modules, digests = [], dict[str, str](), dict[str, str]()
    for code in {id(code): code for code in codes}.values():
        if code.given is None:
            importing.function_named(code, code.folder)
            files, pickled = _files_of(code, code.folder), b""
            digest = _digest_of(files)
        else:
            try:
                mark = Fingerprint(code.given, code.folder)
            except RecursionError:
                raise InputError(f"{code} uses a value that is nested too deeply") from None
            files, pickled, digest = mark.files, _pickled(code, mark.own_modules), mark.digest
        if digests.setdefault(str(code), digest) != digest:
            raise InputError(f"two functions are called {code}; give each a name of its own")
        modules |= files
        taken.append((code, digest, pickled))
    further = {name: each for name, (_, each) in importing.loaded.items() if name not in modules}
    run, known = os.urandom(8).hex(), frozenset((modules | further).items())
    for code, digest, pickled in taken:
        code.frozen = Frozen(run, digest, pickled, known)
    return digests | further


def is_code(value: object) -> bool:
    """Whether a study's value stands for a user's function."""
    return callable(value) or is_users(value)


def _files_of(name: str, folder: Path) -> dict[str, str]:
    module = name.partition(":")[0]
    files = importing.source_digests(module, folder, package=module.partition(".")[0])
    return {each: digest for each, (_, digest) in files.items()}


def _digest_of(files: dict[str, str]) -> str:
    return hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()


def _pickled(code: Code, modules: Iterable[Any]) -> bytes:
    """The user's own modules go along, so that a worker runs what is loaded here."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, _LRU_CACHE):  # which pickles as a name to import
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    with ExitStack() as stack:
        for module in modules:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            Pickler(file := io.BytesIO()).dump(code.given)
        except Exception as error:
            raise InputError(
                f"{code} cannot be sent to another process ({error}); make what it needs inside "
                'the function, or put it in a file and name it as "MODULE:FUNCTION"'
            ) from None
    return file.getvalue()


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


@lru_cache(maxsize=1)
def _begin(_run: str) -> None:
    """The workers of a cluster outlive a run, and would keep its modules for the next."""
    importing.forget()


@lru_cache(maxsize=32)
def _thawed(name: str, folder: Path, frozen: Frozen) -> Callable[..., Any]:
    function: Callable[..., Any]
    with _thawing:
        _begin(frozen.run)
        try:
            if frozen.pickled:
                with importing.searching(folder):
                    function = pickle.loads(frozen.pickled)
            else:
                function = importing.function_named(name, folder)
        except Exception as error:
            raise CodeChanged(f"a worker cannot load {name}: {error}") from None
    if not frozen.pickled and _digest_of(_files_of(name, folder)) != frozen.digest:
        raise CodeChanged(f"a worker finds other code for {name} than the study was started with")
    return function
