import pytest
import sympy
from sympy import Eq, Function, Matrix, Symbol, cos, sin, symbols

from mcp_ilp import InputError, System, read, solve
from tests.support import EXAMPLES, entries_of

t, m1, m2, k, g = symbols("t m1 m2 k g", positive=True)
x1, x2, f, u = (Function(name)(t) for name in ("x1", "x2", "f", "u"))


def test_the_same_system_as_from_text():
    equations = {
        "mass1": Eq(m1 * x1.diff(t, 2), -k * (x1 - x2) + f),
        "mass2": k * (x1 - x2) - f - m2 * x2.diff(t, 2),
        "actuator": Eq(0, -f + u),
    }
    system = System.from_sympy(equations, [x1, x2, f], ["mass1", "mass2"], inputs=[u])
    typed = read(EXAMPLES / "masses.txt")
    assert system == typed
    assert all(entries_of(system, letter) == entries_of(typed, letter) for letter in "AFB")


def test_an_operating_point_and_values_for_parameters():
    pendulum = Eq(x1.diff(t, 2), -g * sin(x1) + Function("drag")(x1.diff(t)) * x1.diff(t) ** 2)
    system = System.from_sympy(
        pendulum, Matrix([x1]), outputs=[cos(x1 / 2)], at={x1: sympy.pi, g: 9.81}
    )
    assert entries_of(system, "A") == Matrix([[0, 1], [sympy.Rational("9.81"), 0]])
    assert list(entries_of(system, "C")) == [-sympy.S.Half, 0]


def test_other_ways_to_give_the_equations():
    X = Matrix([x1, x2])
    forms = [Eq(X.diff(t), Matrix([x2, -x1])), {x1.diff(t): x2, x2.diff(t): -x1}]
    systems = [System.from_sympy(form, X) for form in forms]
    assert [entries_of(system, "A").tolist() for system in systems] == [[[0, 1], [-1, 0]]] * 2


def test_a_function_of_the_users_own_is_unknown_whatever_its_name():
    system = System.from_sympy(x1.diff(t) - Function("power")(x1) - Function("sin")(x1, k), [x1])
    assert system.parameters == ["power__1'(x1)", "sin__1'(x1, k)"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"forbidden": [0]}, "list them by name"),
        ({"at": {k: g, g: 3}}, "its value uses g"),
        ({"at": {Symbol("x1"): 0}}, "use the symbol itself"),
    ],
)
def test_what_could_mean_two_things_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        System.from_sympy(x1.diff(t, 2) + k * g * x1, [x1], **options)


def test_sympys_numbers_count_as_any_others():
    small = [sympy.sqrt(2) / 10**20, sympy.exp(-50), sympy.I / 10**20, sympy.Rational(3, 10)]
    assert System(sympy.diag(*small), tolerance=0.3).A.nnz == 0
    assert (
        System(sympy.diag(sympy.oo, sympy.Integer(10) ** 2000, sympy.Float("1e-2000"))).A.nnz == 3
    )


def test_plain_symbols_as_states():
    x = Symbol("x")
    assert System.from_sympy([Eq(sympy.Derivative(x, t), -k * x)], [x]).parameters == ["k"]


@pytest.mark.parametrize(
    ("equations", "states", "cause"),
    [
        ([x1.diff(t) - u], [x1], "equation e1: u\\(t\\) depends on time"),
        ([x1.diff(t) - t * x1], [x1], "depends on time"),
        ([x1.diff(t)], [x1, x2], "2 states and 1 equation"),
        ([-k * x1], [x1], "no equation has a derivative"),
        ([x1.diff((t, k))], [x1], "no derivative of a state"),
        (["x1' = 0"], [x1], "use System.from_equations"),
        ([x1.diff(t)], ["x1"], "cannot be a state"),
        ([x1.diff(t) - Symbol("x1")], [x1], "two different things are named 'x1'"),
        ([x1.diff(t) - sympy.Piecewise((x1, x1 > 0), (0, True))], [x1], "is not a formula"),
    ],
)
def test_refusals(equations, states, cause):
    with pytest.raises(InputError, match=cause):
        System.from_sympy(equations, states)


@pytest.mark.parametrize("kind", [Matrix, sympy.SparseMatrix, sympy.ImmutableMatrix, list])
def test_matrices_keep_their_symbols(kind):
    zero = (k + 1) ** 2 - k**2 - 2 * k - 1
    system = System(kind([[-k * cos(g), zero], [0, -k * cos(-g)]]), kind([[m1, 0], [0, m1]]))
    assert (system.A.nnz, system.parameters) == (2, ["cos(g)", "k", "m1"])
    assert [solve(system, sense=sense).n_inputs for sense in ("structural", "exact")] == [1, 2]


@pytest.mark.parametrize("entry", [Symbol("a") * sympy.oo, sympy.nan, k > 1])
def test_an_entry_that_is_no_formula_is_refused_with_its_place(entry):
    with pytest.raises(InputError, match="row 1, column 2"):
        System([[0, entry], [0, 0]])
