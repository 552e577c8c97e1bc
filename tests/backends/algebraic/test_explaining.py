import numpy as np
import pytest
import sympy

from mcp_ilp import System, check, read, solve
from tests.support import EXAMPLES


def report(text):
    return str(solve(System.from_equations(text), sense="exact"))


def test_the_two_masses_keep_their_momentum():
    solution = solve(read(EXAMPLES / "masses.txt"), sense="exact")
    [mode] = solution.modes
    assert (solution.status, solution.at_fault) == ("infeasible", {"mode": ["mass1", "mass2"]})
    assert (mode.eigenvalues, mode.quantity) == ((0,), "m1*x1' + m2*x2'")
    assert "mass1 + mass2 says that m1*x1' + m2*x2' is conserved" in str(solution)


def test_weights_may_be_parameters():
    text = """
        states: x, y, f
        parameters: m, M, k
        a: x'' = (-k*(x - y) + f)/m
        b: y'' = (k*(x - y) - f)/M
        c: 0 = f
        allowed: c
    """
    assert "m*a + M*b says that m*x' + M*y' is conserved" in report(text)


def test_an_eigenvalue_may_be_a_formula():
    text = "states: v, w\nparameters: R, C\nC*v' = -v/R\nC*w' = -w/R"
    assert "The eigenvalue -1/(C*R), 2 times over, in the equations e1, e2." in report(text)


def test_eigenvalues_that_depend_on_parameters_get_their_polynomial():
    text = "states: x, y\nparameters: k\nx'' = -k*x\ny'' = -k*y"
    assert "The eigenvalues z with k + z**2 = 0, 2 times over" in report(text)
    assert "The eigenvalues 1.41421i, -1.41421i, 2" in report(text.replace(": k", ": k = 2"))


def test_a_number_among_parameters_gets_its_decimal():
    text = """
        states: x, y, w
        parameters: k
        x' = y + w
        y' = 2*x + w
        w' = k*w
        forbidden: e1, e2, e3
    """
    assert "The eigenvalues 1.41421, -1.41421, in" in report(text)


@pytest.mark.parametrize("z", [-1 / 0.03, 0.25 - 3.7j, 1e-200])
def test_a_long_or_complex_eigenvalue(z):
    [mode] = solve(System([[z, 1], [0, z]], forbidden=["e2"]), sense="exact").modes
    assert mode.eigenvalues == pytest.approx((z,), abs=0)


def test_the_eigenvalues_of_twins_with_long_numbers():
    half = np.random.default_rng(0).normal(size=(40, 40))
    [mode] = solve(System(np.kron(np.eye(2), half)), sense="exact").modes
    expected = np.sort_complex(np.linalg.eigvals(half))
    assert np.sort_complex(mode.eigenvalues) == pytest.approx(expected)


def test_the_letter_of_the_quantity_is_not_the_users():
    assert "q1 = q obeys q1' = -2*q1" in report("states: q\nq' = -2*q\nallowed:")


def test_weights_that_would_grow_without_end_are_left_out():
    """The last equation is the sum of the others, each times a parameter."""
    p = sympy.symbols("p:12")
    top = sympy.Matrix(4, 5, lambda i, j: p[(5 * i + j) % 12] / p[(7 * i + 3 * j + 1) % 12])
    A = top.col_join(sympy.Matrix([p[:4]]) * top).T
    modes = solve(System(A, allowed=[]), sense="exact").modes
    assert [mode.weights for mode in modes if mode.eigenvalues == (0,)] == [{}]


def test_no_eigenvalue_is_named_that_a_complex_input_moves():
    [mode] = check(System([[0, 1], [-1, 0]]), [[1], [1j]], sense="exact").modes
    assert (mode.count, 1j in mode.eigenvalues) == (1, False)


def test_for_sensors_the_mode_is_a_motion():
    system = read(EXAMPLES / "masses.txt").dual(allowed=["x1'"])
    text = str(solve(system, sense="exact"))
    assert "No allowed output can see a mode of the forbidden states x1, x2." in text
    assert "in the proportions x1 = 1, x2 = 1," in text


def test_dependent_equations_are_named():
    system = System([[1, 2, 0], [0, 0, 1], [2, 4, 0]], np.zeros((3, 3)))
    solution = solve(system, sense="exact")
    assert (solve(system).status, solution.at_fault) == ("optimal", {"singular": ["e1", "e3"]})
    assert "the equations e1, e3 depend on each other" in str(solution)
