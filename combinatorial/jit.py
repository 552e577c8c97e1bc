"""Run a kernel as plain Python on small input and through Numba on large input.

Importing Numba and loading its cache takes longer than a small problem does, so nothing here
touches Numba until it is needed. Both ways run the same source and give the same result.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

COMPILE_ABOVE = 50_000  # entries in a kernel's largest array

_forced: ContextVar[bool | None] = ContextVar("forced", default=None)
_lock = threading.Lock()
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function on arrays. It must allocate nothing, and call only the two below."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        native = _forced.get()
        if native is None:
            native = function in _compiled or any(
                isinstance(arg, np.ndarray) and arg.size > COMPILE_ABOVE for arg in args
            )
        return (_compile(function) if native else function)(*args, **kwargs)

    return run


def prefetch(array: Any, index: Any) -> None:
    """Ask the processor to start loading `array[index]`. Any index is safe; Python ignores it."""


def montgomery(left: Any, right: Any, modulus: Any, inverse: Any) -> int:
    """left * right / 2⁶⁴ modulo an odd `modulus` below 2⁶², for factors from 0 up to that.

    `inverse` is that of the modulus modulo 2⁶⁴, as a signed number.
    """
    product, modulus = int(left) * int(right), int(modulus)
    return int((product - product * int(inverse) % 2**64 * modulus >> 64) % modulus)


@contextmanager
def compiled(native: bool = True) -> Iterator[None]:
    """Within the block, run every kernel compiled (or interpreted), whatever its input's size."""
    token = _forced.set(native)
    try:
        yield
    finally:
        _forced.reset(token)


def _compile(function: Callable[P, R]) -> Callable[P, R]:
    with _lock:
        if function not in _compiled:
            from combinatorial import native

            native.implement_prefetch(prefetch)
            native.implement_montgomery(montgomery)
            _compiled[function] = native.compile_kernel(function)
        return _compiled[function]


def kernels_loaded() -> int:
    """How many kernels have been compiled, or loaded from the cache, so far."""
    return len(_compiled)
