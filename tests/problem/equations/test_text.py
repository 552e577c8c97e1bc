import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp_ilp import InputError, LimitError, System, read, solve
from tests.support import EXAMPLES, entries_of

SPRING = "states: x\nparameters: m, k\n"
m, k, g = sympy.symbols("m k g")


def model(text):
    system = System.from_equations(text)
    return entries_of(system, "A"), entries_of(system, "F")


def test_the_motor():
    system = read(EXAMPLES / "motor.txt")
    L, R, ke, kt, J, b, Jl, bl = sympy.symbols("L R ke kt J b Jl bl")
    assert entries_of(system, "A").tolist() == [
        [-R, -ke, 0, 0, 0],
        [kt, -b, 0, -1, 0],
        [0, 1, -50, 0, 0],
        [0, 0, 0, -50, 1],
        [0, 0, -bl, 0, 1],
    ]
    assert (
        entries_of(system, "F")
        == sympy.diag(L, J, 0, 0, 0) + Jl * sympy.eye(5)[:, 4] * sympy.eye(5)[2, :]
    )
    assert (list(entries_of(system, "B")), list(entries_of(system, "C"))) == (
        [1, 0, 0, 0, 0],
        [0, 0, 1, 0, 0],
    )
    assert (system.forbidden, system.parameters) == (
        ["gear", "torque"],
        sorted(map(str, (L, R, ke, kt, J, b, Jl, bl))),
    )


@pytest.mark.parametrize(
    "equation",
    [
        "m*x'' = -k*x",
        "m*x\u2033 = \u2212k\u00b7x  # typeset",
        "m \u00d7 x\u2019\u2019 = \u2013k \u22c5 x;",
        'm*x" == -k*x  % MATLAB',
        "m*\u1e8d = -k*x",
        "m*d\u00b2x/dt\u00b2 = -k*x",
        "Equations:\ndiff(m*d(x)/dt, t) = -sqrt(k)^3/sqrt(k)*x",
        "0 =\n -m*\U0001d465\u02d9\u02d9 -\n k*x",
        "m*der(der(x)) = -k*x(t)",
        "der(m*x') = -(k**2*x/k)",
        "d/dt(m*dx/dt) = -k\u00b2*k\u207b\u00b9*x",
        "0 = -k*x -\n  m*x''(t)",
        "m*x'' = 9.81*m  // gravity\n  - k*x",
        "m*x'' = ...\n  -k*x + (m + k)^2*x' - (m^2 + 2*m*k + k^2)*x'",
        "m*x'' \uff1d -k*x*2^-1*2^3^0*(0.1 + 0.2)/0.3",
    ],
)
def test_one_equation_as_people_type_it(equation):
    system = System.from_equations(SPRING + equation)
    assert (system.states, system.equations, system.forbidden) == (
        ["x", "x'"],
        ["d(x)", "e1"],
        ["d(x)"],
    )
    assert model(SPRING + equation) == (sympy.Matrix([[0, 1], [-k, 0]]), sympy.diag(1, m))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1253"])
def test_greek_names_in_any_encoding(save, encoding):
    lines = ["STATES: θ ω", "Parameters: μ", "θ' = ω", "ω' = -\u00b5*θ"]
    text = "\r\n".join(lines)
    system = read(save(text.encode(encoding)), encoding="cp1253" if encoding == "cp1253" else None)
    assert (system.states, system.parameters) == (["\u03b8", "\u03c9"], ["\u03bc"])


def test_names_that_sympy_or_python_reserve_are_plain_names():
    A, _ = model("states: I\nparameters: E, N, S, lambda, pi = 3\nI' = E*N*S*lambda*pi*I")
    assert A[0] == 3 * sympy.prod(sympy.symbols("E N S lambda"))


def test_lists_with_an_item_on_each_line():
    text = "states:\n x\n y\nparameters:\n a = 1\n b = 2,\nx' = a*y\n(b + 1)*y' +\n y = x"
    assert model(text) == (sympy.Matrix([[0, 1], [1, -1]]), sympy.diag(1, 3))


def test_the_square_of_a_root_is_what_was_under_it():
    text = "states: x, y\nparameters: k, m, w = sqrt(k/m)\nx'' = -w^2*x\nm*y'' = -k*y"
    assert solve(System.from_equations(text), sense="exact").n_inputs == 2
    assert model("states: x\nx' = x*sqrt(x) + x^1.5\nat: x = 0")[0][0] == 0


def test_a_value_may_use_other_parameters_in_any_order():
    assert model("states: x\nparameters: a = 2*b,\n b = k/4, k\nx' = a*x")[0][0] == k / 2


