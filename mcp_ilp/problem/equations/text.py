"""The equation file."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np
import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations import advice
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.linearising import Linearised, linearised
from mcp_ilp.problem.equations.lines import KEYWORDS, Statement, statements
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.parser import Undeclared, parse
from mcp_ilp.problem.equations.slopes import Equation, located
from mcp_ilp.problem.equations.tokens import Token, normalised, plain_signs, tokens_of, with_primes
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.selection import select

_EQUALS = Token("sign", "=")
_MARK = re.compile(r"(?<=[^-+*/^=(,\s])\s+(forbidden|allowed)$")
_LISTS = ("forbidden", "allowed")
_SIGNALS = ("states", "inputs")


def read_equations(text: str) -> Linearised:
    if not isinstance(text, str):
        raise InputError(
            f"expected the equations as text, not {type(text).__name__}; mcp_ilp.read reads a file"
        )
    return _Reader(statements(text)).model()


class _Reader:
    def __init__(self, found: list[Statement]) -> None:
        self.lists = {key: [each for each in found if each.label == key] for key in KEYWORDS}
        self.equations = [each for each in found if not each.is_declaration]
        self.meanings: dict[str, Formula] = {}  # by the key of each declared name
        self.values: dict[str, tuple[Statement, list[Token]]] = {}  # of the parameters with one
        for each, following in pairwise(found):
            if each.label in _LISTS and not each.text and not following.is_declaration:
                raise InputError(
                    f"{each.place}: '{each.label}:' is no heading; list the labels behind it or, "
                    "if there are none, move it to the end"
                )
        for each in self.equations:
            _refuse_mistyped_keyword(each)
        names = {key: self.declare(key) for key in (*_SIGNALS, "parameters")}
        if not names["states"]:
            if not self.equations:
                raise InputError("there are no equations; write one on each line, as in x' = -x")
            cause = advice.lines_to_add(self.equations, self.meanings)
            raise InputError(f"{self.equations[0].place}: {cause}")
        self.namespace = Namespace(names["states"], names["inputs"], names["parameters"])

    def model(self) -> Linearised:
        self.define_parameters()
        for statement in (*self.lists["parameters"], *self.equations):
            self.require_remarks(statement)
        equations = [self.equation(number, each) for number, each in enumerate(self.equations, 1)]
        self.require_distinct(equations)
        if len(equations) != len(self.namespace.states):
            used = {str(x).rstrip("'") for each in equations for x in each.formula.free_symbols}
            cause = advice.on_count(self.namespace.states, self.equations, used)
            raise InputError(f"{self.lists['states'][0].place}: {cause}")
        model = linearised(self.namespace, equations, list(self.outputs()), self.point())
        self.forbid(model, equations)
        return model

    def declare(self, keyword: str) -> list[str]:
        names = []
        for statement, item in self.items(keyword):
            with located(statement.place):
                value = item[2:] if item[1:2] == [_EQUALS] and keyword == "parameters" else None
                listed = item[:1] if value is not None else _without_time(item)
                if stray := next((token for token in listed if token.kind != "name"), None):
                    raise InputError(_on_stray(stray, keyword))
                for token in listed:
                    if normalised(token.text) in self.meanings:
                        raise InputError(f"{token.text!r} is declared twice; remove one")
                    self.meanings[normalised(token.text)] = sympy.Symbol(token.text)
                    names.append(token.text)
                if value is not None:
                    self.values[normalised(item[0].text)] = statement, value
        return names

    def define_parameters(self) -> None:
        """A value may use other parameters, in any order."""
        uses = {
            key: [name for token in value if (name := normalised(token.text)) in self.values]
            for key, (_, value) in self.values.items()
        }
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            key = error.args[1][0]
            cause = f"the value of {key} depends on itself; leave one parameter without a value"
            raise InputError(f"{self.values[key][0].place}: {cause}") from None
        for key in order:
            statement, value = self.values[key]
            self.meanings[key] = self.constant(statement, value, f"the value of {key}")

    def equation(self, number: int, statement: Statement) -> Equation:
        with located(statement.place):
            sides = _split(self.tokens(_MARK.sub("", statement.text)), _EQUALS)
            if len(sides) != 2:
                cure = (
                    "write one on each line"
                    if sides[2:]
                    else "write it as 0 = ..., or end a line that goes on with '...'"
                )
                raise InputError(f"an equation has one '=', and this has {len(sides) - 1}; {cure}")
            left, right = (self.formula(side) for side in sides)
            is_parameter = left.is_Symbol and len(sides[0]) == 1 and not self.variables_in(left)
            if is_parameter and not self.variables_in(right):
                raise InputError(f"{left} is a parameter, so give it its value under parameters:")
            formula = self.namespace.terms.sum([right, -left])
        return Equation(statement.label or f"e{number}", formula, statement.place)

    def require_distinct(self, equations: list[Equation]) -> None:
        first: dict[str, Equation] = {}
        for each in equations:
            if (other := first.setdefault(each.name, each)) is not each:
                cause = (
                    f"the equation on {other.place} is named {each.name!r} too; label them apart"
                )
                raise InputError(f"{each.place}: {cause}")

    def outputs(self) -> Iterator[Equation]:
        for number, (statement, item) in enumerate(self.items("outputs"), 1):
            with located(statement.place):
                is_named = item[1:2] == [_EQUALS] and item[0].kind == "name"
                formula = self.formula(item[2:] if is_named else item)
            name = item[0].text if is_named else self.namespace.output_name(formula, number)
            yield Equation(name, formula, statement.place)

    def point(self) -> dict[Formula, Formula]:
        point: dict[Formula, Formula] = {}
        for statement, item in self.items("at"):
            with located(statement.place):
                *targets, value = _split(item, _EQUALS)
                symbols = [self.formula(target) for target in targets]
                if not symbols or not all(x in self.namespace.variables for x in symbols):
                    raise InputError(
                        "at: gives values to states and inputs, as in 'at: theta = 0'; "
                        "a parameter gets its value under parameters:"
                    )
                for symbol in symbols:
                    if symbol in point:
                        raise InputError(f"{symbol} is given two values; remove one")
                    point[symbol] = self.constant(statement, value, f"the value of {symbol}")
        return point

    def forbid(self, model: Linearised, equations: list[Equation]) -> None:
        """The equations d(x) stay forbidden unless they are listed as allowed."""
        names = Names.of(model.arguments["equations"], "equations")
        masks = {}
        for key in _LISTS:
            marked = [
                equation.name
                for equation, statement in zip(equations, self.equations, strict=True)
                if (mark := _MARK.search(statement.text)) and mark[1] == key
            ]
            if marked or self.lists[key]:
                masks[key] = select(marked, names, "equation")
            for statement in self.lists[key]:
                with located(statement.place):
                    masks[key] |= select(_listed(statement.text, names), names, "equation")
        forbidden = select(model.arguments["forbidden"], names, "equation")
        allowed = masks.get("allowed", np.zeros(len(names), dtype=np.bool_))
        if len(masks) == 2:
            unclear = (masks["forbidden"] & allowed) | ~(masks["forbidden"] | allowed | forbidden)
            if unclear.any():
                place = [*self.lists["allowed"], *self.lists["forbidden"], *self.equations][0].place
                raise InputError(
                    f"{place}: it is unclear whether {names[int(unclear.argmax())]!r} is "
                    "forbidden; give the forbidden or the allowed equations, not both"
                )
        forbidden |= masks.get("forbidden", False)
        model.arguments["forbidden"] = ~allowed if "allowed" in masks else forbidden

    def items(self, keyword: str) -> Iterator[tuple[Statement, list[Token]]]:
        for statement in self.lists[keyword]:
            with located(statement.place):
                tokens = self.tokens(statement.text.replace(";", ","))
            yield from ((statement, x) for x in _split(tokens, Token("sign", ",")) if x)

    def constant(self, statement: Statement, tokens: list[Token], what: str) -> Formula:
        with located(statement.place):
            formula = self.formula(tokens)
            if moving := self.variables_in(formula):
                raise InputError(f"{what} depends on {min(map(str, moving))}; use only parameters")
        return formula

    def variables_in(self, formula: Formula) -> Collection[Formula]:
        return self.namespace.terms.gradient(formula)

    def require_remarks(self, statement: Statement) -> None:
        """Electrical engineers write R1 // R2 for resistors in parallel."""
        for comment in statement.comments:
            if comment.startswith("//"):
                try:
                    is_formula = bool(self.formula(tokens_of(comment[2:])).free_symbols)
                except InputError:
                    continue
                if is_formula:
                    cure = "write a*b/(a + b) for parts in parallel, or start a comment with #"
                    raise InputError(f"{statement.place}: '//' stands before a formula; {cure}")

    def tokens(self, text: str) -> list[Token]:
        return tokens_of(text if "dt" in self.meanings or "`" in text else with_primes(text))

    def formula(self, tokens: list[Token]) -> Formula:
        try:
            return parse(tokens, self.namespace, lambda name: self.meanings.get(normalised(name)))
        except Undeclared as error:
            raise InputError(advice.on_undeclared(error, self.meanings)) from None


