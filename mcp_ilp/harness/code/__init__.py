"""A user's function in a study: its name, its fingerprint, and its way to the workers."""

from __future__ import annotations

import hashlib
import io
import pickle
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

from mcp_ilp.backends.users import importing
from mcp_ilp.errors import InputError, McpError
from mcp_ilp.harness.code.fingerprint import Fingerprint

_LRU_CACHE = type(lru_cache(len))


class CodeChanged(McpError):
    """A worker cannot get the code that the study was started with. That spoils no row."""


class Code(str):
    """The name MODULE:FUNCTION, which also runs that function.

    A worker imports a function that was given by name. One that was given itself is sent whole,
    with the values that it refers to, because it may come from a script or a notebook.
    """

    folder: Path  # where its imports look first
    digest: str  # of the code, when `freeze` was last called
    _function: Callable[..., Any] | None
    _is_by_name: bool
    _pickled: bytes

    @classmethod
    def of(cls, given: str | Callable[..., Any], folder: Path) -> Code:
        if isinstance(given, Code):
            return given
        if isinstance(given, str):
            function = importing.function_named(given, folder)
            return cls._made(given, folder, function, not given.startswith("__main__:"))
        return cls._made(importing.name_of(given), folder, given, False)

    @classmethod
    def _made(
        cls,
        name: str,
        folder: Path,
        function: Callable[..., Any] | None,
        is_by_name: bool,
        digest: str = "",
        pickled: bytes = b"",
    ) -> Code:
        code = cls(name)
        code.folder, code.digest = folder, digest
        code._function, code._is_by_name, code._pickled = function, is_by_name, pickled
        return code

    @property
    def short(self) -> str:
        """The function's name alone."""
        return self.partition(":")[2].rpartition(".")[2]

    def load(self) -> Callable[..., Any]:
        """The function. In a worker this may raise CodeChanged."""
        if self._function is None:
            self._function = _arrived(str(self), self.folder, self.digest, self._pickled)
        return self._function

    def run(self, *arguments: Any, **keywords: Any) -> Any:
        function = self.load()
        with importing.searching(self.folder):
            return function(*arguments, **keywords)

    def freeze(self) -> str:
        """Take the code as it is now for the workers, and give its digest."""
        if self._is_by_name:
            self._function = importing.function_named(self, self.folder)
            self.digest = _digest_of_files(self, self.folder)
        else:
            fingerprint = Fingerprint(self.load())
            self.digest = fingerprint.digest
            self._pickled = _pickled(self, fingerprint.own_modules)
        return self.digest

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.folder, None, self._is_by_name, self.digest, self._pickled)
        return Code._made, (str(self), *parts)

    def __deepcopy__(self, _: object) -> Code:
        return self


def is_code(value: object) -> bool:
    """Whether a study's value stands for a user's function."""
    return callable(value) or importing.is_users(value)


def _digest_of_files(name: str, folder: Path) -> str:
    module = name.partition(":")[0]
    files = importing.source_digests(module, folder, package=module.partition(".")[0])
    digests = sorted((each, digest) for each, (_, digest) in files.items())
    return hashlib.sha256(repr(digests).encode()).hexdigest()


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
            Pickler(file := io.BytesIO()).dump(code.load())
        except Exception as error:
            raise InputError(
                f"{code} cannot be sent to another process ({error}); make what it needs inside "
                'the function, or put it in a file and name it as "MODULE:FUNCTION"'
            ) from None
    return file.getvalue()


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


@lru_cache(maxsize=64)
def _arrived(name: str, folder: Path, digest: str, pickled: bytes) -> Callable[..., Any]:
    """The function, in a worker."""
    try:
        with importing.searching(folder):
            function = pickle.loads(pickled) if pickled else importing.function_named(name, folder)
    except Exception as error:
        raise CodeChanged(f"a worker cannot load {name}: {error}") from None
    if not pickled and _digest_of_files(name, folder) != digest:
        raise CodeChanged(f"a worker finds other code for {name} than the study was started with")
    return function  # type: ignore[no-any-return,unused-ignore]