@pytest.mark.parametrize(
    ("lines", "forbidden"),
    [
        ("a: x'' = y\nb: 0 = y\nforbidden: a", ["d(x)", "a"]),
        ("a: x'' = y\n0 = y\nallowed: e2 d(x)", ["a"]),
        ("a: x'' = y   forbidden\nb: 0 = y   allowed", ["d(x)", "a"]),
        ("left mass: x'' = y\nb: 0 = y\nforbidden: left mass,\n  b", ["d(x)", "left mass", "b"]),
        ("a: x' = y\nb: 0 = y\nallowed:", ["a", "b"]),
    ],
)
def test_the_forbidden_equations(lines, forbidden):
    assert System.from_equations(f"states: x, y\n{lines}").forbidden == forbidden


PENDULUM = "states: theta\nparameters: g\ntheta'' = -g*sin(theta) - theta'*abs(theta')\n"


@pytest.mark.parametrize(
    ("angle", "slope"), [("0", -g), ("pi", g), ("\u03c0/2", 0), ("-2*pi/3", g / 2)]
)
def test_an_operating_point(angle, slope):
    system = System.from_equations(f"{PENDULUM}at: theta = {angle}")
    assert entries_of(system, "A").tolist() == [[0, 1], [slope, 0]]
    assert "nonlinear in e1; linearised at theta = " in system.assumptions[0]


def test_a_generic_point():
    system = System.from_equations(PENDULUM)
    assert "a generic point, with any value for theta, theta'" in system.assumptions[0]
    assert "cos(theta)" in system.assumptions[1]
    assert (system.A.nnz, "cos(theta)" in system.parameters) == (3, True)


def test_one_term_is_one_parameter_however_it_is_written():
    text = "states: a, b\nparameters: k\na' = sin(k*(b - a))\nb' = sin(k*a - k*b)\nallowed:"
    mode = solve(System.from_equations(text), sense="exact").modes[0]
    assert (mode.eigenvalues, mode.quantity) == ((0,), "a + b")


@pytest.mark.parametrize(
    "formula",
    [
        "sin(x)*cos(x^2)/tan(x)",
        "exp(-k/x)*log(x) + log10(x)",
        "sqrt(x + k)^3 + x^1.852 + x^x + 2^x + x^0.123456789",
        "atan2(x, k) + asin(x/2) + acos(x/3) + atan(x)*tanh(x)*cosh(x)",
        "abs(x - k)*max(x, k)*min(x^2, 1) + sign(x)*asinh(x)",
    ],
)
def test_derivatives_match_a_difference_quotient(formula):
    functions = {name: getattr(np, name) for name in dir(np) if not name.startswith("_")}
    functions |= {"max": max, "min": min, "root": lambda x, q: x ** (1 / q), "power": pow}

    def number(text, x):
        return eval(text.replace("^", "**"), functions | {"x": x, "k": 0.3})

    slope = model(f"states: x\nparameters: k\nx' = {formula}")[0][0]
    value = slope.subs({symbol: number(symbol.name, 0.7) for symbol in slope.free_symbols})
    quotient = (number(formula, 0.7 + 1e-6) - number(formula, 0.7 - 1e-6)) / 2e-6
    assert float(value) == pytest.approx(quotient, rel=1e-6)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("m*x'' = -K*x", "line 3: 'K' is not declared; did you mean 'k'"),
        ("m*x'' = -kx", "line 3: 'kx' is not declared; did you mean 'k\\*x'"),
        ("x' = u", "line 3: 'u' is not declared; add it to states:, parameters: or inputs:"),
        ("x' = sin(t)", "line 3: .*cannot depend on time"),
        ("x' = sinn(x)", "line 3: .*did you mean 'sin"),
        ("x' = 2x", "line 3: a sign is missing .* write 2\\*x"),
        ("x' = k(x - 1)", "line 3: a sign is missing"),
        ("x' = (x", "line 3: a bracket is not closed"),
        ("x' = x)", "line 3: a bracket is closed that was never opened"),
        ("x' = x +", "line 3: expected a name, a number or a bracket after '\\+'"),
        ("x' = 0,5*x", "line 3: .*decimals with a point"),
        ("x' = x = 1", "line 3: an equation has one '='"),
        ("x' = k'*x", "line 3: k is constant"),
        ("x' = x/(k - k)", "line 3: there is a division by zero"),
        ("x' = x*k // m", "line 3: '//' stands before a formula"),
        ("x' = x*k//m", "line 3: expected a name"),
        ("x' = x*5% + k", "line 3: .*0.05 for 5%"),
        ("x' = x(t - 1)", "line 3: .*delays"),
        ("x' = d/dt x^2", "line 3: .*write a derivative as x'"),
        ("states: y\nx' = y\n-m*y'\n+ y = x", "line 5: an equation has one '='"),
        ("states: y\nx' = y\nk = 2", "line 5: k is a parameter"),
        ("forbidden:\nx' = x", "line 3: 'forbidden:' is no heading"),
        ("params: a = 2\nx' = a*x", "line 3: .*did you mean 'parameters:'"),
        ("states: x'\nx' = x", "line 3: .*declare only x"),
        ("x' = |x|", "line 3: .*write abs"),
        ("x' = x\n0 = x", "line 1: there are 1 state and 2 equations"),
        ("states: y\nx' = x", "line 1: .*no equation has y"),
        ("states: k\nx' = x", "line 2: 'k' is declared twice"),
        ("states: y\ne2: x' = x\n0 = y", "line 5: the equation on line 4 is named 'e2' too"),
        ("x' = x\nforbidden: e2", "line 4: no equation is named 'e2'"),
        ("x' = x\nforbiden: e1", "line 4: .*did you mean 'forbidden:'"),
        ("x' = x\nforbidden: e1\nallowed: e1", "line 5: it is unclear"),
        ("parameters: a = b, b = a\nx' = x", "line 3: the value of . depends on itself"),
        ("parameters: a = x\nx' = x", "line 3: the value of a depends on x"),
        ("parameters: a = 0,5\nx' = x", "line 3: .*with a decimal point"),
        ("x' = x^2\nat: k = 1", "line 4: at: gives values to states"),
        ("x' = sqrt(x)\nat: x = 0", "line 3: its derivative by x at the .*division by zero"),
        ("x' = abs(x)\nat: x = 0", "line 3: .*abs has no derivative at 0"),
        ("x' = x*log(x)\nat: x = -1", "line 3: .*log\\(-1\\) is not a real number"),
        ("x' = __import__('os').system('true')", "line 3: "),
    ],
)
def test_a_mistake_is_reported_with_its_line_and_a_cure(lines, cause):
    with pytest.raises(InputError, match=cause):
        System.from_equations(SPRING + lines)


