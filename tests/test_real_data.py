import csv

import pytest

from combinatorial import jit
from mcp_ilp import place, read, solve, verify
from mcp_ilp.formats.lists.equations import apply_lists
from tests.support import DATA, needs_data

pytestmark = needs_data


def expected_rows():
    if not DATA.is_dir():
        return {}
    by_file = {}
    for row in csv.DictReader((DATA / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        by_file.setdefault(row["file"], []).append(row)
    return by_file


@pytest.mark.parametrize("name", expected_rows())
def test_every_expected_answer(name):
    rows = expected_rows()[name]
    options = [dict([row["options"].split()] if row["options"] else []) for row in rows]
    model = read(DATA / name, DATA / options[0]["--F"] if "--F" in options[0] else None)
    for row, given in zip(rows, options, strict=True):
        system = apply_lists(model, given.get("--forbid"), given.get("--allow"))
        solution, printed, placement = solve(system), solve(system, "paper"), place(system)
        verify(system, solution)
        found = {
            "n": system.n,
            "nnz_A": system.A.nnz,
            "answer": solution.n_inputs or solution.status,
            "paper_answer": printed.n_inputs or printed.status,
            "fewest_equations": placement.cost or placement.status,
        }
        assert {key: str(value) for key, value in found.items()} == {key: row[key] for key in found}
    assert model.n < jit.COMPILE_ABOVE or jit.kernels_loaded() > 0


def test_both_back_ends_on_the_circuit_with_its_own_ports(cli):
    status, output, _ = cli(
        "solve", DATA / "MNA_1.mat", "--allow", ":actuated", "--backend", "both"
    )
    assert status == 0
    assert "agree on n_D = 1" in output
    assert "Theorem 1(a) as printed" in output
