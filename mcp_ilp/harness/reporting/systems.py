"""From the rows of runs.csv, one for each back end, to one row for each system."""

from __future__ import annotations

import pandas as pd

from mcp_ilp.answers.solution import is_users
from mcp_ilp.backends import BACKENDS, BY_SENSE
from mcp_ilp.harness.columns import GIVEN_N
from mcp_ilp.problem.senses import EXACT

COUNTS = ("n_D=1", "n_D=2", "n_D=3", "n_D>3")
MIX = ("singular", "matching", "reachability", "both", "mode", *COUNTS)
REPAIRS = ("allow=0", "allow=1", "allow=2", "allow=3", "allow>3")
_ANSWERS = ["optimal", "infeasible", "singular"]


def users_solvers(runs: pd.DataFrame) -> list[str]:
    return [name for name in runs["backend"].unique() if is_users(name)]


def by_system(runs: pd.DataFrame) -> pd.DataFrame:
    """Each system with the first answer that stands, in the study's first sense.

    Where the exact sense is the second, its answer is in the columns that start with "exact_".
    `n` is the parameter of that name if there is one, and "real n" the size.
    """
    systems = runs.drop_duplicates("system").set_index("system").copy()
    is_exact = runs["sense"] == EXACT if "sense" in runs else runs["backend"].isin(BY_SENSE[EXACT])
    is_second, stands = is_exact & (not is_exact.all()), _stands(runs)
    answer = ["status", "reasons", "n_D", "cost", *["works_on_model"] * ("sense" in runs)]
    first = runs[stands & ~is_second].drop_duplicates("system").set_index("system")[answer]
    systems[answer] = first.reindex(systems.index)
    if is_second.any():
        second = runs[stands & is_second].set_index("system")[answer[:4]]
        systems = systems.join(second.add_prefix("exact_"))

    for backend in (*BACKENDS, *users_solvers(runs)):
        own = runs.loc[runs["backend"] == backend, ["system", "seconds", "verified", *answer]]
        own = own.set_index("system").reindex(systems.index)
        systems[f"{backend}_seconds"] = own["seconds"]
        systems[f"{backend}_status"] = own["status"]
        if is_users(backend):
            differs = (own["status"] != systems["status"]) | (own["n_D"] != systems["n_D"])
            is_compared = own["status"].isin(_ANSWERS) & systems["status"].notna()
            is_wrong = (differs & is_compared).fillna(False) | ~own["verified"].fillna(True)
            systems[f"{backend}_wrong"] = is_wrong.astype(bool)
    return _with_kinds(_with_sizes(systems))


def _stands(runs: pd.DataFrame) -> pd.Series[bool]:
    """A certificate proves the fewest inputs, whatever others say. It does not prove a cost."""
    is_answer = runs["status"].isin(_ANSWERS) & (runs["backend"] != "paper")
    is_proved = runs["verified"].fillna(False) & ~runs["backend"].isin(users_solvers(runs))
    is_agreed = runs["verified"].fillna(True) & (runs["outcome"] != "disagree")
    return (is_answer & (is_agreed | (is_proved & (runs["task"] == "solve")))).astype(bool)


def _with_sizes(systems: pd.DataFrame) -> pd.DataFrame:
    systems["real n"] = systems["n"].astype(float)
    systems["forbidden_share"] = systems["n_forbidden"].astype(float) / systems["real n"]
    systems["n_D/n"] = systems["n_D"].astype(float) / systems["real n"]
    if GIVEN_N in systems:
        given = systems[GIVEN_N].astype(object)
        systems["n"] = given.where(given.notna() & (given != ""), systems["n"].astype(object))
    return systems


def _with_kinds(systems: pd.DataFrame) -> pd.DataFrame:
    is_optimal, is_repair = systems["status"] == "optimal", (systems["task"] == "repair").any()
    names = dict(enumerate(REPAIRS)) if is_repair else dict(enumerate(COUNTS, 1))
    counts = systems["cost" if is_repair else "n_D"].astype(float).clip(upper=4).map(names)
    kind = systems["reasons"].replace("matching reachability", "both")
    kind = kind.where(systems["status"] == "infeasible", systems["status"])
    systems["kind of answer"] = kind.where(~is_optimal, counts)
    if is_repair:  # that of the system before its repair
        systems["status"] = systems["status"].mask(systems["cost"] > 0, "infeasible")
    systems["feasible"] = systems["status"] == "optimal"
    systems["paper_wrong"] = systems["feasible"] & (systems["paper_status"] == "infeasible")
    return systems
