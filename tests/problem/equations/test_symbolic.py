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


@pytest.mark.parametrize("entry", [sympy.oo, sympy.nan, k > 1])
def test_an_entry_that_is_no_formula_is_refused_with_its_place(entry):
    with pytest.raises(InputError, match="row 1, column 2"):
        System([[0, entry], [0, 0]])
