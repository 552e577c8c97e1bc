"""Go through a script's statements, and work out the values that they plainly give.

Nothing is run. A statement that is not followed makes all that it may change Unknown, which is
an error only if the model turns out to need it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import sympy

from mcp_ilp.errors import InputError, LimitError
from mcp_ilp.formats.scripts.algebra import Matrix, scalar
from mcp_ilp.formats.scripts.effects import assignment_signs, effects, names_in
from mcp_ilp.formats.scripts.expressions import Expression
from mcp_ilp.formats.scripts.functions import MODELS
from mcp_ilp.formats.scripts.languages import MATHEMATICA, MATLAB, PYTHON, Statement
from mcp_ilp.formats.scripts.objects import Model, NotFollowed, Unknown, unknown_of, with_field
from mcp_ilp.formats.scripts.variables import LIBRARIES, Variables
from mcp_ilp.problem.equations.tokens import END, Token

_BLOCKS = {
    MATLAB.name: {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"},
    PYTHON.name: {
        "if",
        "elif",
        "else",
        "for",
        "while",
        "with",
        "try",
        "except",
        "finally",
        "match",
    },
    MATHEMATICA.name: set(),
}
_ENDS = {"end", "endif", "endfor", "endwhile", "endswitch", "endfunction", "end_try_catch", "until"}
_IN_BLOCK = "it stands in a loop, a condition or a function"
_OPAQUE = "it may define or change any variable; remove it if it does not"


class Script:
    def __init__(self, variables: Variables, is_transcript: bool) -> None:
        self.variables, self.is_transcript = variables, is_transcript
        self.models: list[Model] = []  # all that were made, in their last form
        self.skipped: list[int] = []  # lines
        self.printed: set[str] = set()  # the variables whose values a program showed
        self._blocks: list[tuple[str, int]] = []  # those that are open: a keyword and an indent
        self._function = ""  # the name of Python's function that is being defined
        self._reaches: dict[str, set[str]] = {}  # what each such function may change, if anything
        self._mentions: dict[str, set[str]] = {}
        self._may_have_ended = False

    def follow(self, statements: Iterable[Statement]) -> None:
        previous: list[Token] = []
        for each in statements:
            is_echo = self.is_transcript and _is_echo(each.tokens, previous)
            if each.tokens == [Token("name", "return")] and not self._blocks:
                break
            try:
                if self._is_in_block(each):
                    self._skip_in_block(each)
                elif not is_echo:
                    self._take(each)
            except LimitError as error:
                raise LimitError(f"line {each.line}: {error}") from None
            previous = each.tokens

    def _is_in_block(self, statement: Statement) -> bool:
        word, language = statement.tokens[0].text, statement.language
        is_keyword = statement.tokens[0].kind == "name" and statement.tokens[1:2] != [
            Token("sign", "=")
        ]
        while (
            language is PYTHON
            and self._blocks
            and statement.indent <= self._blocks[-1][1]
            and statement.line not in self.skipped[-1:]
        ):
            self._blocks.pop()
        was_open = bool(self._blocks)
        if language is MATLAB and word in _ENDS and self._blocks:
            self._blocks.pop()
        elif is_keyword and word in (*_BLOCKS[language.name], "function", "def", "class"):
            if word in ("def", "class") and not self._in_function():
                self._function = "".join(token.text for token in statement.tokens[1:2])
                self._mentions[self._function] = set()
            self._blocks.append((word, statement.indent))
        return was_open or bool(self._blocks) or self._may_have_ended

    def _in_function(self) -> bool:
        self.variables.algebra.charge(len(self._blocks))
        return any(word in ("function", "def", "class") for word, _ in self._blocks)

    def _skip_in_block(self, statement: Statement) -> None:
        """A function's own variables are not the script's, but in Python it can reach those."""
        word = statement.tokens[0].text
        if not self._in_function():
            self._may_have_ended |= word == "return"
            if word not in _ENDS:
                self._skip(statement, Unknown(statement.line, _IN_BLOCK))
            return
        self.skipped.append(statement.line)
        if statement.language is PYTHON:
            if word in ("def", "class"):
                self.variables.assign(
                    self._function, Unknown(statement.line, _IN_BLOCK, True), statement.line
                )
            found = effects(statement, (), self._harmless())
            names = names_in(statement.tokens)
            self._mentions[self._function] |= names
            if found.changed or found.passed or found.is_opaque or word == "global":
                self._reaches[self._function] = self._mentions[self._function]

    def _harmless(self) -> frozenset[str]:
        self.variables.algebra.charge(len(self._mentions) + len(self.variables.modules))
        return self.variables.harmless() | (self._mentions.keys() - self._reaches.keys())

    def _take(self, statement: Statement) -> None:
        try:
            if not self._declare(statement):
                self._assign(statement)
        except (InputError, RecursionError) as error:
            cause = (
                error if isinstance(error, InputError) else InputError("it is nested too deeply")
            )
            self._skip(statement, unknown_of(cause, statement.line))

    def _skip(self, statement: Statement, unknown: Unknown) -> None:
        variables, names = self.variables, names_in(statement.tokens)
        self.skipped.append(statement.line)
        found = effects(statement, variables.values, self._harmless())
        called = {name for name in names if name in self._reaches}
        reached = {name for function in called for name in self._reaches[function]}
        changed = found.changed | {x for x in reached if variables.holder(x)}
        changed |= set(filter(variables.is_mutable, names if called else found.passed))
        changed |= {name for name in found.assigned if variables.holder(name) not in (None, name)}
        for name in changed:
            variables.spoil(name, unknown)
            variables.spoil_aliases(name, statement.line)
        if found.is_opaque:
            variables.forget(Unknown(statement.line, _OPAQUE))
        self._find_models(statement)
        shared = names if statement.language is PYTHON and not found.is_result else ()
        for name in found.assigned - changed:
            variables.algebra.charge(len(shared))
            variables.assign(
                name, replace(unknown, is_result=found.is_result), statement.line, shared
            )

    def _find_models(self, statement: Statement) -> None:
        """As in step(ss(A, B, C, D, 0.1)), which says that A is in discrete time."""
        tokens = statement.tokens
        for place, token in enumerate(tokens[:-2]):
            if token.text.rpartition(".")[2] in MODELS and tokens[place + 1].text == "(":
                self.variables.algebra.charge(len(tokens))
                try:
                    found = Expression(
                        statement._replace(tokens=tokens[place:]), self.variables
                    ).primary()[0]
                except InputError as error:
                    first = self.variables.values.get(tokens[place + 2].text)
                    found = Model(
                        statement.line, {"A": first, "E": unknown_of(error, statement.line)}
                    )
                if isinstance(found, Model):
                    self.models.append(found)

    def _declare(self, statement: Statement) -> bool:
        """Whether it was syms, clear or an import."""
        variables, (first, *rest) = self.variables, statement.tokens
        words = [token.text for token in rest if token.text != ","]
        are_names = all(token.kind == "name" or token.text == "," for token in rest)
        if statement.language is PYTHON and first.text in ("import", "from"):
            return self._import(first.text, words)
        if statement.language is not MATLAB or first.text not in ("syms", "clear", "clearvars"):
            return False
        if not are_names and first.text != "syms":
            raise InputError(f"this form of {first.text} is not followed")
        if first.text == "syms":
            if not are_names or "pi" in words:
                for name in names_in(rest):
                    variables.assign(
                        name,
                        Unknown(statement.line, "only plain names are followed in syms"),
                        statement.line,
                    )
                return True
            for name in set(words) - {"real", "positive", "integer", "rational", "clear"}:
                variables.assign(name, scalar(sympy.Symbol(name)), statement.line)
        elif not words or words[0] in ("all", "variables"):
            variables.values, variables.lines, variables.opaque, self.models = {}, {}, None, []
        else:
            for name in words:
                variables.assign(name, None, statement.line)
                del variables.values[name]
        return True

    def _import(self, keyword: str, words: list[str]) -> bool:
        """Whether it is one from the usual libraries. Any other may bring any value."""
        prefix = f"{words[0]}." if keyword == "from" and words else ""
        names = [word for word in words[2 if prefix else 0 :] if word not in "()"]
        modules = {name: prefix + name for name in names if name != "as"}
        for place in (k for k, word in enumerate(names[1:-1], 1) if word == "as"):
            modules[names[place + 1]] = modules.pop(names[place - 1], "")
        if any(module.partition(".")[0] not in LIBRARIES for module in modules.values()):
            raise InputError("what it imports is not read")
        if modules.pop("*", None) and prefix.startswith(("numpy", "sympy", "pylab")):
            self.variables.starred = "sympy" if prefix.startswith("sympy") else "numpy"
        self.variables.modules |= modules
        return True

    def _assign(self, statement: Statement) -> None:
        tokens, variables = statement.tokens, self.variables
        if not (signs := assignment_signs(tokens)):
            return self._show(statement)
        left, sign, right = tokens[: signs[0]], tokens[signs[0]].text, tokens[signs[0] + 1 :]
        names = [token.text for token in left[::2] if token.kind == "name"]
        if statement.is_printed and names == ["ans"]:
            return self._show(statement._replace(tokens=right))
        if (
            statement.is_printed
            and names[0] not in self.printed
            and isinstance(variables.values.get(names[0]), Matrix | Model)
        ):
            return None  # it only shows, rounded, what the code has made
        if statement.fault or not names or sign in (":=", "xor="):
            raise InputError(statement.fault or "this kind of assignment is not followed")
        if sign != "=":
            right = [
                *left,
                Token("sign", sign[:-1]),
                Token("sign", "("),
                *right,
                Token("sign", ")"),
            ]
        value = Expression(statement._replace(tokens=right), variables).whole()
        if len(left) == 1:
            if sign != "=" and statement.language is PYTHON:
                variables.spoil_aliases(names[0], statement.line)
            is_new = sign == "=" and isinstance(value, Matrix) and not value.is_view
            return self._set(statement, names[0], value, () if is_new else names_in(right))
        if statement.language is not MATHEMATICA and left[1].text in ("(", "["):
            return self._set_part(statement._replace(tokens=left), value)
        is_list = all(token.text == "," for token in left[1::2]) and len(names) == len(left[::2])
        if not (is_list and isinstance(value, list) and len(value) == len(names)):
            raise InputError("this kind of assignment is not followed")
        for name, each in zip(names, value, strict=True):
            self._set(statement, name, each, names_in(right))
        return None

    def _show(self, statement: Statement) -> None:
        """A matrix that stands alone is named after its line."""
        if statement.fault:
            self.variables.assign(
                f"line{statement.line}", Unknown(statement.line, statement.fault), statement.line
            )
        elif (
            statement.tokens[0].text in ("[", "array", "matrix", "Matrix", "np.array")
            or statement.is_printed
        ):
            name = Token("name", f"line{statement.line}")
            self._take(statement._replace(tokens=[name, Token("sign", "="), *statement.tokens]))
        else:
            raise InputError("it assigns nothing")

    def _set(self, statement: Statement, name: str, value: Any, shared: Collection[str]) -> None:
        variables, holder = self.variables, self.variables.holder(name)
        if holder not in (None, name):
            old = variables.values[holder]
            if isinstance(old, Unknown):
                raise NotFollowed(old)
            if not isinstance(old, Model):
                raise InputError(f"{name} is not followed")
            name, value = holder or "", with_field(old, name[len(holder or "") + 1 :], value)
            self.models = [each for each in self.models if each is not old]
            variables.spoil_aliases(name, statement.line)
        if statement.language is MATHEMATICA and name in variables.free:
            cause = f"it gives {name} a value after that was used; move it up"
            variables.values = dict.fromkeys(variables.values, Unknown(statement.line, cause))
            variables.free.clear()
        variables.algebra.charge(len(statement.tokens))
        variables.assign(
            name, value, statement.line, shared if statement.language is PYTHON else ()
        )
        self.printed.discard(name)
        if statement.is_printed:
            self.printed.add(name)
        if isinstance(value, Model):
            self.models.append(value)

    def _set_part(self, target: Statement, value: Any) -> None:
        """As in A(2, 3) = 1."""
        variables, name, is_matlab = (
            self.variables,
            target.tokens[0].text,
            target.language is MATLAB,
        )
        old, attributes = variables.variable(name) or (
            Matrix((0, 0), {}) if is_matlab else None,
            [],
        )
        if isinstance(
            old := old if name in variables.values or not variables.opaque else variables.opaque,
            Unknown,
        ):
            raise NotFollowed(old)
        if not isinstance(old, Matrix) or attributes or target.tokens[1].text != "[("[is_matlab]:
            raise InputError("only a part of a matrix or an array can be assigned")
        parser = Expression(target._replace(tokens=target.tokens[2:]), variables)
        old = replace(old, axes=2, is_array=False, is_float=True) if is_matlab else old
        rows, columns, _ = parser.index(old, may_grow=is_matlab)
        parser.expect(END)
        new = variables.algebra.with_part(
            old, rows, columns, parser.operand(value, may_be_list=True)
        )
        variables.spoil_aliases(name, target.line)
        variables.values[name] = new


def _is_echo(tokens: list[Token], previous: list[Token]) -> bool:
    """Octave answers k = 1/3 with k = 0.3333."""
    is_number = tokens[-1].kind == "number" and [x.text for x in tokens[1:-1]] in (
        ["="],
        ["=", "-"],
    )
    return is_number and previous[:2] == tokens[:2] and "." in tokens[-1].text
