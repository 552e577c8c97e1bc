"""The only module that imports Numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload

# Kernels allocate nothing, so Numba's reference counting is off: it would dominate inner loops.
OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False}


def compile_kernel(function: Callable[..., Any]) -> Any:
    """A compiled kernel that releases the interpreter lock, cached on disk where possible."""
    try:
        return numba.njit(function, cache=True, **OPTIONS)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(function, **OPTIONS)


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