def _split(tokens: list[Token], separator: Token) -> list[list[Token]]:
    """A comma between brackets does not split."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += {"(": 1, ")": -1}.get(token.text, 0) if token.kind == "sign" else 0
        if token == separator and (depth <= 0 or separator == _EQUALS):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _listed(text: str, names: Names) -> list[str]:
    """Labels with commas or spaces between them. One with a comma in it stands in quotes."""
    try:
        row = next(csv.reader([text.replace(";", ",")], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"this is no list of equations ({error})") from None
    words = [x for cell in map(str.strip, row) for x in ([cell] if cell in names else cell.split())]
    return [word if word in names else plain_signs(word) for word in words]


def _without_time(item: list[Token]) -> list[Token]:
    return item[:-3] if [token.text for token in item[-3:]] == ["(", "t", ")"] else item


def _on_stray(token: Token, keyword: str) -> str:
    cause = f"{token.text[:40]!r} is no name, and {keyword}: lists names with commas between them"
    if token.text == "'":
        return f"{cause}; declare only x, since x'' in an equation brings the state x'"
    if token.kind == "number" and keyword == "parameters":
        return f"{cause}; write a value as in k = 0.5, with a decimal point"
    return f"{cause}; for an operating point use at:" if token == _EQUALS else cause


def _refuse_mistyped_keyword(statement: Statement) -> None:
    """A label may be any word, so only a line that is no equation is taken for a declaration."""
    if statement.label is None:
        return
    close = get_close_matches(statement.label.lower(), KEYWORDS, n=1, cutoff=0.7)
    is_list = re.search(r"^[^()]*,", statement.text) or close == ["parameters"]
    if statement.text.count("=") == 1 and not is_list:
        return
    if close or "=" not in statement.text:
        hint = (
            f"did you mean '{close[0]}:'?" if close else f"the keywords are {', '.join(KEYWORDS)}"
        )
        cause = f"{statement.label!r} is no keyword, and no equation follows it; {hint}"
        raise InputError(f"{statement.place}: {cause}")
