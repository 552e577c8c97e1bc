"""Go through a script's statements, and work out the values that they plainly give.

Nothing is run. A statement that is not followed makes all that it may change Unknown, which is
an error only if the model turns out to need it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.formats.scripts.algebra import Matrix
from mcp_ilp.formats.scripts.blocks import Blocks
from mcp_ilp.formats.scripts.declarations import declare
from mcp_ilp.formats.scripts.effects import assignment_signs, effects, names_in
from mcp_ilp.formats.scripts.expressions import Expression
from mcp_ilp.formats.scripts.functions import MODELS
from mcp_ilp.formats.scripts.indexing import index_into
from mcp_ilp.formats.scripts.languages import MATHEMATICA, MATLAB, PYTHON, Statement
from mcp_ilp.formats.scripts.objects import Model, NotFollowed, Unknown, unknown_of, with_field
from mcp_ilp.formats.scripts.variables import Variables
from mcp_ilp.problem.equations.tokens import END, Token

_IN_BLOCK = "it stands in a loop, a condition or a function"
_OPAQUE = "it may define or change any variable; remove it if it does not"
_EQUALS, _OPEN, _CLOSE = (Token("sign", sign) for sign in "=()")


class Script:
    def __init__(self, variables: Variables, prompted: Collection[int]) -> None:
        """`prompted` are the lines that were typed at a prompt."""
        self.variables, self.prompted, self.blocks = variables, prompted, Blocks()
        self.skipped: list[int] = []  # lines
        self.printed: set[str] = set()  # the variables whose values a program showed

    def follow(self, statements: Iterable[Statement]) -> None:
        previous = None
        for each in statements:
            try:
                if (place := self.blocks.place_of(each)) == "end":
                    break
                if place == "function":
                    self._define(each)
                elif place == "block":
                    self._skip(each, Unknown(each.line, _IN_BLOCK))
                elif self._is_echo(each, previous):
                    self.skipped.append(each.line)
                else:
                    self._take(each)
            except LimitError as error:
                raise LimitError(f"line {each.line}: {error}") from None
            previous = each

    def _is_echo(self, statement: Statement, previous: Statement | None) -> bool:
        """Whether it only shows, rounded, what the code has made. Octave prints k = 0.3333."""
        name, *rest = statement.tokens
        if statement.is_printed:
            is_known = isinstance(self.variables.values.get(name.text), Matrix | Model)
            return is_known and name.text not in self.printed
        if (
            previous is None
            or previous.line not in self.prompted
            or statement.line in self.prompted
        ):
            return False
        is_number = [token.kind for token in rest if token.text != "-"] == ["sign", "number"]
        return is_number and previous.tokens[:2] in ([name], [name, _EQUALS])

    def _define(self, statement: Statement) -> None:
        self.skipped.append(statement.line)
        if statement.language is PYTHON:
            self.blocks.add_to_function(statement, self.variables.modules)
            function = Unknown(statement.line, _IN_BLOCK, is_result=True)
            self.variables.values[self.blocks.function] = function

    def _take(self, statement: Statement) -> None:
        try:
            if not declare(statement, self.variables):
                self._assign(statement)
        except RecursionError:
            self._skip(statement, Unknown(statement.line, "it is nested too deeply"))
        except InputError as error:
            self._skip(statement, unknown_of(error, statement.line))

    def _skip(self, statement: Statement, unknown: Unknown) -> None:
        variables, names, line = self.variables, names_in(statement.tokens), statement.line
        self.skipped.append(line)
        found = effects(statement, variables.values, variables.modules, self.blocks.functions)
        reached, is_changing = self.blocks.reach(names)
        changed = found.changed | set(filter(variables.is_mutable, found.passed))
        if is_changing:
            changed |= {*filter(variables.holder, reached), *filter(variables.is_mutable, names)}
        changed |= {name for name in found.assigned if variables.holder(name) not in (None, name)}
        for name in changed:
            variables.spoil(name, unknown)
            variables.spoil_aliases(name, line)
        if found.is_opaque:
            variables.forget(Unknown(line, _OPAQUE))
        self._find_models(statement)
        shared = names | reached if statement.language is PYTHON and not found.is_new else ()
        variables.algebra.charge(len(reached) + len(shared) * len(found.assigned))
        for name in found.assigned - changed:
            variables.assign(name, replace(unknown, is_result=found.is_result), line, shared)

    def _find_models(self, statement: Statement) -> None:
        """As in step(ss(A, B, C, D, 0.1)), which says that A is in discrete time."""
        tokens, variables = statement.tokens, self.variables
        for place, token in enumerate(tokens[:-2]):
            if token.text.rpartition(".")[2] in MODELS and tokens[place + 1] == _OPEN:
                variables.algebra.charge(len(tokens))
                try:
                    found, _ = self._parser(statement, tokens[place:]).primary()
                except InputError as error:
                    A = variables.values.get(tokens[place + 2].text)
                    found = Model(statement.line, {"A": A, "E": unknown_of(error, statement.line)})
                if isinstance(found, Model):
                    variables.models.append(found)

    def _parser(self, statement: Statement, tokens: list[Token]) -> Expression:
        return Expression(statement._replace(tokens=tokens), self.variables)

    def _assign(self, statement: Statement) -> None:
        """A matrix that stands alone is named after its line."""
        tokens, own = statement.tokens, Token("name", f"line{statement.line}")
        if statement.is_printed and tokens[0].text == "ans":
            return self._take(statement._replace(tokens=[own, *tokens[1:]]))
        if not (signs := assignment_signs(tokens)):
            if tokens[0].text not in ("[", "array", "matrix", "Matrix", "np.array"):
                raise InputError("it is a command or a call that may change its arguments")
            return self._take(statement._replace(tokens=[own, _EQUALS, *tokens]))
        left, sign, right = tokens[: signs[0]], tokens[signs[0]].text, tokens[signs[0] + 1 :]
        if statement.fault or not left or left[0].kind != "name" or sign == ":=":
            raise InputError(statement.fault or "this kind of assignment is not followed")
        if sign != "=":
            right = [*left, Token("sign", sign[:-1]), _OPEN, *right, _CLOSE]
        if _is_prose(left, right):
            left = left[-1:]
        parser, name = self._parser(statement, right), left[0].text
        value = parser.whole()
        self.variables.note_sources(name, parser.reads + ([name] if left[1:] else []))
        if len(left) == 1:
            if sign != "=":
                self.variables.spoil_aliases(name, statement.line)
            is_new = sign == "=" and isinstance(value, Matrix) and not value.is_view
            return self._set(statement, name, value, () if is_new else names_in(right))
        if statement.language is not MATHEMATICA and left[1].text in ("(", "["):
            return self._set_part(statement, left, value)
        names = [token.text for token in left[::2] if token.kind == "name"]
        is_list = {token.text for token in left[1::2]} == {","} and len(names) == len(left[::2])
        if not (is_list and isinstance(value, list) and len(value) == len(names)):
            raise InputError("this kind of assignment is not followed")
        self.variables.algebra.charge(len(names) * len(right))
        for name, each in zip(names, value, strict=True):
            self._set(statement, name, each, names_in(right))
        return None

    def _set(self, statement: Statement, name: str, value: Any, shared: Collection[str]) -> None:
        variables, line = self.variables, statement.line
        if (holder := variables.holder(name)) is not None and holder != name:
            if not isinstance(old := variables.known(holder), Model):
                raise InputError(f"{name} is not followed")
            name, value = holder, with_field(old, name[len(holder) + 1 :], value)
            variables.algebra.charge(len(variables.models))
            variables.models = [each for each in variables.models if each is not old]
            variables.spoil_aliases(name, line, Model)
        if statement.language is MATHEMATICA and name in variables.free:
            variables.forget(
                Unknown(line, f"it gives {name} a value after that was used; move it up")
            )
        variables.assign(name, value, line, shared if statement.language is PYTHON else ())
        self.printed.discard(name)
        if statement.is_printed:
            self.printed.add(name)
        if isinstance(value, Model):
            variables.models.append(value)

    def _set_part(self, statement: Statement, left: list[Token], value: Any) -> None:
        """As in A(2, 3) = 1. In MATLAB that also makes a matrix, or a larger one."""
        variables, name, is_matlab = self.variables, left[0].text, statement.language is MATLAB
        if variables.holder(name) is None and variables.opaque:
            raise NotFollowed(variables.opaque)
        if variables.holder(name) is None and is_matlab:
            variables.assign(name, Matrix((0, 0), {}), statement.line)
        old = variables.known(name)
        if not isinstance(old, Matrix) or left[1].text != ("(" if is_matlab else "["):
            raise InputError("only a part of a matrix or an array can be assigned")
        parser = self._parser(statement, left[2:])
        old, part = parser.operand(old), parser.operand(value, may_be_list=True)
        index = index_into(parser, old, may_grow=is_matlab)
        parser.expect(END)
        variables.spoil_aliases(name, statement.line)
        variables.values[name] = variables.algebra.with_part(old, index.rows, index.columns, part)


def _is_prose(left: list[Token], right: list[Token]) -> bool:
    """As in "Let A = [0 1; 0 0]"."""
    words = [token.text.lower() for token in left if token.kind == "name"]
    is_named = len(words) == len(left) > 1 and words[-2] in (
        "let",
        "and",
        "where",
        "with",
        "matrix",
    )
    return is_named and right[:1] == [Token("sign", "[")]
