"""The slopes of SymPy's functions, and numbers that must keep their ties."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sy

from mcp_ilp import InputError, System, check, solve
from mcp_ilp.problem.exactness import chance_of_error
from tests.support import entries_of

t, k = sy.symbols("t k")
x = sy.Function("x")(t)
HALF = sy.S.Half


def slope(formula, point):
    return entries_of(System.from_sympy(sy.Eq(x.diff(t), formula), [x], at={x: point}), "A")[0]


@pytest.mark.parametrize(
    ("formula", "point", "value"),
    [
        (x * sy.Heaviside(x), -1, 0),
        (x * sy.Heaviside(x), 2, 1),
        (x * sy.Heaviside(x, 0), 1 - sy.sqrt(2), 0),
        (sy.floor(x), HALF, 0),
        (x * sy.ceiling(x), sy.pi, 4),
        (sy.Mod(x, 2) + sy.frac(x), 3.5, 2),
        (sy.sinc(x), 0, 0),
        (sy.sech(x), 0, 0),
        (sy.besselj(0, x), 0, 0),
        (sy.besselj(1, x), 0, HALF),
        (sy.besselj(HALF, x) ** 2, sy.pi, 0),
        (x * sy.erf(x), 0, 0),
        (sy.Max(x, 2 * x, 1), 0, 0),
        (sy.Max(x, 2 * x, 1), 3, 2),
        (sy.Min(x, x**2, 5), 7, 0),
        (sy.Max(x, 0), -sy.E, 0),
        (sy.Abs(x), sy.pi - 4, -1),
        (sy.SingularityFunction(x, 5_000, 2), 1_000, 0),
        (sy.acot(x), 1, -HALF),
    ],
    ids=str,
)
def test_the_slope_is_the_true_one(formula, point, value):
    assert slope(formula, point) == value


@pytest.mark.parametrize(
    "formula",
    [sy.erf(2 * x), sy.sinc(x), sy.csch(x) * sy.coth(x), sy.besselk(1, x), sy.gamma(x), sy.Si(x)],
    ids=str,
)
def test_a_slope_that_is_no_fraction_has_the_right_digits(formula):
    found, point, step = (
        slope(formula, sy.Rational(7, 10)),
        sy.Float("0.7", 40),
        sy.Float("1e-15", 40),
    )
    number = found.subs({symbol: sy.sympify(symbol.name) for symbol in found.free_symbols})
    quotient = (formula.subs(x, point + step) - formula.subs(x, point - step)) / (2 * step)
    assert float(number) == pytest.approx(float(quotient), rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "point", "cause"),
    [
        (sy.Heaviside(x), 0, "no derivative at 0, nor has Heaviside"),
        (sy.floor(x), 1, "no derivative at a whole number"),
        (sy.Max(x, 2 * x, -1), 0, "min or max at a tie"),
        (sy.Abs(x - sy.sin(1) ** 2), 1 - sy.cos(1) ** 2, "no derivative at 0"),
        (sy.DiracDelta(x), 0, "not a finite number"),
        (sy.gamma(x), 0, "not a finite number"),
        (sy.besselj(x, 1), 1, "SymPy has no derivative of besselj"),
    ],
    ids=str,
)
def test_where_there_is_none_it_is_refused(formula, point, cause):
    with pytest.raises(InputError, match=cause):
        slope(formula, point)


def test_a_users_function_is_not_sympys_of_the_same_name():
    assert slope(x * (sy.erf(x) - sy.Function("erf")(x)), 0).free_symbols


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (sy.Float("0.1", 5), "0.1"),
        (sy.Float("0.1", 30), "0.1"),
        (sy.Float("0.10000000000000000001", 30), "0.10000000000000000001"),
        (np.float32(0.1), "0.1"),
        (0.1 + 0.2, "0.30000000000000004"),
    ],
)
def test_a_float_keeps_its_own_precision(given, value):
    assert slope(x**2 / 2, given) == sy.Rational(value)
    assert entries_of(System(sy.Matrix([[given]])), "A")[0] == Fraction(value)


def test_two_symbols_of_one_name_are_refused_wherever_they_stand():
    other = sy.Symbol("k", positive=True)
    calls = [
        lambda: System.from_sympy(x.diff(t) - (k - other) * x, [x]),
        lambda: System.from_sympy(x.diff(t) - k * x**2, [x], at={x: other}),
        lambda: System(sy.diag(k, other)),
        lambda: System(sy.diag(k, 1), sy.diag(1, other)),
        lambda: System.from_second_order(sy.Matrix([k]), None, sy.Matrix([other])),
    ]
    for call in calls:
        with pytest.raises(InputError, match="two different symbols are named 'k'"):
            call()
    with pytest.raises(InputError, match="two different symbols are named 'pi'"):
        System(sy.diag(sy.pi, sy.Symbol("pi")))


@pytest.mark.parametrize("key", [sy.Symbol("K"), t])
def test_a_value_for_what_occurs_nowhere_is_refused(key):
    with pytest.raises(InputError, match="it occurs in no equation; the parameters are k"):
        System.from_sympy(x.diff(t) - k * x, [x], at={key: 1})


LONG = (2**61 - 1) * (2**89 - 1)  # too long to be split into its primes


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sqrt(4*109)", "2*sqrt(109)"),
        ("sqrt(37*41/9)", "sqrt(37)*sqrt(41)/3"),
        ("sqrt(2*981*49.6)", "2*sqrt(2*981*12.4)"),
        ("sqrt(1/37)", "sqrt(37)/37"),
        ("sqrt(148*k)", "2*sqrt(37)*sqrt(k)"),
        ("sqrt(4*k + 8)", "2*sqrt(k + 2)"),
        ("(8*109)^(1/3)", "2*109^(1/3)"),
        (f"sqrt({LONG}*{2**31 - 1}^2)", f"{2**31 - 1}*sqrt({LONG})"),
    ],
)
def test_equal_roots_are_a_tie(left, right):
    def inputs(other):
        text = f"states: a, b\nparameters: k\na' = {left}*a\nb' = {other}*b"
        return solve(System.from_equations(text), sense="exact").n_inputs

    assert (inputs(right), inputs(f"{right}*2")) == (2, 1)


def test_a_sum_that_every_entry_shares_is_not_gone_through_for_each(monkeypatch):
    """Asking SymPy for the symbols of each entry made the work cubic in the number of states."""
    names = [f"x{i}" for i in range(30)]
    lines = [f"{name}' = k*{name}^2/({' + '.join(names)})" for name in names]
    visits, symbols = [], sy.Symbol.free_symbols.fget
    monkeypatch.setattr(
        sy.Symbol, "free_symbols", property(lambda x: visits.append(x) or symbols(x))
    )
    system = System.from_equations(
        "\n".join([f"states: {', '.join(names)}", "parameters: k", *lines])
    )
    assert (system.A.nnz, len(system.parameters), chance_of_error(system) < 1e-9) == (900, 31, True)
    assert "31 free parameters" in str(check(system, ["e1"], "rank", sense="exact"))
    assert len(visits) < 900


@pytest.mark.parametrize(
    "formula", [x * sy.Heaviside(x), x + 2 * x * sy.sign(x), x * sy.floor(x), (x - 1) * sy.sign(x)]
)
def test_a_kink_that_is_written_with_a_jump_has_no_slope(formula):
    with pytest.raises(InputError, match="has no derivative"):
        slope(formula, 0)


def test_a_jump_that_is_smoothed_has_a_slope():
    assert slope(x**2 * sy.sign(x) + 3 * x, 0) == 3


def test_a_known_sign_decides_the_side():
    positive = sy.Symbol("p", positive=True)
    assert slope(x * sy.Heaviside(x), -positive) == 0
    assert slope(sy.Max(x, 0) + x, positive) == 2
    text = "states: x\nparameters: a\nx' = max(x, a^2 + 1)\nat: x = 0"
    assert System.from_equations(text).A.nnz == 0


def test_cases_are_refused_by_name():
    with pytest.raises(InputError, match=r"Piecewise is not.*Heaviside"):
        slope(sy.Piecewise((0, x < 0), (x, True)), -1)
