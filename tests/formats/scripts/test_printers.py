"""Random matrices as each language prints them. NumPy, SymPy and python-control print their own."""

import shutil
import subprocess
from fractions import Fraction

import control
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp_ilp import InputError, read
from tests.support import entries_of

k, m = sympy.symbols("k m")


@st.composite
def numbers(draw, kinds=("whole", "decimal", "wide", "complex")):
    """A square matrix with zeros, large enough for its rows to be wrapped."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, kind = draw(st.sampled_from([2, 3, 5, 12])), draw(st.sampled_from(kinds))
    matrix = random.integers(-99, 100, (n, n)) * (random.random((n, n)) < 0.7)
    if kind == "complex":
        return (matrix + 1j * matrix.T) / 8
    if kind == "wide":
        return np.array([[float(f"{x}e{random.integers(-9, 9)}") for x in row] for row in matrix])
    return matrix / 8 if kind == "decimal" else matrix


def formulas():
    entries = [0, 0, 1, -2, sympy.Rational(-3, 7), k, -m, -k / m, k - m, 2 * k * m, k**2 / 3]
    entries += [(k + 1) / (m - 2), -(k**-2), sympy.sqrt(2) * k, 1 + 2 * sympy.I]
    cells = st.lists(st.sampled_from(entries), min_size=9, max_size=9)
    return cells.map(lambda each: sympy.Matrix(3, 3, each))


def in_matlab(number):
    return f"{number.real}{number.imag:+}i" if isinstance(number, complex) else str(number)


def typed(between, row_end):
    rows = lambda A: (between.join(map(in_matlab, row)) for row in A.tolist())  # noqa: E731
    return lambda A: f"A = [{row_end.join(rows(A))}];"


def shown(A):
    """By the rules of MATLAB's format short: a common factor, four decimals, blocks of columns."""
    largest = abs(A).max()
    is_whole = A.dtype.kind == "i"
    power = 0 if is_whole or 1e-2 <= largest < 1e3 or not largest else int(np.log10(largest))
    lines = ["A =", "", *([f"   1.0e{power:+03} *", ""] if power else [])]
    for start in range(0, len(A), 7):
        lines += [f"  Columns {start + 1} through {min(start + 7, len(A))}", ""] * (len(A) > 7)
        for row in A[:, start : start + 7]:
            cells = (
                f"{x:10}" if is_whole else f"{x / 10**power:10.4f}" if x else f"{0:10}" for x in row
            )
            lines.append("".join(cells))
        lines.append("")
    return "\n".join(lines), 0.5001e-4 * 10.0**power


def mathematica(A):
    return sympy.mathematica_code(sympy.Matrix(A.tolist())).replace("e", "*^")


EXACT = {
    "MATLAB, spaces": typed(" ", "; "),
    "MATLAB, commas and lines": typed(", ", "\n     "),
    "MATLAB, continued": typed("\t", "; ...\n"),
    "MATLAB, transposed": lambda A: typed(" ", ";")(A.conj().T).replace("];", "]'"),
    "list": lambda A: f"A = {A.tolist()}",
    "NumPy, print": str,
    "NumPy, print with a name": lambda A: f"A = {A}",
    "NumPy, repr": repr,
    "NumPy, scalars": lambda A: f"A = np.array({[list(row) for row in A]})",
    "SymPy": lambda A: str(sympy.Matrix(A.tolist())),
    "Mathematica": mathematica,
}


@pytest.mark.parametrize("form", EXACT)
@settings(max_examples=15)
@given(A=numbers())
def test_numbers_are_read_back_the_same(save, form, A):
    assert np.array_equal(read(save(EXACT[form](A))).to_numpy()[0], A)


@given(A=numbers(("whole", "decimal", "wide")))
def test_matlabs_display_keeps_every_nonzero_or_is_refused(save, A):
    text, rounding = shown(A)
    if ((abs(A) < rounding) & (A != 0)).any():
        with pytest.raises(InputError, match="stands for a number that is not zero"):
            read(save(text))
    else:
        found = read(save(text)).to_numpy()[0]
        assert np.array_equal(found != 0, A != 0)
        assert abs(found - A).max() <= rounding


@settings(max_examples=10)
@given(A=numbers(("decimal",)), dt=st.sampled_from([0, True, 0.25]))
def test_python_controls_print_is_read_back_the_same(save, A, dt):
    system = read(save(str(control.ss(A, A[:, :1], A[:1], 0, dt))))
    assert [x.tolist() for x in system.to_numpy()[::2]] == [A.tolist(), A[:, :1].tolist()]
    assert system.dt == (dt or None)


SYMBOLIC = {
    "SymPy, str": str,
    "SymPy, repr": repr,
    "SymPy, pretty": sympy.pretty,
    "SymPy, pretty in ASCII": lambda A: sympy.pretty(A, use_unicode=False),
    "MATLAB": lambda A: f"A = {sympy.octave_code(A)};",
    "MATLAB, shown": lambda A: (
        "A =\n\n" + "\n".join(f"[{', '.join(map(sympy.octave_code, row))}]" for row in A.tolist())
    ),
    "Mathematica": sympy.mathematica_code,
    "Mathematica, with spaces": lambda A: sympy.mathematica_code(A).replace("*", " "),
}


@pytest.mark.parametrize("form", SYMBOLIC)
@settings(max_examples=15)
@given(A=formulas())
def test_formulas_are_read_back_the_same(save, form, A):
    """Only a pretty matrix may be refused, and only if an entry takes several lines."""
    text = SYMBOLIC[form](A)
    if "pretty" in form and text.count("\n") > 4:
        with pytest.raises(InputError, match="several lines"):
            read(save(text))
    else:
        difference = entries_of(read(save(text)), "A") - A
        assert difference.subs({k: Fraction(3, 11), m: Fraction(7, 5)}).expand().is_zero_matrix


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_what_octave_prints_is_read_back_the_same(save):
    random, script, expected = np.random.default_rng(0), [], []
    for n, scale, style in zip(
        [2, 3, 12, 12] * 6, [1, 0.125, 1000.5] * 8, ["short", "long", "short e"] * 8, strict=True
    ):
        A = scale * random.integers(-9, 10, (n, n)) * (1 + 1j * (len(script) % 5 == 0))
        for value, wrapped in (
            (A, "%s"),
            (A, "sparse(%s)"),
            (np.diag(A.diagonal()), "diag(diag(%s))"),
        ):
            literal = typed(" ", ";")(A if A.imag.any() else A.real)[4:-1]
            script.append(f"format {style}; A = {wrapped % literal}, disp('=====')")
            expected.append(value)
    done = subprocess.run(
        ["octave", "-qf", save("\n".join(script), "shows.m")], capture_output=True, text=True
    )
    for text, A in zip(done.stdout.split("=====")[:-1], expected, strict=True):
        np.testing.assert_allclose(read(save(text)).to_numpy()[0], A, rtol=1e-4)
