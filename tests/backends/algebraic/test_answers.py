"""The exact sense against the rank test, against Smith's form, and on models with known answers."""

from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.normalforms import invariant_factors

from combinatorial.jit import montgomery
from mcp_ilp import LimitError, System, check, cross_validate, rank_test, solve, verify
from mcp_ilp.backends.algebraic import pencil
from mcp_ilp.backends.clock import listening
from tests.support import entries_of, tied_system

z = sympy.Symbol("z")


def exact(system, **options):
    return solve(system, sense="exact", **options)


def smith(matrix):
    """For each invariant factor, "zero", "unit" or "root"; a parameter gets a large prime."""
    symbols = sorted(matrix.free_symbols - {z}, key=str)
    matrix = matrix.subs(dict(zip(symbols, (10_007, 7_001_003), strict=False)))
    found = invariant_factors(DomainMatrix.from_Matrix(matrix).convert_to(sympy.QQ[z]))
    kinds = ["zero" if not f else "unit" if f.is_ground else "root" for f in found]
    return kinds + ["zero"] * (matrix.rows - len(kinds))


def test_the_answer_is_that_of_smiths_form():
    seen = Counter()
    for seed in range(120):
        solution = exact(system := tied_system(seed, 4))
        whole = entries_of(system, "A") - z * entries_of(system, "F")
        rows = np.flatnonzero(system.forbidden_mask).tolist()
        expected = "optimal", max(smith(whole).count("root"), 1)
        if "zero" in smith(whole):
            expected = "singular", None
        elif rows and "root" in smith(whole[rows, :]):
            expected = "infeasible", None
        assert (solution.status, solution.n_inputs) == expected, seed
        if solution.B is not None:
            assert set(smith(whole.row_join(sympy.Matrix(solution.B.toarray())))) == {"unit"}, seed
        seen[solution.n_inputs or solution.status] += 1
    assert min(seen[kind] for kind in ("singular", "infeasible", 1, 2)) >= 3


def test_all_methods_agree_and_the_senses_are_in_order(either_mode):
    differing = 0
    for seed in range(100):
        both = cross_validate(system := tied_system(seed, 9), sense="exact")
        assert both.agree, (seed, both.problems)
        assert list(both.verdicts) == ["the rank test", "rational arithmetic"]
        lower, upper = (x.n_inputs or 99 for x in (solve(system), both.solutions["algebraic"]))
        assert lower <= upper or solve(system).reasons == ("reachability",)
        differing += lower < upper
    assert differing >= 15


def companion(*factors):
    return scipy.linalg.companion(sympy.Poly(sympy.prod(factors), z).all_coeffs()).astype(int)


@pytest.mark.parametrize(
    ("blocks", "n_inputs", "eigenvalues"),
    [
        ([[z + 1]] * 5 + [[z]] * 2, 5, [-1]),
        ([[z**2 - 2]] * 3 + [[z - 1]] * 2, 3, [2**0.5, -(2**0.5)]),
        ([[z**2 + 1] * 2, [z**2 + 1], [z - 3]], 2, [1j, -1j]),
        ([[z] * 3, [z] * 2, [z, z - 1], [z - 1]], 3, [0]),
        ([[z**2 - z - 1]] * 9, 9, [1.618034, -0.618034]),
        ([[z**5 - z - 1]] * 2 + [[z**3 - 2]], 2, np.roots([1, 0, 0, 0, -1, -1])),
    ],
)
@pytest.mark.parametrize("is_descriptor", [False, True])
def test_a_planted_eigenvalue_is_found_under_a_dense_disguise(
    blocks, n_inputs, eigenvalues, is_descriptor
):
    A = scipy.linalg.block_diag(
        *(companion(*block) for block in blocks), *[[[1]]] * is_descriptor * 2
    )
    F = np.diag([1] * (len(A) - 2 * is_descriptor) + [0, 0] * is_descriptor)
    left, right = np.random.default_rng(0).integers(-9, 9, size=(2, *A.shape))
    solution = exact(system := System(left @ A @ right, left @ F @ right))
    verify(system, solution)
    [mode] = solution.modes
    assert (solution.n_inputs, mode.multiplicity) == (n_inputs, n_inputs)
    assert np.sort_complex(mode.eigenvalues) == pytest.approx(np.sort_complex(eigenvalues))


@pytest.mark.parametrize(
    ("graph", "n_inputs", "eigenvalue"),
    [
        (nx.complete_graph(40), 39, -1),
        (nx.petersen_graph(), 5, 1),
        (nx.star_graph(200), 199, 0),
        (nx.cycle_graph(5), 2, 0.618034),
        (nx.paley_graph(29), 14, (29**0.5 - 1) / 2),
        (nx.heawood_graph(), 6, 2**0.5),
        (nx.grid_2d_graph(7, 7), 7, 0),
    ],
)
def test_graphs_with_known_spectra(graph, n_inputs, eigenvalue):
    solution = exact(system := System.from_networkx(graph))
    verify(system, solution)
    assert solution.n_inputs == rank_test(system, sense="exact").n_inputs == n_inputs
    assert solution.modes[0].eigenvalues[0] == pytest.approx(eigenvalue)


