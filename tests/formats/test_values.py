"""A model's numbers survive every way in and out."""

import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
import sympy

from mcp_ilp import InputError, System, read, solve
from tests.support import EXAMPLES, entries_of

# The third row is the sum of the others in decimals, but not in floats.
A = np.array([[0.1, 0.7, 1 / 3], [0.2, -2.5e-7, 0], [0.3, 0.69999975, 1 / 3]])
F = np.diag([1.0, 2.0, 3.0])


def typed(path, A):
    lines = [
        f"{row + 1}*x{row + 1}' = " + " + ".join(f"{x:.17g}*x{j}" for j, x in enumerate(values, 1))
        for row, values in enumerate(A)
    ]
    path.write_text("\n".join(["states: x1, x2, x3", *lines]))


def workbook(path, A):
    with pd.ExcelWriter(path) as writer:
        for name, matrix in {"A": A, "E": F}.items():
            pd.DataFrame(matrix).to_excel(writer, sheet_name=name, header=False, index=False)


def in_two_files(write):
    return lambda path, A: (write(path, A), write(path.with_stem("F"), F))


WRITERS = {
    "m.mat": lambda path, A: scipy.io.savemat(path, {"A": sp.csc_array(A), "E": F}),
    "m.npz": lambda path, A: np.savez(path, A=A, E=F),
    "m.mtx": in_two_files(lambda path, M: scipy.io.mmwrite(path, sp.coo_array(M))),
    "m.csv": in_two_files(lambda path, M: np.savetxt(path, M, delimiter=",")),
    "de.csv": in_two_files(
        lambda path, M: pd.DataFrame(M).to_csv(
            path, sep=";", decimal=",", header=False, index=False
        )
    ),
    "m.xlsx": workbook,
    "m.txt": typed,
    "m.json": lambda path, A: System(A, F).save(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_numbers_give_the_same_answer_from_every_format(tmp_path, name):
    WRITERS[name](path := tmp_path / name, A)
    second = path.with_stem("F")
    system = read(path, second if second.exists() else None).with_forbidden(allowed=[])
    expected = System(A, F, allowed=[])
    assert all(entries_of(system, letter) == entries_of(expected, letter) for letter in "AF")
    modes = solve(system, sense="exact").modes
    assert (modes[0].eigenvalues, modes) == ((0,), solve(expected, sense="exact").modes)


def test_values_follow_their_labels_and_survive_the_dual():
    frame = pd.DataFrame([[1.5, 2], [0, 4]], index=["a", "b"], columns=["b", "a"])
    system = System(frame, B=pd.Series({"b": 7, "a": 0}), C=[[5, 6]]).with_forbidden(["a"])
    assert entries_of(system, "A").tolist() == [[2, sympy.Rational(3, 2)], [4, 0]]
    dual = system.dual().with_forbidden(["b"])
    assert entries_of(dual, "A") == entries_of(system, "A").T
    assert (list(entries_of(dual, "B")), list(entries_of(dual, "C"))) == ([6, 5], [0, 7])
    assert system == System(frame * 2, B=[0, 1], C=[[1, 1]], forbidden=["a"])


def test_the_callers_numbers_are_copied_and_small_ones_dropped():
    matrix = sp.csr_array([[1e-9, 2.0], [3.0, 0]])
    system = System(matrix, tolerance=1e-6)
    matrix.data[:] = 9
    assert entries_of(system, "A").tolist() == [[0, 2], [3, 0]]


def test_a_second_order_model_keeps_its_values_and_signs():
    m, k = sympy.symbols("m k")
    system = System.from_second_order(sympy.Matrix([[m]]), np.float32([[0.1]]), [[k]], B=[3])
    assert entries_of(system, "A").tolist() == [[0, 1], [-k, -sympy.Rational(1, 10)]]
    assert (entries_of(system, "F"), list(entries_of(system, "B"))) == (sympy.diag(1, m), [0, 3])


def test_repeated_entries_in_text_add_up_as_decimals(save):
    lines = "1 1 0.1\n2 2 0.3\n1 1 0.2\n1 2 0.1\n1 2 0.2\n1 2 -0.3\n"
    banner = "%%MatrixMarket matrix coordinate real general\n2 2 6\n"
    for system in (
        read(save(banner + lines)),
        read(save(lines), format="triplets"),
        read(save(lines), format="edges", weights=3),
    ):
        assert entries_of(system, "A") == sympy.eye(2) * sympy.Rational(3, 10)


def test_an_undirected_edge_that_is_listed_both_ways_counts_once(save):
    system = read(save("from,to,w\na,b,2\nb,a,2\na,a,5\n"), weights="w", directed=False)
    assert entries_of(system, "A").tolist() == [[5, 2], [2, 0]]


@pytest.mark.parametrize(
    "matrix",
    [
        np.array([[2**60 + 1, 0], [1, 1]], dtype=">i8"),
        [[2**60 + 1, 0.0], [1, 1]],
        [pd.Series([2**60 + 1, 0], index=["a", "b"]), pd.Series([1, 1], index=["a", "b"])],
    ],
)
def test_long_whole_numbers_stay_whole(matrix):
    assert entries_of(System(matrix), "A").tolist() == [[2**60 + 1, 0], [1, 1]]


def test_complex_entries_in_text(save):
    assert solve(read(save("1+2i 0 0\n0 2+1i 0\n0 0 1+2i\n")), sense="exact").n_inputs == 2


ARCS = "from,to,w\na,b,2\nb,c,0.25\nb,c,0.5\nc,c,-3\nc,a,0\n"


@pytest.mark.parametrize("padding", [0, 60_000])
def test_weights_count_only_when_they_are_named(save, padding):
    path = save(ARCS + "".join(f"p{i},p{i + 1},1.5\n" for i in range(padding)), "arcs.csv")

    def corner(**options):
        values = read(path, **options).values.A.take(np.arange(3), np.arange(3))
        return {(row, column): value for row, column, value in values}

    assert corner() == {(1, 0): 1, (2, 1): 1, (2, 2): 1, (0, 2): 1}
    assert corner(weights="w") == {(1, 0): 2, (2, 1): 0.75, (2, 2): -3}
    both = {(1, 0): 2, (0, 1): 2, (2, 1): 0.75, (1, 2): 0.75, (2, 2): -3}
    assert corner(weights="w", directed=False) == both


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
def test_weights_in_other_formats(tmp_path, write):
    write(nx.DiGraph([("a", "b", {"weight": -0.1})]), path := tmp_path / "network")
    assert [value for *_, value in read(path, weights="weight").values.A] == [-0.1]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("inf", "infinite"),
        ("1e-999", "beyond the range"),
        ("1,234", "could be 1.234 or 1234"),
        ("9007199254740993", "more digits"),
    ],
)
def test_a_doubtful_number_is_good_for_the_pattern_alone(save, tmp_path, cell, cause):
    system = read(save(f"{cell};0;0;0\n0.5;0;0;0\n0;1;0;0\n0;0;1;0\n"))
    system.save(tmp_path / "saved.json")
    assert solve(system).n_inputs == 1
    with pytest.raises(InputError, match=f"A has none for 'e1' and 'x1': .*{cause}"):
        solve(system, sense="exact")
    with pytest.raises(InputError, match="A has none for 'e1' and 'x1'"):
        solve(read(tmp_path / "saved.json"), sense="exact")


