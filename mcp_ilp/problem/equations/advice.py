"""What to tell someone whose equation file lacks a declaration."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from difflib import get_close_matches
from itertools import pairwise

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations.formulas import FUNCTIONS
from mcp_ilp.problem.equations.lines import Statement
from mcp_ilp.problem.equations.parser import Undeclared
from mcp_ilp.problem.equations.tokens import Token, tokens_of, with_primes, without_dots
from mcp_ilp.words import counted, listed

_BUILT_IN = {*FUNCTIONS, "der", "pi", "\u03c0", "dt", "forbidden", "allowed"}
_USUAL = {
    "t": "coefficients cannot depend on time, so declare a signal under inputs:",
    "e": "for the exponential function write exp(x)",
}


def on_undeclared(error: Undeclared, declared: Collection[str]) -> str:
    name = error.name
    if name in FUNCTIONS:
        return f"{name} is a function; put its argument in brackets"
    if name in ("d", "dt", "diff") or (name[:1] == "d" and name[1:] in declared):
        return f"{name[:60]!r} is not declared; write a derivative as x', x'' or der(x)"
    if error.is_called:
        close = _closest(name, FUNCTIONS)
        usual = sorted(x for x in FUNCTIONS if x.islower() and not x.startswith("arc"))
        known = f"did you mean {close!r}?" if close else f"the functions are {', '.join(usual)}"
        return f"{name[:60]!r} is no function and is not declared; {known}"
    parts = [(name[:cut], name[cut:]) for cut in range(1, min(len(name), 40))]
    product = next((f"{a}*{b}" for a, b in parts if a in declared and b in declared), None)
    guess = product or _closest(name, declared)
    hint = f"did you mean {guess!r}? Otherwise " if guess else ""
    advice = _USUAL.get(name, "add it to states:, parameters: or inputs:")
    return f"{name[:60]!r} is not declared; {hint}{advice}"


def lines_to_add(equations: list[Statement], declared: Collection[str]) -> str:
    """A guess at the declarations, from how each name is used.

    A name with a derivative is a state. So is one that a parameter multiplies, or that stands
    alone, as far as there are equations for them. Others that stand alone are inputs.
    """
    products: list[list[str]] = []
    differentiated: dict[str, None] = {}
    for each in equations:
        with suppress(InputError):
            tokens = _as_primes(each.text)
            products += _products(tokens, declared)
            differentiated |= {a.text: None for a, b in pairwise(tokens) if b.text == "'"}
    names = dict.fromkeys(name for product in products for name in product)
    states = [name for name in names if name in differentiated]
    constants = {x for p in products if differentiated.keys() & set(p) for x in p} - set(states)
    signals = [p[0] for p in products if len(p) == 1]
    alone, uses = set(signals), Counter(name for product in products for name in product)
    signals += [p[-1] for p in products if len(p) > 1 and alone.isdisjoint(p)]
    signals = [name for name in signals if name not in constants and name not in differentiated]
    ranked = sorted(dict.fromkeys(signals), key=lambda name: -uses[name])
    candidates = set(ranked)
    chosen = {*states, *ranked[: max(len(equations) - len(states), 0)]}
    groups = {
        "states": [*states, *(x for x in names if x in chosen and x not in differentiated)],
        "parameters": [x for x in names if x not in chosen and x not in candidates],
        "inputs": [x for x in names if x not in chosen and x in candidates],
    }
    lines = "".join(f"\n  {key}: {', '.join(group)}" for key, group in groups.items() if group)
    guess = f". These lines are a guess, so check them:{lines}" if lines else ""
    return (
        f"the states of its {counted(len(equations), 'equation')} are not declared. Add a line "
        f"'states:' with one name for each equation{guess}"
    )


def on_count(states: list[str], equations: list[Statement], used: Collection[str]) -> str:
    counts = f"{counted(len(states), 'state')} and {counted(len(equations), 'equation')}"
    if idle := [name for name in states if name not in used]:
        advice = f"no equation has {listed(idle)}, so remove that or add its equation"
    elif len(states) > len(equations):
        advice = "add the missing equations, or move what you set from outside to inputs:"
    else:
        advice = "declare every unknown as a state, also those without a derivative"
    return f"there are {counts}, but there must be as many of each; {advice}"


def _as_primes(text: str) -> list[Token]:
    """The tokens with every derivative of a name as a prime, and without (t)."""
    text = re.sub(r"\bder\((\w+)\)", r"\1'", with_primes(text).replace("(t)", ""))
    text = re.sub(r"(?<=\w)\((k(?:[-+]\d)?)\)", r"[\1]", text) if "(k+1)" in text else text
    tokens = []
    for token in tokens_of(text):
        if token.kind == "shift":
            tokens += [Token("sign", "'")] if int(token.text) > 0 else []
            continue
        name, order = without_dots(token.text)
        tokens += [Token(token.kind, name), *[Token("sign", "'")] * order]
    return tokens


def _products(tokens: list[Token], declared: Collection[str]) -> list[list[str]]:
    """The new names in each product. A factor of a bracket is taken to multiply its first term."""
    products: list[list[str]] = [[]]
    for token in tokens:
        if token.kind == "sign" and token.text in "+-=,":
            products.append([])
        elif token.kind == "name" and token.text not in _BUILT_IN and token.text not in declared:
            products[-1].append(token.text)
    return [product for product in products if product]


def _closest(name: str, names: Iterable[str]) -> str | None:
    by_case = {other.lower(): other for other in names}
    close = get_close_matches(name[:100].lower(), list(by_case)[:5_000], n=1, cutoff=0.6)
    return by_case[close[0]] if close else None
