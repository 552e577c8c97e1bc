import numpy as np

from combinatorial import jit


def test_a_kernel_compiles_where_no_cache_can_be_written():
    # Numba finds no place to cache a function without a file, as in a read-only install.
    namespace = {}
    exec(compile("def first(array): return array[0]", "<nowhere>", "exec"), namespace)
    first, loaded = jit.kernel(namespace["first"]), jit.kernels_loaded()
    assert (first(np.arange(3, 9)), jit.kernels_loaded()) == (3, loaded)
    assert (first(np.arange(5, 10**5)), jit.kernels_loaded()) == (5, loaded + 1)
