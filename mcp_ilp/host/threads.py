"""The threads of the libraries for linear algebra."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def one_thread() -> AbstractContextManager[object]:
    """Around very many products of small matrices, which threads make several times as slow."""
    limits: AbstractContextManager[object] = _thread_pools().limit(limits=1, user_api="blas")
    return limits


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  # which has a pool of its own, beside NumPy's
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
