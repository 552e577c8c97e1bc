"""The forbidden equations of an equation file: by a list, or by a word at the end of a line."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.problem.arrays import Mask
from mcp_ilp.problem.equations.linearising import Linearised
from mcp_ilp.problem.equations.lines import Statement
from mcp_ilp.problem.equations.slopes import Equation, located
from mcp_ilp.problem.equations.tokens import plain_signs
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.selection import select

MARKS = ("allowed", "forbidden")
_MARK = re.compile(r"(?<=[^-+*/^=(,\s])\s+(forbidden|allowed)$")


def mark_of(statement: Statement) -> str | None:
    return found[1] if (found := _MARK.search(statement.text)) else None


def without_mark(statement: Statement) -> str:
    return _MARK.sub("", statement.text)


def forbidden_mask(
    model: Linearised,
    equations: Sequence[Equation],
    marks: Sequence[str | None],
    lists: Sequence[Statement],
) -> Mask:
    """Unless they are listed, d(x) is forbidden, and input(u) is if u enters one that is."""
    names = Names.of(model.arguments["equations"], "equations")
    masks = {}
    for key in MARKS:
        marked = [each.name for each, mark in zip(equations, marks, strict=True) if mark == key]
        own = [statement for statement in lists if statement.label == key]
        if marked or own:
            masks[key] = select(marked, names, "equation")
        for statement in own:
            with located(statement.place):
                masks[key] |= select(_listed(statement.text, names), names, "equation")
    forbidden = select(model.arguments["forbidden"], names, "equation")
    allowed = masks.get("allowed", np.zeros(len(names), dtype=np.bool_))
    named = allowed | masks.get("forbidden", False)
    following = select(list(model.entered), names, "equation") & ~named
    if len(masks) == 2:
        unclear = (masks["forbidden"] & allowed) | ~(named | forbidden | following)
        if unclear.any():
            raise InputError(
                f"{(lists or equations)[0].place}: it is unclear whether "
                f"{names[int(unclear.argmax())]!r} is forbidden; give the forbidden or the allowed "
                "equations, not both"
            )
    forbidden = ~allowed if "allowed" in masks else forbidden | named
    for row in np.flatnonzero(following).tolist():
        forbidden[row] = forbidden[select(model.entered[names[row]], names, "equation")].any()
    return forbidden


def _listed(text: str, names: Names) -> list[str]:
    """Labels with commas or spaces between them. One with a comma in it stands in quotes."""
    try:
        row = next(csv.reader([text.replace(";", ",")], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"this is no list of equations ({error})") from None
    words = [x for cell in map(str.strip, row) for x in ([cell] if cell in names else cell.split())]
    return [word if word in names else plain_signs(word) for word in words]
