"""The digest by which a change to a user's function is noticed."""

import pytest

from mcp_ilp.harness.code.fingerprint import Fingerprint


def _defined(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return Fingerprint(names["f"]).digest


@pytest.mark.parametrize(
    "source",
    [
        "def f(x): return x + {}",
        "def f(x, y={}): return y",
        "K = [0, dict(a={})]\ndef f(x): return [K for _ in x]",
        "def g(): return {}\ndef f(x): return g() + f(x)",
        "class C:\n  @property\n  def k(self): return {}\nc = C()\ndef f(x): return c.k",
        "class C:\n  @staticmethod\n  def k(): return {}\ndef f(x): return C.k()",
        "import numpy\nK = numpy.arange(5000); K[2500] = {}\ndef f(x): return K",
        "import networkx\nG = networkx.DiGraph([(0, {})])\ndef f(x): return G",
        "import pandas\nT = pandas.DataFrame(dict(a=[{}]))\ndef f(x): return T",
        "import functools\nf = functools.partial(max, {})",
        "import functools\n@functools.cache\ndef g(): return {}\ndef f(x): return g()",
        "import numba\n@numba.njit\ndef g(): return {}\ndef f(x): return g()",
        "import numpy\nop = [numpy.minimum, numpy.maximum][{} - 1]\ndef f(x): return op",
        "import math, cmath\nop = [math, cmath][{} - 1].sqrt\ndef f(x): return op",
        "def f(x): return f.k\nf.k = {}",
        "import types\nM = types.MappingProxyType(dict(k={}))\ndef f(x): return M",
        "import scipy.stats\nW = scipy.stats.poisson({}); W.rvs()\ndef f(x): return W",
        "class D:\n  def __call__(self): pass\nf = D(); f.__wrapped__ = len; f.k = {}",
        "import dataclasses as d\n@d.dataclass\nclass C:\n  k: int = {}\ndef f(x): return C().k",
        "import typing\nclass C(typing.NamedTuple):\n  k: int = {}\ndef f(x): return C().k",
        "class C:\n  k: [int, float][{} - 1]\ndef f(x): return C",
        "def make(k): return lambda x: k\nf = make({})",
        "class C:\n  def m(self, x): return self.k\nc = C(); c.k = {}\nf = c.m",
    ],
)
def test_a_fingerprint_follows_the_meaning_and_not_the_lines(source):
    first = _defined(source.format(1))
    assert first == _defined("# a remark\n\nunused = 7\n" + source.format(1))
    assert first != _defined(source.format(2))