@pytest.mark.parametrize(
    ("diagonal", "n_inputs"),
    [
        ([0.1 + 0.2, 0.3], 1),
        ([np.float32(0.1), 0.1, Fraction(1, 10), sympy.Float("0.1")], 4),
        ([0, 2**61 - 1], 1),
        ([2**53, 2**53 + 1], 1),
        ([2**80 + 1, 2**80, 2**80], 2),
        ([1e-300, 1e300, 1e-300], 2),
        ([1j, -1j, 1, sympy.I], 2),
    ],
)
def test_numbers_are_equal_exactly_if_they_print_alike(diagonal, n_inputs):
    rows = [[x if i == j else 0 for j in range(len(diagonal))] for i, x in enumerate(diagonal)]
    system = System(np.array(rows, dtype=object))
    assert exact(system).n_inputs == rank_test(system, sense="exact").n_inputs == n_inputs


@pytest.mark.parametrize(
    ("equations", "n_inputs"),
    [
        ("x' = sqrt(2)*y\ny' = sqrt(2)*x\nw'' = 2*w", 2),
        ("x' = -sqrt(2)*x\ny' = -sqrt(8)/2*y\nw' = sqrt(6)/sqrt(3)*w", 2),
        ("x' = x/(sqrt(5) - 2)\ny' = (sqrt(5) + 2)*y\nw' = (2 + sqrt(20)*cos(pi/3))*w", 3),
        ("x' = sqrt(2)*x\ny' = -sqrt(2)*y\nw' = sqrt(3)*w", 1),
    ],
)
def test_square_roots_of_numbers_are_exact(equations, n_inputs):
    both = cross_validate(System.from_equations(f"states: x, y, w\n{equations}"), sense="exact")
    assert (both.agree, both.solutions["algebraic"].n_inputs) == (True, n_inputs)


def test_other_terms_are_free_and_the_answer_says_so():
    system = System.from_equations("states: x\nparameters: k\nx' = sqrt(k)*x")
    assert "these include sqrt(k), whose ties to the others are not seen" in str(exact(system))


def test_typed_numbers_cancel_as_typed():
    assert exact(System([[0.1, 0.2], [0.3, 0.6]], np.zeros((2, 2)))).status == "singular"


def test_a_system_that_defeats_floating_point_ranks():
    assert exact(System(np.diag(np.arange(1.0, 31)))).n_inputs == 1


def test_ones_are_not_taken_for_gains_where_they_cancel():
    system = System([[1, 0, 0], [0, 2, 0], [2, -1, 3]], forbidden=["e3"])
    assert not check(system, [[1], [1], [0]], sense="exact")
    assert check(system, (solution := exact(system)).B, "rank", sense="exact")
    assert "with the gains" in str(solution)


def test_the_whole_result_is_the_same_for_any_prime():
    for seed in range(40):
        system = tied_system(seed)
        assert exact(system).to_dict() == exact(system).to_dict()


def test_long_calls_of_flint_give_the_same_in_a_process_of_their_own(monkeypatch):
    monkeypatch.setattr(pencil, "QUICK", 20)
    half = np.random.default_rng(1).integers(1, 9, size=(24, 24))
    assert exact(System(np.kron(np.eye(2), half), np.kron(np.eye(2), half.T))).n_inputs == 2


def test_the_time_limit_and_progress():
    system, stages = System.from_networkx(nx.path_graph(30)), []
    assert exact(system, time_limit=1e-9).status == "unknown"
    assert not cross_validate(system, sense="exact", time_limit=1e-9)
    with pytest.raises(LimitError, match="no answer within"):
        check(system, np.ones((30, 1)), sense="exact", time_limit=1e-9)
    with listening(stages.append):
        exact(system)
    assert "factoring a polynomial of degree 30" in stages


@pytest.mark.parametrize(
    ("n", "cause"), [(10_001, "10,000 equations with a derivative"), (50_001, "50,000 equations,")]
)
def test_a_model_that_is_too_large_is_refused(n, cause):
    with pytest.raises(LimitError, match=cause):
        exact(System(sp.eye_array(n)))


def test_the_product_modulo_a_prime():
    prime = 4611686018427387817
    inverse = pow(prime, -1, 2**64)
    for left, right in [(0, 5), (prime - 1, prime - 1), (123456789**2, 987654321**2)]:
        assert (
            montgomery(left, right, prime, inverse - 2**64) * 2**64 % prime == left * right % prime
        )


def test_no_entry_of_a_dense_model_is_looked_at_off_the_clock(monkeypatch):
    """One by one, two million entries took seconds before the limit was first heeded."""
    for name in ("is_usable", "is_formula", "_radicands"):
        monkeypatch.delattr(f"mcp_ilp.problem.values.{name}")
    system = System(np.random.default_rng(0).normal(size=(40, 40)))
    assert exact(system, time_limit=1e-9).status == "unknown"
