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


_TAKEN = {*FIRST, *EXACT_ONLY, *FACTS, *LAST, "systems", "solved", "judged", "pooled", "item"}
_TAKEN |= {"agree", "disagree", "unknown", "crashed", "unchecked", "feasible", "infeasible"}
_TAKEN |= {"singular", "matching", "reachability", "both", "mode", "polynomial", "compared"}
_TAKEN |= {"forbidden_share", "time_ratio", "B_tried", "B_fails", "gap", "gap_max"}


def is_taken(name: str) -> bool:
    """Whether the rows or the summary may have a column of their own of this name."""
    ends = ("_seconds", "_status", "_wrong", "_mean", "_ci95")
    return name in _TAKEN or name.endswith(ends) or name.startswith(("exact_", "given_"))


def of_parameter(key: str, is_users: bool) -> str:
    """The column of a family's parameter."""
    return f"given_{key}" if is_users and is_taken(key) else key
