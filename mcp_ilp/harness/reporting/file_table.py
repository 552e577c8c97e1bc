"""The table with a row for each file."""

from __future__ import annotations

import pandas as pd

from mcp_ilp.harness.columns import EXPECTED, of_answer, of_parameter
from mcp_ilp.harness.families.files import READING
from mcp_ilp.harness.reporting.layout import Table
from mcp_ilp.harness.reporting.scope import Scope, label
from mcp_ilp.problem.senses import STRUCTURAL

_OPTIONS = ["F", "forbid", "allow", "self_loops", *(of_parameter(key, False) for key in READING)]


def file_table(scope: Scope) -> Table:
    systems, key = scope.systems, of_answer(scope.task)

    def answers(rows: pd.DataFrame, prefix: str = "") -> pd.Series[str]:
        values = rows[prefix + key].astype(object).map(label)
        return values.where(values != "", rows[f"{prefix}status"].map(label))

    def rows_of(backend: str) -> pd.DataFrame:
        return (
            scope.runs[scope.runs["backend"] == backend].set_index("system").reindex(systems.index)
        )

    given = systems.reindex(columns=[*_OPTIONS, *EXPECTED.values(), "published"])
    found = {"answer": answers(systems)}
    found |= {"paper": answers(rows_of("paper"))} if scope.shows_printed_theorem else {}
    found |= {"exact": answers(rows_of("algebraic"))} if "exact_status" in systems else {}
    found |= {"strong": answers(systems, "strong_")} if "strong_status" in systems else {}
    found |= {name: answers(rows_of(name)) for name in scope.solvers}
    for name in found.keys() & {"answer", *EXPECTED}:
        expected = given[EXPECTED[scope.senses[0] if name == "answer" else name]].map(label)
        is_met = (expected == "") | (expected == found[name])
        found[name] = found[name].where(is_met, found[name] + " [" + expected + "]")
    columns = {
        "file": systems["path"],
        "options": [
            " ".join(
                f"{str(key).removeprefix('given_')} {label(value)}"
                for key, value in row.items()
                if label(value)
            )
            for _, row in given[_OPTIONS].iterrows()
        ],
        "n": systems["real n"],
        **found,
        "n_D/n": systems["n_D/n"].map("{:.3f}".format, "ignore"),
        "published": given["published"].map("{:.3f}".format, "ignore"),
        **{name: systems[name].map("{:.6g}".format, "ignore") for name in scope.metrics},
        "outcome": systems["outcome"],
    }
    what = {"solve": "n_D", "place": "the cost", "repair": "the number of equations to allow"}
    sense = f", in the {scope.senses[0]} sense" * (scope.senses[0] != STRUCTURAL)
    sentences = [f"Files. The answer is {what[scope.task]}{sense}."]
    sentences += ["Paper: by the algorithm as printed."] * ("paper" in found)
    sentences += ["Exact: with the file's own numbers."] * ("exact" in found)
    sentences += ["Strong: for all nonzero values."] * ("strong" in found)
    if given[list(EXPECTED.values())].map(label).any(axis=None):
        is_missed = any(column.str.endswith("]").any() for column in found.values())
        sentences.append(
            "In brackets: the answer that was expected." if is_missed else "All are as expected."
        )
    sentences += [f"{scope.title}: each file once, so no seed is used."] * ("name" in scope.study)
    sentences += scope.caveats
    cells = pd.DataFrame(columns).map(label).reset_index(drop=True)
    cells = cells.loc[:, (cells != "").any()]  # an answer of 0 stays
    return Table("files", " ".join(sentences), cells, 1 + ("options" in cells), is_whole=True)
