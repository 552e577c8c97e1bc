"""Saved results, read back."""

from __future__ import annotations

import os
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.check import Check
from mcp_ilp.answers.documents import FORMAT
from mcp_ilp.answers.forcing import Counterexample, Order
from mcp_ilp.answers.modes import Mode
from mcp_ilp.answers.placement import Placement, Repair, inner_status
from mcp_ilp.answers.solution import LIMITS, Certificate, Solution
from mcp_ilp.errors import CertificateError, InputError, require_choice
from mcp_ilp.formats.json_files import load_document
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.system_json import name_lists, texts
from mcp_ilp.problem.arrays import Indices, Sparse, mask_of
from mcp_ilp.problem.costs import cost_vector
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.selection import select
from mcp_ilp.problem.senses import EXACT, SENSES, STRONG, STRUCTURAL
from mcp_ilp.problem.system import System, require_system

_NULL = type(None)
Result: TypeAlias = Solution | Placement | Repair | Check


def read_result(path: str | os.PathLike[str], system: System) -> Solution | Placement | Repair:
    """Load a saved result of `solve`, `place` or `repair` for `system`. It is not yet verified."""
    result = Stored(path, system).results()[0]
    if isinstance(result, Check):
        raise InputError(f"{path} is a result of check, which only the command verify reads")
    return result


class Stored:
    """A saved result for `system`. What it says of itself is known even if it is refuted."""

    def __init__(self, path: str | os.PathLike[str], system: System) -> None:
        require_system(system)
        self._system, self._source = system, Source.open(path)
        self._document = document = load_document(self._source, FORMAT)
        with self._source.located():
            self.sense: str = _get(document, "sense", str, _NULL) or STRUCTURAL
            require_choice("sense", self.sense, SENSES)
            forbidden = texts(document.get("forbidden", system.forbidden), "forbidden")
        self.has_same_forbidden = set(forbidden) == set(system.forbidden)

    def results(self) -> list[Result]:
        """The result, then any other set or back end's in it."""
        document = self._document
        with self._source.located():
            parts = (_get(document, "backends", dict, _NULL) or {}).values()
            others = [part for part in parts if not _repeats(part, document)]
            is_listing = document.get("kind") == "placements"
            own = _get(document, "placements", list) if is_listing else [document]
            results = [_result(part, self._system) for part in (*(own or [None]), *others)]
            if {(type(x), x.sense) for x in results} != {(type(results[0]), self.sense)}:
                raise InputError("it holds results of different kinds or senses")
            if is_listing:
                _require_listing(results)
        return results


def _require_listing(results: list[Result]) -> None:
    sets = [each for each in results if isinstance(each, Placement) and each.found]
    costs = [each.cost or 0 for each in sets]
    if (
        [each.rank for each in sets] != list(range(1, len(results) + 1))
        or len({each.survive for each in sets}) > 1
        or len({tuple(each.equations) for each in sets}) < len(sets)
        or any(later < earlier * (1 - 1e-6) for earlier, later in pairwise(costs))
    ):
        raise CertificateError("listing", "these are not different sets in the order of cost")


def _repeats(part: Any, document: dict[str, Any]) -> bool:
    """A cross-validation opens with a copy of one back end's result."""
    added = ("agree", "problems", "backends", "verdicts", "on_model")
    return bool(part == {key: value for key, value in document.items() if key not in added})


def _result(document: Any, system: System) -> Result:
    keys = document if isinstance(document, dict) else {}
    is_check = (keys.get("kind"), keys.get("sense")) == ("check", STRONG)
    if not is_check and "status" not in keys:
        raise InputError("this is not a result of solve, place or repair, or of a strong check")
    if (n := _get(document, "n", int)) != system.n:
        raise InputError(f"the result is for {n:,} equations, but the system has {system.n:,}")
    if bool(_get(document, "observe", bool, _NULL)) != system.is_dual:
        raise InputError(f"the result was made {'without' if system.is_dual else 'with'} --observe")
    if is_check:
        return _check(document, system)
    kind, status = document.get("kind", "solution"), _get(document, "status", str)
    if kind == "solution":
        bound = _get(document, "lower_bound", int, _NULL)
        return replace(_solution(document, system, status), lower_bound=bound)
    if kind not in ("placement", "repair"):
        raise InputError(f"a result of the kind {kind!r} has no certificate")

    survive = _get(document, "survive", int, _NULL) or 0
    if survive < 0:
        raise InputError('"survive" must be 0 or more')
    is_found = document.get("n_inputs") is not None
    inner = inner_status(status, is_found, document.get("sense", ""), survive)
    chosen = select(texts(document.get("equations"), "equations"), system.equations, "equation")
    common = {"status": status, "lower_bound": _get(document, "lower_bound", int, float, _NULL)}
    result: Placement | Repair
    if kind == "repair":
        repaired = system.with_forbidden(system.forbidden_mask & ~chosen)
        result = Repair(solution=_solution(document, repaired, inner), original=system, **common)
    else:
        costs = _get(document, "costs", list, _NULL)
        lost = select(texts(document.get("lost", []), "lost"), system.equations, "equation")
        result = Placement(
            solution=_solution(
                document, system.with_forbidden(system.forbidden_mask | lost), inner
            ),
            survive=survive,
            lost=tuple(system.equations.take(np.flatnonzero(lost))),
            rank=_get(document, "rank", int, _NULL) or 1,
            cost=_get(document, "cost", int, float, _NULL),
            costs=None if costs is None else cost_vector(system, costs),
            **common,
        )
    if not np.array_equal(result.positions, np.flatnonzero(chosen)):
        raise CertificateError("equations", "the listed equations are not those of the solution")
    return result


