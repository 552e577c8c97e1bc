import dataclasses
import json

import pytest

import mcp_ilp
from tests.homes import faults
from tests.support import ROOT


@pytest.mark.parametrize(
    "source",
    [
        'if sense == "exact": pass',
        'x = result.sense in ("strong", other)',
        'TABLE = {"structural": first}',
        'EXACT = "exact"',
        'x = "strong_status" in systems',
        'x = systems[f"exact_{key}"]',
        "x = sense != Eigenvectors.sense",
        "x = isinstance(sense, Strong | Exact)",
        'x = plan.task_name != "solve"',
        'x = {"place": 1}[task]',
        'match task:\n case "repair": pass',
    ],
)
def test_lint_notices_code_that_asks(source):
    assert len(list(faults(source))) == 1


def test_choosing_a_sense_is_not_asking():
    source = (
        'def f(system, sense="structural"):\n return check(system, sense="exact") or x == sense'
    )
    assert list(faults(source)) == []


@pytest.mark.parametrize("name", ["Solution", "Certificate"])
def test_what_a_new_proof_needs_goes_into_its_own_type(name):
    released = json.loads((ROOT / "tests/released/interfaces/84df19a.json").read_text())
    fields = dataclasses.fields(getattr(mcp_ilp, name))
    assert [each.name for each in fields if f"mcp_ilp.{name}.{each.name}" not in released] == []
