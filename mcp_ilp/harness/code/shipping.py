"""A user's function on its way to a worker: by its name and digest, or pickled whole."""

from __future__ import annotations

import hashlib
import io
import pickle
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from mcp_ilp.backends.users import importing
from mcp_ilp.errors import InputError, McpError

_LRU_CACHE = type(lru_cache(len))
_loading = threading.Lock()


class CodeChanged(McpError):
    """A worker cannot get the code that the study was started with. That spoils no row."""


class Frozen(NamedTuple):
    """A function as it was when a run began."""

    run: str  # tells this run from others
    digest: str
    pickled: bytes  # empty if the function is imported by its name
    modules: frozenset[tuple[str, str]]  # the user's that the study may import, with their digests


def module_digests(name: str, folder: Path) -> dict[str, str]:
    module = name.partition(":")[0]
    files = importing.source_digests(module, folder, package=module.partition(".")[0])
    return {each: digest for each, (_, digest) in files.items()}


def combined_digest(files: dict[str, str]) -> str:
    return hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()


def pickle_function(name: str, function: object, modules: Iterable[Any]) -> bytes:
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
            Pickler(file := io.BytesIO()).dump(function)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to another process ({error}); make what it needs inside "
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
def load_frozen(name: str, folder: Path, frozen: Frozen) -> Callable[..., Any]:
    function: Callable[..., Any]
    with _loading:
        _begin(frozen.run)
        try:
            if frozen.pickled:
                with importing.searching(folder):
                    function = pickle.loads(frozen.pickled)
            else:
                function = importing.function_named(name, folder)
        except Exception as error:
            raise CodeChanged(f"a worker cannot load {name}: {error}") from None
    if not frozen.pickled and combined_digest(module_digests(name, folder)) != frozen.digest:
        raise CodeChanged(f"a worker finds other code for {name} than the study was started with")
    return function
