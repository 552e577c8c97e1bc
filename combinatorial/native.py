"""The only module that imports Numba."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event, serialize
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.extending import intrinsic, overload, register_jitable

from combinatorial import timing

# Kernels allocate nothing, so Numba's reference counting is off: it would dominate inner loops.
OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False}


class _OffTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: Any) -> None:
        timing.pause()

    def on_end(self, _: Any) -> None:
        timing.resume()


event.register("numba:compiler_lock", _OffTheClock())  # held to load from the cache too


class _Checksummed(CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code unpickles without an error, and then crashes the process."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        digest, data = stored
        if hashlib.sha256(data).digest() != digest:
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(context, pickle.loads(data))


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache on disk, except that a damaged file or a failed write only costs time."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the new compilation can be saved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def compile_kernel(function: Callable[..., Any]) -> Any:
    """A compiled kernel that releases the interpreter lock, cached on disk where possible."""
    dispatcher = numba.njit(function, **OPTIONS)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        dispatcher._cache = _OptionalCache(function)  # what cache=True does with Numba's own class
    return dispatcher


def register_subroutine(function: Callable[..., Any]) -> None:
    """Its sums of floats may be taken in any order, which lets them use vector instructions."""
    register_jitable(_nrt=False, fastmath={"reassoc", "contract"})(function)


@cache
def implement_prefetch(placeholder: Callable[..., Any]) -> None:
    """Compile calls of `placeholder(array, index)` to LLVM's prefetch hint."""
    hint = intrinsic(_prefetch_signature)
    overload(placeholder, inline="always")(
        lambda array, index: lambda array, index: hint(array, index)
    )


def _prefetch_signature(_context, array, index):  # type: ignore[no-untyped-def]
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        call = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(call, [address, word(0), word(3), word(1)])  # read, keep in all caches, data
        return context.get_dummy_value()

    return numba.void(array, index), generate


@cache
def implement_montgomery(placeholder: Callable[..., Any]) -> None:
    """Compile calls of `placeholder` to products of 128 bits, which Numba has no type for."""
    product = intrinsic(_montgomery_signature)
    overload(placeholder, inline="always")(
        lambda left, right, modulus, inverse: (
            lambda left, right, modulus, inverse: product(left, right, modulus, inverse)
        )
    )


def _montgomery_signature(_context, left, right, modulus, inverse):  # type: ignore[no-untyped-def]
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)

        def halves(first: Any, second: Any) -> tuple[Any, Any]:
            whole = builder.mul(builder.zext(first, wide), builder.zext(second, wide))
            return builder.trunc(whole, word), builder.trunc(builder.lshr(whole, wide(64)), word)

        low, high = halves(arguments[0], arguments[1])
        rest = builder.sub(high, halves(builder.mul(low, arguments[3]), arguments[2])[1])
        return builder.add(rest, builder.and_(builder.ashr(rest, word(63)), arguments[2]))

    return numba.int64(*[numba.int64] * 4), generate