def odd_values():
    a, b = sympy.Symbol("\\omega_{0} `x`"), sympy.Symbol("sqrt")
    rows = [
        [a**2 / (b + 1), sympy.I * a, 0],
        [Fraction(1, 3), 2**70 + 1, 1e23],
        [1 - 2j, 0, -1e-300],
    ]
    return System(np.array(rows, dtype=object), B=[1, 1, 0], C=[[True, False, True]])


@pytest.mark.parametrize(
    "make",
    [
        odd_values,
        lambda: odd_values().dual(),
        lambda: read(EXAMPLES / "motor.txt"),
        lambda: System.from_equations("states: \u03b8\n\u03b8'' = sin(\u03b8)*\u03b8'^2*pi"),
    ],
)
def test_a_saved_system_holds_everything(tmp_path, make):
    (system := make()).save(path := tmp_path / "system.json")
    again = read(path)
    version = 3 if system.input_names == ["V"] else 2  # which holds the names of signals
    assert json.loads(path.read_text("utf-8"))["format"] == version
    assert (again, again.parameters, again.assumptions) == (
        system,
        system.parameters,
        system.assumptions,
    )
    for letter, values in system.values._asdict().items():
        if values is not None:
            assert entries_of(again, letter) == entries_of(system, letter)
            assert letter in "AF" or (getattr(again.values, letter).data is None) == (
                values.data is None
            )


def test_a_pattern_is_still_saved_as_format_1(tmp_path):
    System(np.eye(2)).save(path := tmp_path / "system.json")
    assert json.loads(path.read_text())["format"] == 1


@pytest.mark.parametrize(
    ("value", "cause"),
    [('"2*k"', 'add it to "parameters"'), ("true", "is no number"), ('"9^9^9"', "too large")],
)
def test_a_bad_value_in_a_system_file(save, value, cause):
    text = f'{{"format": 2, "equations": ["e"], "states": ["x"],\n"A": {{"e": {{"x": {value}}}}}}}'
    with pytest.raises(InputError, match=f"line 2: in \"A\", at 'x': .*{cause}"):
        read(save(text))


def test_a_doubt_survives_a_workbook_of_matrices_and_matrix_market(save, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, cell in (("A", "1,234"), ("E", 1)):
            pd.DataFrame([[cell, 0], [0, 1]]).to_excel(
                book, sheet_name=name, header=False, index=False
            )
    market = save("%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 1,234\n")
    for path in (tmp_path / "book.xlsx", market):
        with pytest.raises(InputError, match="pattern"):
            solve(read(path), sense="exact")
