"""The proof of the exact sense: gains with which the inputs work, and the modes that need them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.audit import CHEAPEST, Audit
from mcp_ilp.answers.check import Check
from mcp_ilp.answers.dimensions import Dimensions
from mcp_ilp.answers.documents import NULL, entry, integers
from mcp_ilp.answers.modes import Mode, describe_mode
from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.report import equations_named, on_unused_weights
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.formats.system_json import texts
from mcp_ilp.problem.arrays import Sparse
from mcp_ilp.problem.exactness import chance_of_error, has_values
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Values
from mcp_ilp.words import counted, listed


@dataclass(frozen=True, eq=False, kw_only=True)
class Eigenvectors(Proof):
    sense = "exact"
    reasons: ClassVar[Mapping[str, str]] = {
        "mode": "With the model's own values, no input that is allowed can move some mode."
    }
    dimensions: Dimensions | None = None

    def solution_to_json(self, solution: Solution) -> dict[str, Any]:
        B = None if solution.B is None else solution.B.T.tocsr()
        gains = [] if B is None else [x.tolist() for x in np.split(B.data, B.indptr[1:-1])]
        modes = [mode.to_dict() for mode in solution.modes]
        return {"gains": gains, "modes": modes, "error_chance": solution.error_chance}

    def solution_from_json(self, document: dict[str, Any], system: System) -> dict[str, Any]:
        inputs = _with_gains(document, system.equations)
        return {
            "B": inputs.T.tocsr() if inputs.shape[0] else None,
            "modes": tuple(map(_mode, entry(document, "modes", list, NULL) or ())),
            "error_chance": entry(document, "error_chance", int, float, NULL),
        }

    def check_to_json(self, check: Check) -> dict[str, Any]:
        modes = [mode.to_dict() for mode in check.modes]
        return {
            "modes": modes,
            "uses_values": check.uses_values,
            "error_chance": check.error_chance,
        }

    def checked_matrix(self, check: Check) -> str:
        which = "the" if check.uses_values else "almost all"
        return f"{which} values of {super().checked_matrix(check)}"

    def explain(self, system: System, reason: str) -> str:
        words, rows = system.words, self.witnesses[reason]
        subject = equations_named(system, rows)
        if reason == "mode":
            return f"No allowed {words.input} can {words.move} a mode of the forbidden {subject}."
        fact = "is zero" if len(rows) == 1 else "depend on each other"
        return f"the {subject} {fact} with these values, so det(A - sF) is zero for every s."

    def describe_failure(self, result: Solution | Check) -> list[str]:
        return [line for mode in result.modes for line in describe_mode(mode, result.system)]

    def describe_basis(self, system: System, chance: float | None, B: Any = None) -> list[str]:
        doubt = "" if chance is None else f" The chance of error is below {chance:.0e}."
        values = _values(system, None if B is None else as_values(B, "B"))
        warnings = [f"Warning: {text}."] if (text := on_unused_weights(system)) else []
        return [*warnings, f"This is exact for {values}.{doubt}"]

    def audit(self, solution: Solution, is_choice: bool) -> Audit:
        words, chance = solution.system.words, chance_of_error(solution.system)
        fact = f"the system is singular, as the {words.equation}s at fault are dependent"
        if solution.status == "optimal":
            fact = (
                f"the {words.matrix} given works with its gains, and no fewer {words.input}s than "
                f"n_D = {solution.n_inputs} do"
            )
        elif solution.status == "infeasible":
            fact = (
                f"the system is infeasible, even with {words.input}s for all {words.equation}s but "
                "those at fault"
            )
        unchecked = ["the eigenvalues and combinations that explain it"] if solution.modes else []
        if is_choice and solution.status == "optimal":
            unchecked.append(CHEAPEST)
        lines = [f"Confirmed by the rank test, modulo a new random prime: {fact}."]
        lines += self.describe_basis(solution.system, chance)
        if unchecked:
            lines.append(
                f"Not checked: {'; '.join(unchecked).replace(CHEAPEST, f'that {CHEAPEST}')}."
            )
        proved = f"{fact}, with a chance of error below {chance:.0e}"
        return Audit(proved=(proved,), unchecked=tuple(unchecked), _text="\n".join(lines))


def _values(system: System, B: Values | None) -> str:
    A, F, *_ = system.values
    has_gains = B is not None and not B.are_ones
    if not (has_values(system) or has_gains):
        return "the value 1 in every nonzero"
    basis = "the model's own numbers"
    if not has_values(system):
        basis = f"the numbers of this {system.words.matrix}, with 1 in every nonzero of A and F"
    elif A.data is None or (F.data is None and not system.assumed_identity):
        basis += f", with 1 in every nonzero of {'A' if A.data is None else 'F'}"
    free = A.parameters | F.parameters | (set() if B is None else B.parameters)
    if not free:
        return f"{basis}, digit for digit, so a tie that rounding has broken is not seen"
    basis += f" and almost all values of its {counted(len(free), 'free parameter')}"
    if terms := sorted(name for name in free if name.endswith(")")):
        basis += f"; these include {listed(terms)}, whose ties to the others are not seen"
    return basis


def _with_gains(document: dict[str, Any], names: Names) -> Sparse:
    """B transposed, from the lists of equations and the lists of their gains."""
    inputs, gains = document["inputs"], entry(document, "gains", list)
    lengths = [len(each) if isinstance(each, list) else -1 for each in gains]
    if lengths != [len(texts(each, "inputs")) for each in inputs]:
        raise InputError('"gains" must have a number for each name in "inputs"')
    data = integers([gain for each in gains for gain in each], "gains")
    columns = [names.find(name) for each in inputs for name in each]
    rows = np.repeat(np.arange(len(inputs)), lengths)
    return sp.csr_array((data, (rows, np.array(columns, int))), shape=(len(inputs), len(names)))


def _mode(given: Any) -> Mode:
    try:
        numbers = [complex(x, y) if y else float(x) for x, y in given["eigenvalues"]]
        return Mode(
            eigenvalues=tuple(numbers),
            formula=entry(given, "formula", str, NULL),
            polynomial=entry(given, "polynomial", str, NULL),
            has_parameters=entry(given, "has_parameters", bool),
            count=entry(given, "count", int),
            multiplicity=entry(given, "multiplicity", int),
            equations=tuple(texts(given["equations"], "equations")),
            weights={
                name: entry(given["weights"], name, str) for name in entry(given, "weights", dict)
            },
            quantity=entry(given, "quantity", str, NULL),
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError('an entry of "modes" is damaged') from None
