"""From a case to its rows of runs.csv."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from combinatorial import jit
from mcp_ilp.harness.families import Case
from mcp_ilp.harness.running.judging import Plan, Row, Verdict, answering, judge
from mcp_ilp.problem.senses import EXACT, STRUCTURAL

_EXPECTED = {"paper": "expected_paper", "algebraic": "expected_exact"}


def run_batch(plan: Plan, cases: Sequence[Case]) -> list[Row]:
    """The rows of some cases. This is what a worker is asked to do."""
    modules = ["mcp_ilp.backends.milp.placement", "scipy.sparse.csgraph"]
    if any(EXACT in case.senses for case in cases):
        modules += [f"mcp_ilp.backends.algebraic.{name}" for name in ("explaining", "placement")]
    for module in modules:
        importlib.import_module(module)  # now, so that no back end is timed with an import
    from mcp_ilp.backends.milp.cbc_prompt import kept

    uses_cbc = plan.settings.solver == "cbc" and _need_solver(plan, cases)
    with jit.compiled(), kept() if uses_cbc else nullcontext():
        return [row for case in cases for row in _run_case(plan, case)]


def require_solver_for(plan: Plan, cases: Sequence[Case]) -> None:
    """Raise SolverError once if the solver is missing, not once for every system."""
    if _need_solver(plan, cases):
        from mcp_ilp.backends.milp.adapter import require_solver  # imports PuLP

        require_solver(plan.settings)


def _need_solver(plan: Plan, cases: Sequence[Case]) -> bool:
    return any(
        ("milp" in case.backends and STRUCTURAL in case.senses)
        or (plan.task != "solve" and EXACT in case.senses)
        for case in cases
    )


def crashed_rows(plan: Plan, case: Case, message: str) -> list[Row]:
    """The rows of a case that could not be run at all."""
    rows = {
        name: {"status": "crashed", "message": message, "sense": sense}
        for sense in case.senses
        for name in answering(case.backends, sense)
    }
    return _rows(plan, case, Verdict(rows=dict(rows)), {})


def _run_case(plan: Plan, case: Case) -> list[Row]:
    try:
        system, costs = case.build()
        verdict = judge(plan, system, costs, case.backends, case.senses)
    except Exception as error:
        return crashed_rows(plan, case, f"{type(error).__name__}: {error}")
    for name, row in verdict.rows.items():
        expected = case.parameters.get(_EXPECTED.get(name, "expected"))
        found = _answer(plan, row)
        if expected is not None and found is not None and found != expected:
            verdict.problems.append(f"{name} has {found}, but {expected} is expected")
    facts = {
        "n": system.n,
        "nnz_A": system.A.nnz,
        "nnz_F": system.F.nnz,
        "n_algebraic": int((np.diff(system.F.indptr) == 0).sum()),
        "n_forbidden": int(system.forbidden_mask.sum()),
    }
    return _rows(plan, case, verdict, facts)


def _answer(plan: Plan, row: Row) -> str | None:
    if row["status"] == "optimal":
        return str(row["n_D" if plan.task == "solve" else "cost"])
    return str(row["status"]) if row["status"] in ("infeasible", "singular") else None


def _rows(plan: Plan, case: Case, verdict: Verdict, facts: Row) -> list[Row]:
    shared = {
        "system": case.name,
        "task": plan.task,
        "family": case.family,
        **case.parameters,
        "trial": case.trial,
        "seed": case.seed,
        "weight": case.weight,
        **facts,
        "rows": len(verdict.rows),
        "outcome": verdict.outcome,
        "message": "; ".join(verdict.problems),
    }
    return [{**shared, "backend": name, **row} for name, row in verdict.rows.items()]
