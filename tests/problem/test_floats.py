"""A model's values in floating point."""

import cmath
import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import sympy

from mcp_ilp import InputError, LimitError, System, read
from mcp_ilp.problem.floats import as_floats, coarsest_rounding, require_numbers
from mcp_ilp.problem.matrices import as_values

k, m = sympy.symbols("k m")
DOUBLE, SINGLE = 2.0**-52, 2.0**-23


def single(value):
    return System(np.array([[value]], dtype=object))


def typed(formula, declared=""):
    return System.from_equations(f"states: x \n parameters: {declared} \n x' = ({formula})*x")


def test_the_arrays_are_those_that_were_given_and_are_the_callers_own():
    random = np.random.default_rng(0)
    shapes = {"A": (4, 4), "F": (4, 4), "B": (4, 2), "C": (3, 4)}
    given = {key: random.normal(size=x) * (random.random(x) < 0.6) for key, x in shapes.items()}
    system = System(**given)
    for array in system.to_numpy():
        array += 1
    as_floats(system.values.A).data[:] = 7
    as_floats(system.values.A).indices[:] = 0
    assert [x.tolist() for x in system.to_numpy()] == [x.tolist() for x in given.values()]
    assert [x.tolist() for x in system.dual().to_numpy()] == [given[x].T.tolist() for x in "AFCB"]


def test_only_a_matrix_with_a_complex_value_is_complex():
    A, F, B, C = System([[1j]], np.array([[2 + 0j]]), B=[[True]]).to_numpy()
    assert (A.dtype, F.dtype, B.dtype, B.tolist(), C) == (complex, float, float, [[1]], None)
    assert System([[0]]).to_numpy()[0].tolist() == [[0]]


@pytest.mark.parametrize(
    ("value", "number"),
    [
        (Fraction(1, 3), 1 / 3),
        (Fraction(10**400 + 1, 10**399), 10),
        (10**300, 1e300),
        (np.float32(0.1), float(np.float32(0.1))),
        (np.complex64(1 + 2j), 1 + 2j),
        (sympy.sqrt(2) + sympy.I / 4, math.sqrt(2) + 0.25j),
        (sympy.sqrt(37) * sympy.pi, math.sqrt(37) * math.pi),
        (sympy.exp(sympy.I / 2, evaluate=False), cmath.exp(0.5j)),
        (sympy.sqrt(2) - Fraction(math.isqrt(2 * 10**120), 10**60), 7.379907324784621e-61),
    ],
    ids=lambda value: str(value)[:20],
)
def test_each_kind_of_number(value, number):
    assert single(value).to_numpy()[0][0, 0] == pytest.approx(number, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("formula", "number"),
    [
        ("cos(0.3) + 2^0.1234567 + 5^(1/3)", math.cos(0.3) + 2**0.1234567 + 5 ** (1 / 3)),
        ("atan2(1, -3)*log(exp(1) + pi)", math.atan2(1, -3) * math.log(math.e + math.pi)),
        ("sqrt(1 - sqrt(3))", cmath.sqrt(1 - math.sqrt(3))),
        ("sin(1)^2 + cos(1)^2 - 1", 0),
    ],
)
def test_terms_of_numbers_are_numbers_also_in_a_saved_system(formula, number, tmp_path):
    typed(formula).save(tmp_path / "saved.json")
    for system in (typed(formula), read(tmp_path / "saved.json")):
        assert system.to_numpy()[0][0, 0] == pytest.approx(number, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "system",
    [single(x) for x in (math.inf, 10**400, -(10**400), Fraction(1, 10**400), math.ulp(0.0))]
    + [typed(x) for x in ("exp(1000)", "exp(-1000)", "exp(exp(exp(99)))", "asin(2)")],
)
def test_what_no_float_holds_is_refused(system):
    with pytest.raises(InputError, match=r"A has none for 'e1' and 'x1?': it is undefined, inf"):
        require_numbers(system)


def test_the_place_of_an_output_is_named_in_the_dual_too():
    system = System([[1]], C=[[1], [math.inf]])
    with pytest.raises(InputError, match="C has none for 2 and 'x1'"):
        system.to_numpy()
    with pytest.raises(InputError, match="C has none for 'x1' and 2"):
        system.dual().to_numpy()


@pytest.mark.parametrize(
    ("system", "flags", "call"),
    [
        (single(k / m), "--value k=NUMBER --value m=NUMBER", "k=..., m=..."),
        (single(sympy.pi * sympy.cos(k)), "--value k=NUMBER", "k=..."),
        (single(sympy.Symbol("lambda")), "--value lambda=NUMBER", "{'lambda': ...}"),
        (single(sympy.Function("f")(k)), "--value 'f(k)=NUMBER'", "{'f(k)': ...}"),
        (single(sympy.Symbol("pi")).dual(), "--value pi=NUMBER", "pi=..."),
        (typed("pi", "pi"), "--value pi=NUMBER", "pi=..."),
    ],
)
def test_free_parameters_are_refused_with_the_line_to_add(system, flags, call):
    for ask in (system.to_numpy, lambda: require_numbers(system)):
        with pytest.raises(InputError) as caught:
            ask()
        assert str(caught.value).endswith(f"`{flags}`, or in Python `system.with_values({call})`")


def test_only_the_inputs_that_are_passed_count():
    system = System([[1]], B=sympy.Matrix([k]), C=sympy.Matrix([m]))
    require_numbers(system)
    with pytest.raises(InputError, match="the parameter k has no value"):
        require_numbers(system, system.values.B)


def test_a_huge_system_is_refused_as_dense_but_not_as_sparse():
    system = System(sp.eye_array(100_000) * 2)
    assert as_floats(system.values.A).sum() == 200_000
    with pytest.raises(LimitError, match="160 GB"):
        system.to_numpy()


def test_the_narrowest_type_decides_the_rounding():
    kinds = (np.float16, np.float32, np.complex64, float, np.longdouble, int, bool)
    matrices = [as_values(np.ones((1, 1), kind), "A") for kind in kinds]
    assert list(map(coarsest_rounding, matrices)) == [2.0**-10, SINGLE, SINGLE, *[DOUBLE] * 4]
    assert (coarsest_rounding(), coarsest_rounding(None, *matrices[1:])) == (DOUBLE, SINGLE)


def test_single_precision_survives_the_readers(tmp_path):
    A = np.array([[0.1, 0], [2, 3]], np.float32)
    scipy.io.savemat(tmp_path / "model.mat", {"A": A})
    np.savez(tmp_path / "model.npz", A=A)
    sp.save_npz(tmp_path / "sparse.npz", sp.csr_array(A))
    systems = [*map(read, tmp_path.iterdir()), System(A).dual(), System(A).with_self_loops()]
    systems.append(System.from_second_order(np.eye(2), None, A))
    assert [coarsest_rounding(system.values.A) for system in systems] == [SINGLE] * 6