def _solution(document: dict[str, Any], system: System, status: Any) -> Solution:
    names, certificate = system.equations, _certificate(document, system)
    sense = _get(document, "sense", str, _NULL) or STRUCTURAL
    require_choice("sense", sense, SENSES)
    inputs = name_lists(document.get("inputs"), "inputs", names, "equation").pattern
    if sense == EXACT:
        inputs = _with_gains(document, names)
    if (limit := _get(document, "limit", str, _NULL)) is not None:
        require_choice("limit", limit, tuple(LIMITS))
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
        certificate=certificate,
        limit=limit,
    )


def _check(document: dict[str, Any], system: System) -> Check:
    B = name_lists(document.get("inputs"), "inputs", system.equations, "equation").pattern.T.tocsr()
    certificate = _certificate(document, system, B)
    return Check(
        system=system,
        method=_get(document, "method", str),
        controllable=_get(document, "controllable", bool),
        singular=_get(document, "singular", bool),
        at_fault={key: system.equations.take(x) for key, x in certificate.witnesses.items()},
        forbidden_entered=list(texts(document.get("forbidden_entered"), "forbidden_entered")),
        sense=STRONG,
        B=B,
        certificate=certificate,
    )


def _certificate(document: dict[str, Any], system: System, B: Sparse | None = None) -> Certificate:
    given, orders = _get(document, "certificate", dict), []
    for order in _get(given, "orders", list, _NULL) or ():
        if not isinstance(order, dict):
            raise InputError('an entry of "orders" is damaged')
        orders.append(Order(*(_numbers(_get(order, key, list), key) for key in Order._fields)))
    example = _get(given, "counterexample", dict, _NULL)
    return Certificate(
        pencil_matching=_positions(given, "pencil_matching"),
        matching=_positions(given, "matching"),
        witnesses={
            reason: np.flatnonzero(select(texts(members, "at_fault"), system.equations, "equation"))
            for reason, members in (_get(document, "at_fault", dict, _NULL) or {}).items()
        },
        orders=tuple(orders),
        counterexample=None if example is None else _counterexample(example, system, B),
    )


def _counterexample(given: dict[str, Any], system: System, B: Sparse | None) -> Counterexample:
    """The rows that are given, among rows of ones."""
    rows, matrices = _numbers(_get(given, "rows", list), "rows"), {}
    for letter, pattern in {"A": system.A, "F": system.F, "B": B}.items():
        if pattern is None:
            continue
        try:
            triples = [_numbers(each, letter) for each in _get(given, letter, list)]
            i, j, values = np.array(triples, dtype=np.int64).reshape(len(triples), 3).T
            others = sp.diags_array(~mask_of(rows, system.n), dtype=np.int64) @ pattern
            matrices[letter] = sp.csr_array((values, (i, j)), shape=pattern.shape) + others
            matrices[letter].sort_indices()
        except (TypeError, ValueError, IndexError):
            raise InputError(f'"{letter}" or "rows" in "counterexample" is damaged') from None
    return Counterexample(z=_get(given, "z", int), rows=rows, **matrices)


def _with_gains(document: dict[str, Any], names: Names) -> Sparse:
    """B transposed, from the lists of equations and the lists of their gains."""
    inputs, gains = document["inputs"], _get(document, "gains", list)
    lengths = [len(each) if isinstance(each, list) else -1 for each in gains]
    if lengths != [len(texts(each, "inputs")) for each in inputs]:
        raise InputError('"gains" must have a number for each name in "inputs"')
    data = _numbers([gain for each in gains for gain in each], "gains")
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
    return None if values is None else _numbers(values, key)


def _numbers(values: list[Any], key: str) -> Indices:
    if not all(type(value) is int and abs(value) < 2**62 for value in values):
        raise InputError(f'"{key}" must be a list of whole numbers')
    return np.array(values, dtype=np.int64)


def _get(document: dict[str, Any], key: str, *kinds: type) -> Any:
    if type(document.get(key)) not in kinds:
        raise InputError(f'"{key}" is missing or has the wrong type')
    return document.get(key)
