"""Write a network model of PuLP 3 for CBC. That version's own writer takes twice as long."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pulp

_SENSES = {pulp.LpConstraintLE: "L", pulp.LpConstraintEQ: "E", pulp.LpConstraintGE: "G"}


def write_network(problem: Any, variables: Sequence[Any], path: Path) -> None:
    """In the free form of MPS, for a minimisation whose `variables` are whole and start at 0."""
    rows, costs = problem.constraints(), {x.name: cost for x, cost in problem.objective.items()}
    names = [x.name for x in variables]
    columns = {name: [f" {name} cost {costs.get(name, 0)}\n"] for name in names}
    for number, row in enumerate(rows):
        for x, coefficient in row.items():
            columns[name := x.name].append(f" {name} r{number} {coefficient}\n")
    bounds = zip(names, (x.upBound for x in variables), strict=True)
    lines = [
        f"NAME {problem.name} FREE\nROWS\n N cost\n",
        *(f" {_SENSES[row.sense]} r{number}\n" for number, row in enumerate(rows)),
        "COLUMNS\n start 'MARKER' 'INTORG'\n",
        *map("".join, columns.values()),
        " end 'MARKER' 'INTEND'\nRHS\n",
        *(f" rhs r{number} {-row.constant}\n" for number, row in enumerate(rows) if row.constant),
        "BOUNDS\n",
        # A whole variable with no bound at all would get the upper bound 1, which slows CBC down.
        *(f" PL b {name}\n" if most is None else f" UP b {name} {most}\n" for name, most in bounds),
        "ENDATA\n",
    ]
    # To shorten a file takes longer than to write a small model, and CBC reads only up to ENDATA.
    with path.open("r+b" if path.exists() else "wb") as file:
        file.write("".join(lines).encode("ascii"))
