from types import SimpleNamespace

import numba
import numpy as np
import pytest
from numba.core import caching

from combinatorial import jit, native, timing
from mcp_ilp.backends.clock import Clock


def test_a_kernel_compiles_where_no_cache_can_be_written():
    # Numba finds no place to cache a function without a file, as in a read-only install.
    namespace = {}
    exec(compile("def first(array): return array[0]", "<nowhere>", "exec"), namespace)
    first, loaded = jit.kernel(namespace["first"]), jit.kernels_loaded()
    assert (first(np.arange(3, 9)), jit.kernels_loaded()) == (3, loaded)
    assert (first(np.arange(5, 10**6)), jit.kernels_loaded()) == (5, loaded + 1)


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Give a function that compiles one kernel anew, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return lambda: native.compile_kernel(last)


def last(array):
    return array[-1]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_cache_is_compiled_again_and_mended(fresh_kernel, tmp_path, suffix, kept):
    fresh_kernel()(np.arange(3))
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert fresh_kernel()(np.arange(5)) == 4
    assert (mended := fresh_kernel())(np.arange(6)) == 5
    assert sum(mended.stats.cache_hits.values()) == 1


def test_a_cache_that_cannot_be_written_stops_nothing(fresh_kernel, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert fresh_kernel()(np.arange(5)) == 4


def test_a_zeroed_block_of_machine_code_is_never_loaded(fresh_kernel, tmp_path):
    fresh_kernel()(np.arange(3))
    [path] = tmp_path.rglob("*.nbc")
    data = path.read_bytes()
    start = data.index(b"\x7fELF") + 64  # where the code begins
    path.write_bytes(data[:start] + bytes(512) + data[start + 512 :])
    assert (again := fresh_kernel())(np.arange(5)) == 4
    assert sum(again.stats.cache_hits.values()) == 0


def test_compiling_takes_none_of_a_time_limit(fresh_kernel, monkeypatch):
    hours, save = [0], caching.IndexDataCacheFile.save
    monkeypatch.setattr(timing, "time", SimpleNamespace(monotonic=lambda: 3600.0 * hours[0]))
    monkeypatch.setattr(timing, "_paused_seconds", 0.0)

    def slow(*arguments):
        hours[0] += 1
        save(*arguments)

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", slow)
    clock = Clock(10)
    assert (fresh_kernel()(np.arange(3)), hours, clock.left) == (2, [1], 10)
    hours[0] += 1
    assert clock.left == 10 - 3600
