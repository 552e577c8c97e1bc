"""Run a kernel as plain Python on small input and through Numba on large input.

Importing Numba and loading its cache takes longer than a small problem does, so nothing here
touches Numba until it is needed. Both ways run the same source and give the same result.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from combinatorial import timing

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S")

# Entries in a kernel's largest array. Between the two, Python runs it until Numba is loaded anyway,
# or until such calls have taken as long as loading it does.
NEVER_UP_TO, COMPILE_ABOVE = 50_000, 250_000
LOADING_SECONDS = 0.5
SECOND_THREAD_ABOVE = 200_000  # vertices plus edges

_forced: ContextVar[bool | None] = ContextVar("forced", default=None)
_interpreted_seconds = 0.0
_lock = threading.Lock()
_subroutines: list[Callable[..., Any]] = []  # that Numba does not know yet
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels of the same file may call."""
    _subroutines.append(function)
    return function


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that only indexes arrays, and calls only subroutines and the two below."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        global _interpreted_seconds
        native, size = _forced.get(), 0
        if native is None:
            size = max((arg.size for arg in args if isinstance(arg, np.ndarray)), default=0)
            is_worth_it = _compiled or _interpreted_seconds > LOADING_SECONDS
            native = function in _compiled or size > (NEVER_UP_TO if is_worth_it else COMPILE_ABOVE)
        if native:
            return _compile(function)(*args, **kwargs)
        start = time.perf_counter()
        result = function(*map(_viewed, args), **kwargs)  # type: ignore[arg-type]
        _interpreted_seconds += (time.perf_counter() - start) * (size > NEVER_UP_TO)
        return result

    return run


def _viewed(arg: object) -> object:
    """Python indexes a memory view several times as fast as an array."""
    return arg.data if isinstance(arg, np.ndarray) and arg.ndim == 1 else arg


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


def compiled_if(is_much: bool) -> AbstractContextManager[None]:
    """Around kernels that may take many more steps than their arrays have entries."""
    return compiled() if is_much and _forced.get() is None else nullcontext()


def together(first: Callable[[], R], second: Callable[[], S], size: int) -> tuple[R, S]:
    """Both results. On a large pattern the calls run side by side, as compiled kernels can."""
    if size <= SECOND_THREAD_ABOVE:
        return first(), second()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(copy_context().run, first)
        own = second()
        return running.result(), own


def _compile(function: Callable[P, R]) -> Callable[P, R]:
    with _lock:
        if function not in _compiled:
            timing.pause()
            try:
                from combinatorial import native
            finally:
                timing.resume()
            native.implement_prefetch(prefetch)
            native.implement_montgomery(montgomery)
            while _subroutines:
                native.register_subroutine(_subroutines.pop())
            _compiled[function] = native.compile_kernel(function)
        return _compiled[function]


def kernels_loaded() -> int:
    """How many kernels have been compiled, or loaded from the cache, so far."""
    return len(_compiled)