@pytest.mark.parametrize(
    "lines",
    [
        "x' = 9^9^9^9*x",
        "x' = x^100000",
        "x' = k^600*k^600*x",
        "x' = (((k + 1)^1000)^1000)^1000*x",
        "x' = ((10*x)^1000)^1000",
        "x' = 1e999999999*x",
        "x' = " + "9" * 5000,
        "x' = " + "(" * 5000 + "x" + ")" * 5000,
        "x' = " + "sin(" * 5000 + "x" + ")" * 5000,
        "x' = x" + "^x" * 5000,
        "x" + "'" * 5000 + " = x",
        "x' = x^x^x\nat: x = 999",
        "parameters: p0, "
        + ", ".join(f"p{i + 1} = (p{i} + 1)*(p{i} + 2)" for i in range(99))
        + "\nx' = p99*x",
    ],
    ids=lambda lines: lines[:20],
)
def test_what_would_take_for_ever_is_refused(lines):
    with pytest.raises(LimitError, match="line 3"):
        System.from_equations(SPRING + lines)


@pytest.mark.parametrize("term", ["exp(1e300*log(2))", "sin(exp(exp(exp(99))))", "2^(1e300 + k)"])
def test_a_huge_term_is_never_worked_out(term):
    assert System.from_equations(f"{SPRING}x' = {term}*x").A.nnz == 1


@pytest.mark.parametrize(
    ("equations", "lines"),
    [
        (
            "L*i' = -R*i - ke*w + V\nJ*w' = kt*i - b*w - tau\n0 = w - N*wl\n0 = taul - N*tau\n"
            "Jl*wl' = taul - bl*wl\n",
            [
                "states: i, w, wl, tau, taul",
                "parameters: L, R, ke, J, kt, b, N, Jl, bl",
                "inputs: V",
            ],
        ),
        ("x'=v\nv'=-k*x+f\n0=-f\n", ["states: x, v, f", "parameters: k"]),
        ("a: dx/dt = -k*sin(x) + b*u\n", ["states: x", "parameters: k, b", "inputs: u"]),
    ],
)
def test_equations_without_declarations_get_the_lines_to_add(cli, save, equations, lines):
    status, _, errors = cli("solve", save(equations))
    assert (status, [line.strip() for line in errors.splitlines()[1:]]) == (2, lines)
    assert cli("solve", save("\n".join([*lines, equations])))[0] == 0


PIECES = ["x", "k", "'", "0", "2", ".5", "1e99", "sin(", "sqrt(", "der(", "abs(", "log(", "pi"]
PIECES += [*"+-*/^(),=:\n ", "at: x = ", "parameters: a = ", "outputs: ", "allowed: "]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_text_gives_a_system_or_a_refusal(pieces):
    try:
        outcome = System.from_equations(f"{SPRING}x' = {''.join(pieces)}").states[0]
    except InputError as error:
        outcome = str(error)[:5]
    assert outcome in ("x", "line ")
