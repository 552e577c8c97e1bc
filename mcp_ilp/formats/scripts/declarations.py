"""The statements that are about names and not values: syms, clear and import."""

from __future__ import annotations

import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.formats.scripts.algebra import scalar
from mcp_ilp.formats.scripts.languages import MATLAB, PYTHON, Statement
from mcp_ilp.formats.scripts.variables import LIBRARIES, Variables

_ASSUMPTIONS = {"real", "positive", "integer", "rational", "clear"}


def declare(statement: Statement, variables: Variables) -> bool:
    """Whether it was one of these."""
    keyword, rest = statement.tokens[0].text, statement.tokens[1:]
    words = [token.text for token in rest if token.text != ","]
    if statement.language is PYTHON and keyword in ("import", "from"):
        package, names = (words[:1], words[2:]) if keyword == "from" else ([], words)
        _import(names, package, variables)
        return True
    if statement.language is not MATLAB or keyword not in ("syms", "clear", "clearvars"):
        return False
    if any(token.kind != "name" and token.text != "," for token in rest) or "pi" in words:
        raise InputError(f"{keyword} is followed only for plain names")
    if keyword == "syms":
        for name in set(words) - _ASSUMPTIONS:
            variables.assign(name, scalar(sympy.Symbol(name)), statement.line)
    else:
        variables.clear([] if words[:1] in (["all"], ["variables"]) else words)
    return True


def _import(words: list[str], package: list[str], variables: Variables) -> None:
    """One that is not from the usual libraries may bring any value."""
    names = [word for word in words if word not in ("(", ")")]
    modules = {name: ".".join([*package, name]) for name in names if name != "as"}
    for old, word, new in zip(names, names[1:], names[2:], strict=False):
        if word == "as":
            modules[new] = modules.pop(old, "")
    if any(module.partition(".")[0] not in LIBRARIES for module in modules.values()):
        raise InputError("what it imports is not read")
    if (starred := modules.pop("*", "")).startswith(("numpy", "sympy", "pylab")):
        variables.starred = "sympy" if starred.startswith("sympy") else "numpy"
    variables.modules |= modules
