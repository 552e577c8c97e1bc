"""The columns of runs.csv. Those of the parameters and of the metrics are known by their place."""

from __future__ import annotations

from collections.abc import Iterable

FIRST = ["system", "backend", "status", "reasons", "n_D", "cost", "verified", "seconds"]
FIRST += ["outcome", "judge", "family", "n"]
EXACT_ONLY = ["sense", "works_on_model"]
FACTS = ["trial", "seed", "weight", "nnz_A", "nnz_F", "n_algebraic", "n_forbidden"]
LAST = ["task", "group_by", "message", "rows", "format"]
GIVEN_N = "given_n"  # the parameter n of a user's family, whose systems may have another size


def header(parameters: Iterable[str], metrics: Iterable[str], is_exact: bool) -> list[str]:
    return [*FIRST, *EXACT_ONLY * is_exact, *parameters, *FACTS, *metrics, *LAST]


def parameters_in(columns: Iterable[str]) -> list[str]:
    return [name for name in _between(columns, FIRST[-1], FACTS[0]) if name not in EXACT_ONLY]


def metrics_in(columns: Iterable[str]) -> list[str]:
    return _between(columns, FACTS[-1], LAST[0])


def _between(columns: Iterable[str], before: str, after: str) -> list[str]:
    names = list(columns)
    return names[names.index(before) + 1 : names.index(after)]


# What a user's parameter or metric cannot be called, because the rows or the summary have it.
TAKEN = {*FIRST, *EXACT_ONLY, *FACTS, *LAST, GIVEN_N, "systems", "solved", "judged", "pooled"}
TAKEN |= {"agree", "disagree", "unknown", "crashed", "unchecked", "feasible", "infeasible"}
TAKEN |= {"singular", "matching", "reachability", "both", "mode", "polynomial", "compared"}
TAKEN |= {"paper_wrong", "forbidden_share", "time_ratio", "item"}
