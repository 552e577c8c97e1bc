"""Giving free parameters a value."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from mcp_ilp import InputError, System, check, read, solve
from tests.support import EXAMPLES, entries_of

k, m = sympy.symbols("k m")
LONG = "sqrt(k^2 + 1.234567890123*k^3 + 2.345678901234*k^4 + 3.456789012345*m)"


def typed(formula, declared="k, m"):
    return System.from_equations(f"states: x \n parameters: {declared} \n x' = ({formula})*x")


def entry(system):
    return entries_of(system, "A")[0, 0]


@pytest.fixture
def reopened(tmp_path):
    def through_a_file(system):
        system.save(tmp_path / "saved.json")
        return read(tmp_path / "saved.json")

    return through_a_file


@pytest.mark.parametrize(
    "formula",
    [
        *("k/m + 1/(k + 1)", "sqrt(k)*m", "sqrt(k*m) + k^(1/3)", "cos(k*pi) + tan(k*m)", "m^k"),
        *("exp(-sqrt(k + 1)/m)", "abs(k - 3) + max(k, m)", "atan2(k, 2) + log(k + 1)"),
        "sign(k) + m",
    ],
)
@pytest.mark.parametrize("value", ["0", "4", "0.3", "1/3", "pi/2"])
def test_a_value_acts_as_it_would_in_the_equations(formula, value, reopened):
    wanted = typed(formula, f"k = {value}, m")
    for system in (typed(formula), reopened(typed(formula))):
        found = system.with_values(k=value)
        assert (found, found.assumptions) == (wanted, wanted.assumptions)
        assert sympy.expand(entry(found) - entry(wanted)) == 0


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        np.float32(0.1),
        np.array(0.1),
        Fraction(1, 10),
        Decimal("0.1"),
        sympy.Float(0.1),
        "1/10",
    ],
    ids=repr,
)
def test_decimals_are_exact_so_that_a_tie_is_seen(tenth):
    tanks = System(sympy.diag(3 * k, m)).with_values({k: tenth}, m=0.3)
    assert solve(tanks, sense="exact").n_inputs == 2


@pytest.mark.parametrize(
    "value", [1 + 2j, np.complex64(1 + 2j), 1 + 2 * sympy.I, "1 + 2i"], ids=repr
)
def test_complex_values(value):
    system = typed("k^2 + exp(k)*m").with_values(k=value, m=np.int8(1))
    assert system.to_numpy()[0][0, 0] == pytest.approx(-3 + 4j + np.exp(1 + 2j))


def test_zeros_leave_every_pattern_and_the_rest_stays():
    M = sympy.Matrix([[k, k - 2], [1, m]])
    system = System(M, M, ["e2"], B=M[:, 1], C=M[0, :])
    numbers = np.array([[2, 0], [1, 3]])
    wanted = System(numbers, numbers, ["e2"], B=numbers[:, 1], C=numbers[0])
    assert system.with_values(k=2).with_values(m=3) == wanted
    assert system.dual().with_values(k=2, m=3) == wanted.dual()
    assert system.dual().with_values(k=2, m=3).to_numpy()[0].tolist() == numbers.T.tolist()
    assert (system.parameters, system.A.nnz, system.with_values().notes) == (["k", "m"], 4, ())


def test_names_that_are_no_keywords():
    names = ["values", "self", "lambda", "k_{1}", "\u00b5"]
    system = System(sympy.diag(*(sympy.cos(sympy.Symbol(name)) for name in names)))
    system = system.with_values({"lambda": 0, "k_{1}": 0, "\u03bc": 0}, values=0, self=0)
    assert system.to_numpy()[0].tolist() == np.eye(5).tolist()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"k": 2, "m": 2}, "entry of A for 'e1' and 'x': there is a division by zero"),
        ({"k": -1}, r"log\(-1\) is not a real number"),
        ({"K": 1}, "'K' is no free parameter; the free ones are k, m"),
        ({"n": 1}, "one that has a value keeps it"),
        ({1: 1}, "goes by its name"),
        ({"k": 1, k: 1}, "k is given two values"),
        ([("k", 1)], "must map names to numbers"),
        *(({"k": x}, "of k: .* is not a number") for x in (None, [1], np.ones(1), True, m, "m")),
        ({"k": "print(1)"}, "is not a number"),
        *(({"k": x}, "of k: it is not finite") for x in (math.nan, math.inf, 10**2000)),
        ({"k": sympy.oo}, "of k: oo is not a formula of finite numbers"),
        ({"log(k)": 1}, r"log\(k\) follows from k, which is used elsewhere"),
    ],
)
def test_what_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        typed("n*log(k)/(k - m)", "k, m, n = 2").with_values(values)


def test_a_term_may_get_a_value_if_nothing_else_depends_on_its_arguments():
    assert entry(typed("m*cos(k) + sin(k)").with_values({"cos(k)": 0.6, "sin(k)": 0.8}, m=2)) == 2


@pytest.mark.parametrize("function", [sympy.Function("f"), sympy.erf])
def test_a_function_that_is_not_evaluated_needs_a_value_of_its_own(function, reopened):
    made = System(sympy.Matrix([[function(k) + k + m]]))
    for system in (made, reopened(made)):
        with pytest.raises(InputError, match=r"\(k\) depends on k, but cannot be evaluated"):
            system.with_values(k=0)
        assert entry(system.with_values(m=1).with_values({str(function(k)): 2}, k=3)) == 6


def test_a_term_too_long_for_its_name_is_evaluated_but_not_from_a_file(reopened):
    system = pickle.loads(pickle.dumps(typed(LONG))).dual().with_values(k=1).with_values(m=1)
    wanted = math.sqrt(1 + 1.234567890123 + 2.345678901234 + 3.456789012345)
    assert system.to_numpy()[0][0, 0] == pytest.approx(wanted, rel=1e-15)
    with pytest.raises(InputError, match="may depend on k, but cannot be evaluated"):
        reopened(typed(f"k + {LONG}")).with_values(k=1)


def test_a_generic_point_gets_values_and_is_still_no_equilibrium(reopened):
    made = System.from_equations("states: x \n inputs: u \n x'' = -sin(x) - sin(x') + u")
    for system in (made, reopened(made)):
        found = system.with_values({"x'": 0}, x="pi")
        assert found.to_numpy()[0].tolist() == [[0, 1], [1, -1]]
        assert found.assumptions[0].endswith("; then x' = 0, x = pi was put in")
        assert "proves nothing" in str(check(found))


def test_a_jump_has_a_value_but_no_slope():
    assert entry(System(sympy.Matrix([[sympy.floor(k)]])).with_values(k=2)) == 2
    with pytest.raises(InputError, match="has no derivative at 0"):
        System.from_equations("states: x \n x' = abs(x)").with_values(x=0)


def test_an_equilibrium_holds_unless_the_values_undo_it(reopened):
    system = System.from_equations(
        "states: x \n inputs: u \n parameters: k, g \n x' = k*u^2 - g - sin(x) \n at: x = 0"
    )
    assert "proves nothing" not in str(check(system.with_values(k=2).with_values(g=9.81)))
    for doubtful in (system.with_values(k=2, g=-1), reopened(system).with_values(k=2)):
        assert "not shown to be an equilibrium with the values" in doubtful.assumptions[-1]


def test_a_parameter_of_a_constant_term_still_counts_for_the_point():
    system = System.from_equations(
        "states: x \n inputs: u \n parameters: k, g \n x' = k*u - g - sin(x) \n at: x = 0"
    )
    assert system.with_values(g=9.81).assumptions == system.assumptions
    assert "not shown" in system.with_values(k=0).assumptions[-1]


def test_a_point_that_was_no_equilibrium_may_have_become_one():
    system = System.from_equations("states: x \n parameters: g \n x' = g - sin(x) \n at: x = 0")
    assert "is no equilibrium" in system.assumptions[-1]
    assert "not shown" in system.with_values(g=0).assumptions[-1]


def test_the_option(cli, save):
    path = save("states: x, y \n parameters: k, m, c \n x' = k*x \n c*y' = 6*m*y")
    options = ["--value", "k=2,m=1/3", "--value", "c=max(1,0)", "--sense", "exact"]
    output = cli("solve", path, *options)[1]
    assert "\n  values given: k = 2, m = 1/3, c = max(1,0)\n" in output
    assert "n_D = 2" in output
    assert " 1 forbidden" in cli("solve", path, "--value", "c=0", "--forbid", ":algebraic")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("R", "--value needs the form KEY=VALUE"),
        ("R=1,5", "--value needs the form KEY=VALUE, not '5'"),
        ("R=", "the value of R: expected a name, a number"),
        ("R=1/0", "the value of R: there is a division by zero"),
        ("R=1,R=2", "gives 'R' two values"),
        ("N=3", "motor.txt: 'N' is no free parameter"),
    ],
)
def test_a_wrong_option(cli, text, cause):
    status, _, errors = cli("solve", EXAMPLES / "motor.txt", "--value", text)
    assert (status, cause in errors) == (2, True)
