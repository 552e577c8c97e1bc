"""Saved results, read back."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.documents import FORMAT
from mcp_ilp.answers.modes import Mode
from mcp_ilp.answers.placement import Placement, Repair
from mcp_ilp.answers.solution import Certificate, Solution
from mcp_ilp.errors import CertificateError, InputError, require_choice
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.system_json import name_lists, texts
from mcp_ilp.formats.versions import load_document
from mcp_ilp.problem.arrays import Indices, Sparse
from mcp_ilp.problem.costs import cost_vector
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.selection import select
from mcp_ilp.problem.senses import EXACT, SENSES, STRUCTURAL
from mcp_ilp.problem.system import System, require_system

_NULL = type(None)


def read_result(path: str | os.PathLike[str], system: System) -> Solution | Placement | Repair:
    """Load a saved result of `solve`, `place` or `repair` for `system`. It is not yet verified."""
    return read_results(path, system)[0][0]


def read_results(
    path: str | os.PathLike[str], system: System
) -> tuple[list[Solution | Placement | Repair], bool]:
    """The result, then any other back end's in it; and whether the forbidden set is its."""
    require_system(system)
    source = Source.open(path)
    document = load_document(source, FORMAT)
    with source.located():
        parts = (_get(document, "backends", dict, _NULL) or {}).values()
        others = [part for part in parts if not _repeats(part, document)]
        results = [_result(part, system) for part in (document, *others)]
        forbidden = texts(document.get("forbidden", system.forbidden), "forbidden")
    return results, set(forbidden) == set(system.forbidden)


def _repeats(part: Any, document: dict[str, Any]) -> bool:
    """A cross-validation opens with a copy of one back end's result."""
    added = ("agree", "problems", "backends", "verdicts", "on_model")
    return bool(part == {key: value for key, value in document.items() if key not in added})


def _result(document: Any, system: System) -> Solution | Placement | Repair:
    if not isinstance(document, dict) or "status" not in document:
        raise InputError("this is not a result of solve, place or repair")
    if (n := _get(document, "n", int)) != system.n:
        raise InputError(f"the result is for {n:,} equations, but the system has {system.n:,}")
    if bool(_get(document, "observe", bool, _NULL)) != system.is_dual:
        raise InputError(f"the result was made {'without' if system.is_dual else 'with'} --observe")
    kind, status = document.get("kind", "solution"), _get(document, "status", str)
    if kind == "solution":
        return _solution(document, system, status)
    if kind not in ("placement", "repair"):
        raise InputError(f"a result of the kind {kind!r} has no certificate")

    found = status == "unknown" and document.get("n_inputs") is not None
    inner = "optimal" if found else status
    chosen = select(texts(document.get("equations"), "equations"), system.equations, "equation")
    common = {"status": status, "lower_bound": _get(document, "lower_bound", int, float, _NULL)}
    result: Placement | Repair
    if kind == "repair":
        repaired = system.with_forbidden(system.forbidden_mask & ~chosen)
        result = Repair(solution=_solution(document, repaired, inner), original=system, **common)
    else:
        costs = _get(document, "costs", list, _NULL)
        result = Placement(
            solution=_solution(document, system, inner),
            cost=_get(document, "cost", int, float, _NULL),
            costs=None if costs is None else cost_vector(system, costs),
            **common,
        )
    if not np.array_equal(result.positions, np.flatnonzero(chosen)):
        raise CertificateError("equations", "the listed equations are not those of the solution")
    return result


def _solution(document: dict[str, Any], system: System, status: Any) -> Solution:
    names, certificate = system.equations, _get(document, "certificate", dict)
    sense = _get(document, "sense", str, _NULL) or STRUCTURAL
    require_choice("sense", sense, SENSES)
    inputs = name_lists(document.get("inputs"), "inputs", names, "equation").pattern
    if sense == EXACT:
        inputs = _with_gains(document, names)
    witnesses = {
        reason: np.flatnonzero(select(texts(members, "at_fault"), names, "equation"))
        for reason, members in (_get(document, "at_fault", dict, _NULL) or {}).items()
    }
    return Solution(
        system=system,
        backend=_get(document, "backend", str, _NULL) or "",
        status=status,
        n_inputs=_get(document, "n_inputs", int, _NULL),
        B=inputs.T.tocsr() if inputs.shape[0] else None,
        reasons=tuple(texts(document.get("reasons"), "reasons")),
        paper_refuses=_get(document, "paper_refuses", bool, _NULL),
        sense=sense,
        modes=tuple(map(_mode, _get(document, "modes", list, _NULL) or ())),
        error_chance=_get(document, "error_chance", int, float, _NULL),
        certificate=Certificate(
            pencil_matching=_positions(certificate, "pencil_matching"),
            matching=_positions(certificate, "matching"),
            witnesses=witnesses,
        ),
    )


def _with_gains(document: dict[str, Any], names: Names) -> Sparse:
    """B transposed, from the lists of equations and the lists of their gains."""
    inputs, gains = document["inputs"], _get(document, "gains", list)
    lengths = [len(each) if isinstance(each, list) else -1 for each in gains]
    if lengths != [len(texts(each, "inputs")) for each in inputs]:
        raise InputError('"gains" must have a number for each name in "inputs"')
    data = _positions({"gains": [gain for each in gains for gain in each]}, "gains")
    columns = [names.find(name) for each in inputs for name in each]
    rows = np.repeat(np.arange(len(inputs)), lengths)
    return sp.csr_array((data, (rows, np.array(columns, int))), shape=(len(inputs), len(names)))


def _mode(given: Any) -> Mode:
    try:
        numbers = [complex(x, y) if y else float(x) for x, y in given["eigenvalues"]]
        return Mode(
            eigenvalues=tuple(numbers),
            formula=_get(given, "formula", str, _NULL),
            polynomial=_get(given, "polynomial", str, _NULL),
            has_parameters=_get(given, "has_parameters", bool),
            count=_get(given, "count", int),
            multiplicity=_get(given, "multiplicity", int),
            equations=tuple(texts(given["equations"], "equations")),
            weights={
                name: _get(given["weights"], name, str) for name in _get(given, "weights", dict)
            },
            quantity=_get(given, "quantity", str, _NULL),
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError('an entry of "modes" is damaged') from None


def _positions(certificate: dict[str, Any], key: str) -> Indices | None:
    values = _get(certificate, key, list, _NULL)
    if values is None:
        return None
    if not all(type(value) is int and abs(value) < 2**62 for value in values):
        raise InputError(f'"{key}" must be a list of whole numbers')
    return np.array(values, dtype=np.int64)


def _get(document: dict[str, Any], key: str, *kinds: type) -> Any:
    if type(document.get(key)) not in kinds:
        raise InputError(f'"{key}" is missing or has the wrong type')
    return document.get(key)
