"""The equation file."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations import advice
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.constants import nearest_floats
from mcp_ilp.problem.equations.forbidding import MARKS, forbidden_mask, mark_of, without_mark
from mcp_ilp.problem.equations.linearising import Linearised, linearised
from mcp_ilp.problem.equations.lines import KEYWORDS, Statement, closest_keyword, statements
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.parser import Undeclared, parse
from mcp_ilp.problem.equations.slopes import Equation, located
from mcp_ilp.problem.equations.tokens import (
    TIME_INDICES,
    Token,
    masked,
    normalised,
    tokens_of,
    with_primes,
    without_dots,
)
from mcp_ilp.problem.time_steps import UNKNOWN, Step, as_step
from mcp_ilp.words import listed

_EQUALS = Token("sign", "=")
_DECLARED = ("states", "inputs", "parameters", "disturbances")


def read_equations(text: str) -> Linearised:
    if not isinstance(text, str):
        raise InputError(
            f"expected the equations as text, not {type(text).__name__}; mcp_ilp.read reads a file"
        )
    return _Reader(statements(text)).model()


class _Reader:
    def __init__(self, found: list[Statement]) -> None:
        declarations = [each for each in found if each.is_declaration]
        self.lists = {key: [x for x in declarations if x.label == key] for key in KEYWORDS}
        self.equations = [each for each in found if not each.is_declaration]
        self.meanings: dict[str, Formula] = {}  # by the key of each declared name
        # Of the parameters with one, and of the names that a line defines.
        self.values: dict[str, tuple[Statement, list[Token]]] = {}
        self.defined: dict[str, str] = {}  # the latter, as they are spelt
        self.used: set[str] = set()
        for each, following in pairwise(found):
            is_heading = each.is_declaration and not each.text and not following.is_declaration
            if is_heading and each.label in MARKS:
                raise InputError(
                    f"{each.place}: '{each.label}:' is no heading; list the labels behind it or, "
                    "if there are none, move it to the end"
                )
        for each in self.equations:
            _refuse_mistyped_keyword(each)
        names = {key: self.declare(key) for key in _DECLARED}
        if not names["states"]:
            if not self.equations:
                raise InputError("there are no equations; write one on each line, as in x' = -x")
            cause = advice.lines_to_add(self.equations, self.meanings)
            raise InputError(f"{self.equations[0].place}: {cause}")
        self.namespace = Namespace(*names.values())

    def model(self) -> Linearised:
        lines = self.equations
        self.equations = [each for each in lines if not self.take_definition(each)]
        for statement, item in self.items("dt"):  # which formulas may use as dt
            if "dt" not in {*self.meanings, *self.values} and item != [Token("name", UNKNOWN)]:
                self.values["dt"] = statement, item
        self.define_values()
        for statement in (*self.lists["parameters"], *lines):
            self.require_remarks(statement)
        equations = [self.equation(number, each) for number, each in enumerate(self.equations, 1)]
        self.require_distinct(equations)
        if len(equations) != len(self.namespace.states):
            signals = (x for each in equations for x in self.variables_in(each.formula))
            used = {self.namespace.variables[x][0] for x in signals}
            cause = advice.on_count(self.namespace.states, self.equations, used)
            if self.defined and len(equations) < len(self.namespace.states):
                cause += f"; a line for an undeclared name only defines it: {self.definitions()}"
            raise InputError(f"{self.lists['states'][0].place}: {cause}")
        outputs, step = list(self.outputs()), self.step()
        model = linearised(self.namespace, equations, outputs, self.point())
        model.arguments["dt"] = step or model.arguments["dt"]
        marks = [mark_of(each) for each in self.equations]
        lists = [each for key in MARKS for each in self.lists[key]]
        model.arguments["forbidden"] = forbidden_mask(model, equations, marks, lists)
        return model._replace(notes=(*self.notes_on_definitions(), *model.notes))

    def declare(self, keyword: str) -> list[str]:
        names = []
        for statement, item in self.items(keyword):
            with located(statement.place):
                value = item[2:] if item[1:2] == [_EQUALS] and keyword == "parameters" else None
                own = item[:1] if value is not None else _without_time(item)
                if stray := next((token for token in own if token.kind != "name"), None):
                    raise InputError(_on_stray(stray, keyword))
                for token in own:
                    if normalised(token.text) in self.meanings:
                        raise InputError(f"{token.text!r} is declared twice; remove one")
                    self.meanings[normalised(token.text)] = sympy.Symbol(token.text)
                    names.append(token.text)
                if value is not None:
                    self.values[normalised(item[0].text)] = statement, value
        return names

    def take_definition(self, statement: Statement) -> bool:
        """Whether the line is one such as q = c*h, for a q that is not declared."""
        with located(statement.place):
            left, *right = _split(self.tokens(without_mark(statement)), _EQUALS)
            if len(right) != 1 or len(left := _without_time(left)) != 1 or left[0].kind != "name":
                return False
            name, key = left[0].text, normalised(left[0].text)
            if key in self.meanings or without_dots(name)[1]:
                return False
            if key in self.defined:
                other = self.values[key][0].place
                raise InputError(
                    f"{name} is defined on {other} too; if both are equations, add it to states:"
                )
            if mark_of(statement) == "allowed":
                raise InputError(f"no input can enter a definition; add {name} to states:")
        self.values[key], self.defined[key] = (statement, right[0]), name
        return True

    def definitions(self, are_used: bool | None = None) -> str:
        names = self.defined.items()
        return listed([name for key, name in names if are_used in (None, key in self.used)])

    def notes_on_definitions(self) -> Iterator[str]:
        if used := self.definitions(are_used=True):
            yield f"definitions, which are put in and take no input: {used}"
        if idle := self.definitions(are_used=False):
            yield f"defined, but never used: {idle}; list what is measured under outputs:"

    def define_values(self) -> None:
        """A value may use other parameters and definitions, in any order."""
        uses = {
            key: [x for token in value if (x := _key_of(token)) in self.values]
            for key, (_, value) in self.values.items()
        }
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            key = error.args[1][0]
            cure = "add it to states:"
            cure = cure if key in self.defined else "leave one parameter without a value"
            cause = f"the value of {key} depends on itself; {cure}"
            raise InputError(f"{self.values[key][0].place}: {cause}") from None
        for key in order:
            statement, value = self.values[key]
            if key in self.defined:
                with located(statement.place):
                    self.meanings[key] = self.formula(value)
            else:
                self.meanings[key] = self.constant(statement, value, f"the value of {key}")

    def equation(self, number: int, statement: Statement) -> Equation:
        with located(statement.place):
            sides = _split(self.tokens(without_mark(statement)), _EQUALS)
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
            formula = self.namespace.without_past(self.namespace.terms.sum([right, -left]))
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
                left, *right = _split(item, _EQUALS)
                name = _without_time(left)
                is_named = len(right) == len(name) == 1 and name[0].kind == "name"
                formula = self.formula(right[0] if is_named else item)
                formula = self.namespace.without_past(formula, is_output=True)
            if is_named or (len(name) == 1 and _key_of(name[0]) in self.defined):
                yield Equation(name[0].text, formula, statement.place)
            else:
                yield Equation(
                    self.namespace.output_name(formula, number), formula, statement.place
                )

    def step(self) -> Step:
        """That of a line dt:, which only equations in discrete time may have."""
        step: Step = None
        for statement, item in self.items("dt"):
            with located(statement.place):
                if step is not None:
                    raise InputError("dt: takes one time step, with a decimal point")
                if self.namespace.is_discrete is False:
                    raise InputError("dt: does not convert derivatives; write x[k+1] = ...")
                self.namespace.require_time(is_discrete=True)
                if item == [Token("name", UNKNOWN)]:
                    step = True
                    continue
                value = self.constant(statement, item, "dt")
                number = nearest_floats([value], self.namespace.terms.terms)[value]
                if number.imag or not number.real > 0:
                    raise InputError(f"dt: takes a positive number, or the word {UNKNOWN}")
                step = as_step(number.real)
        return step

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
                    if self.namespace.is_discrete and self.namespace.variables[symbol][1]:
                        raise InputError(f"at: gives one value for all steps, so not to {symbol}")
                    if symbol in point:
                        raise InputError(f"{symbol} is given two values; remove one")
                    point[symbol] = self.constant(statement, value, f"the value of {symbol}")
        return point

    def items(self, keyword: str) -> Iterator[tuple[Statement, list[Token]]]:
        for statement in self.lists[keyword]:
            with located(statement.place):
                marks = zip(statement.text, masked(statement.text), strict=True)
                tokens = self.tokens("".join("," if bare == ";" else x for x, bare in marks))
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
            return parse(tokens, self.namespace, self.meaning)
        except Undeclared as error:
            raise InputError(advice.on_undeclared(error, self.meanings)) from None

    def meaning(self, name: str) -> Formula | None:
        self.used.add(key := normalised(name))
        return self.meanings.get(key)


def _key_of(token: Token) -> str:
    return normalised(without_dots(token.text)[0]) if token.kind == "name" else ""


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


def _without_time(item: list[Token]) -> list[Token]:
    if item[-1:] == [Token("shift", "0")]:
        return item[:-1]
    is_call = [token.text for token in item[-3:]] in (["(", x, ")"] for x in TIME_INDICES)
    return item[:-3] if is_call else item


def _on_stray(token: Token, keyword: str) -> str:
    cause = f"{token.text[:40]!r} is no name, and {keyword}: lists names with commas between them"
    if token.kind == "shift":
        return f"{keyword}: lists names without an index in time"
    if token.text == "'":
        return f"{cause}; declare only x, since x'' in an equation brings the state x'"
    if token.kind == "number" and keyword == "parameters":
        return f"{cause}; write a value as in k = 0.5, with a decimal point"
    return f"{cause}; for an operating point use at:" if token == _EQUALS else cause


def _refuse_mistyped_keyword(statement: Statement) -> None:
    """A label may be any word, so only a line that is no equation is taken for a declaration."""
    if statement.label is None or statement.is_quoted:
        return
    text = masked(statement.text)
    close = closest_keyword(statement.label)
    is_list = re.search(r"^[^()]*,", text) or close == "parameters"
    if text.count("=") == 1 and not is_list:
        return
    if close or "=" not in text:
        hint = f"did you mean '{close}:'?" if close else f"the keywords are {', '.join(KEYWORDS)}"
        cause = f"{statement.label!r} is no keyword, and no equation follows it; {hint}"
        raise InputError(f"{statement.place}: {cause}")
