"""From tokens to a matrix, a list, a text or a model, by recursive descent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.formats.scripts.algebra import Matrix, scalar
from mcp_ilp.formats.scripts.functions import MODELS, SIZES, TABLES, Call, as_matrix
from mcp_ilp.formats.scripts.indexing import index_into
from mcp_ilp.formats.scripts.languages import (
    CLOSING,
    MATHEMATICA,
    MATLAB,
    OPENING,
    PYTHON,
    Statement,
    statements,
)
from mcp_ilp.formats.scripts.objects import FIELDS, Model, unknown_of
from mcp_ilp.formats.scripts.variables import Variables
from mcp_ilp.problem.equations.parser import Cursor, number_of
from mcp_ilp.problem.equations.tokens import END, Token
from mcp_ilp.problem.values import Value

_METHODS = {"transpose", "inv", "copy", "reshape", "dot"}


class Expression(Cursor):
    def __init__(self, statement: Statement, names: Variables) -> None:
        super().__init__(statement.tokens)
        self.line, self.language, self.names = statement.line, statement.language, names
        self.algebra = names.algebra
        self.reads: list[str] = []  # the variables whose entries it uses
        self.last: int | None = None  # what `end` stands for

    def whole(self) -> Any:
        values = [self.range()]
        while self.language is PYTHON and self.take(","):
            values.append(self.range())
        while self.language is MATHEMATICA and self.take("//"):
            values = [self.call(self.next().text, values, {})]
        self.expect(END)
        return values if values[1:] else values[0]

    def range(self) -> Any:
        parts = [self.sum()]
        while self.language is MATLAB and len(parts) < 3 and self.take(":"):
            parts.append(self.sum())
        if len(parts) == 1:
            return parts[0]
        first, *step, last = map(self.integer, parts)
        if step == [0]:
            raise InputError("a range has the step 0")
        stride = step[0] if step else 1
        self.algebra.charge(abs((last - first) // stride))
        numbers = range(first, last + (1 if stride > 0 else -1), stride)
        return Matrix((1, len(numbers)), {(0, k): x for k, x in enumerate(numbers) if x})

    def sum(self) -> Any:
        value = self.product()
        while sign := self.take("+", "-"):
            value = self.operation(sign, value, self.product())
        return value

    def product(self) -> Any:
        value = self.signed(self.power)
        while sign := self.take("*", "/", "\\", ".*", "./", "@"):
            value = self.operation(sign, value, self.signed(self.power))
        return value

    def signed(self, rule: Callable[[], Any]) -> Any:
        is_negative = False
        while sign := self.take("+", "-"):
            is_negative ^= sign == "-"
        if not is_negative:
            return rule()
        matrix = self.operand(rule())
        return self.algebra.made(matrix, matrix.shape, {at: -x for at, x in matrix.cells.items()})

    def power(self) -> Any:
        """Powers group from the left in MATLAB, and elsewhere from the right."""
        value, is_matlab = self.postfix(), self.language is MATLAB
        while sign := self.take("^", ".^", *(("'", ".'") if is_matlab else ())):
            if "^" in sign:
                exponent = self.nested(
                    lambda: self.signed(self.postfix if is_matlab else self.power)
                )
                value = self.operation(sign, value, exponent)
            else:
                value = self.transposed(self.operand(value), conjugate=sign == "'")
        return value

    def postfix(self) -> Any:
        value, attributes = self.primary()
        while True:
            for name in attributes:
                value = self.attribute(value, name)
            if self.language is PYTHON and self.take("."):
                attributes = self.next().text.split(".")
            elif self.take("(" if self.language is MATLAB else "["):
                matrix, attributes = self.subscripted(value), []
                value = self.nested(partial(index_into, self, matrix)).part_of(matrix, self.algebra)
            else:
                return value

    def subscripted(self, value: Any) -> Matrix:
        """A part of a list is a list, so only its single numbers are taken, as in A.shape[0]."""
        matrix, ahead = (
            self.operand(value, may_be_list=True),
            self.tokens[self.place : self.place + 2],
        )
        is_single = [token.kind for token in ahead] == ["number", "sign"] and ahead[1].text == "]"
        if isinstance(value, list) and not (matrix.axes == 1 and is_single):
            raise InputError("this index into a list is not followed; make it an array")
        return matrix

    def primary(self) -> tuple[Any, list[str]]:
        """A value, and the attributes that its name goes on with."""
        token = self.next()
        if token.kind == "number":
            if token.text[-1] in "ij":
                return scalar(sympy.I * self.algebra.formula(_number(token.text[:-1]))), []
            return scalar(_number(token.text)), []
        if token.kind == "string":
            return token.text, []
        if token.kind == "name":
            return self.name(token.text)
        if token.text == "[" and self.language is MATLAB:
            return self.nested(self.rows), []
        if token.text in ("(", "[") or (token.text == "{" and self.language is MATLAB):
            items = self.nested(lambda: self.items(CLOSING[OPENING.index(token.text)]))
            is_alone = (
                token.text == "(" and len(items) == 1 and self.tokens[self.place - 2].text != ","
            )
            if token.text == "(" and not is_alone and self.language is not PYTHON:
                raise InputError("round brackets hold a list")
            return items[0] if is_alone else items, []
        self.refuse(self.tokens[max(self.place - 2, 0)], token)

    def name(self, path: str) -> tuple[Any, list[str]]:
        if path == "end" and self.last is not None:
            return scalar(self.last), []
        if (holder := self.names.holder(path)) is not None:
            value, attributes = self.names.known(holder), path[len(holder) :].split(".")[1:]
            self.reads += [] if attributes == ["shape"] else [holder]
            return replace(value, is_view=True) if isinstance(value, Matrix) else value, attributes
        if not self.take("("):
            return self.names.undefined(path, self.language), []
        (_, name), count = self.function(path), len(self.reads)
        value = self.call(path, *self.nested(lambda: self.arguments(name)))
        if name in SIZES:
            del self.reads[count:]
        return value, []

    def function(self, path: str) -> tuple[str, str]:
        library, name = self.names.library(path, self.language), path.rpartition(".")[2]
        if library is None or (name not in TABLES[library] and name not in MODELS):
            raise InputError(f"{path[:40]} is no variable, nor a function that is followed")
        return library, name

    def call(self, path: str, arguments: list[Any], options: dict[str, Any]) -> Any:
        library, name = self.function(path)
        if self.language is PYTHON and name in ("matrix", "mat", "ss", "StateSpace"):
            arguments = [self.in_text(x) if isinstance(x, str) else x for x in arguments]
        found = Call(self.algebra, library, name, arguments, options, self.line).result()
        return self.operand(found) if isinstance(found, Matrix) else found

    def in_text(self, text: str) -> Any:
        """As in np.matrix("0 1; -2 -3")."""
        if not set(text) <= set("0123456789+-.e,; []"):
            raise InputError("a matrix in quotes must hold plain numbers")
        statement, *_ = statements(f"[{text}]", MATLAB, self.line)
        return replace(Expression(statement, self.names).whole(), is_float=False)

    def arguments(self, owner: str) -> tuple[list[Any], dict[str, Any]]:
        arguments, options = [], {}
        while not self.take(")"):
            key = self.tokens[self.place]
            if key.kind == "name" and self.tokens[self.place + 1].text in ("=", "->"):
                self.place += 2
                is_type = key.text == "dtype"
                options[key.text] = self.next().text.rpartition(".")[2] if is_type else self.range()
            else:
                arguments.append(self.or_unknown() if owner in MODELS else self.range())
            if self.tokens[self.place].text != ")":
                self.expect(Token("sign", ","))
        return arguments, options

    def or_unknown(self) -> Any:
        start, depth = self.place, self.depth
        try:
            return self.range()
        except InputError as error:
            self.place, self.depth, inside = start, depth, 0
            while (token := self.next()).kind != "sign" or inside or token.text not in ",)":
                inside += token.kind == "sign" and (token.text in OPENING) - (token.text in CLOSING)
            self.place -= 1
            self.algebra.charge(self.place - start)
            return unknown_of(error, self.line)

    def items(self, closing: str) -> list[Any]:
        items: list[Any] = [*map(scalar, self.numbers())]
        while not self.take(closing):
            if not (self.language is MATLAB and self.take(";")):
                items.append(self.range())
            if (
                self.tokens[self.place].text not in (closing, ";")
                and self.tokens[self.place - 1].text != ";"
            ):
                self.expect(Token("sign", ","))
        return items

    def rows(self) -> Any:
        rows: list[list[Any]] = [[]]
        while not self.take("]"):
            if self.take(";"):
                rows.append([])
                continue
            if numbers := self.numbers():
                cells = {(0, column): x for column, x in enumerate(numbers) if x}
                rows[-1].append(Matrix((1, len(numbers)), cells))
                continue
            rows[-1].append(self.range())
            if self.tokens[self.place].text not in ("]", ";"):
                self.expect(Token("sign", ","))
        if (entries := [x for row in rows for x in row]) and all(
            isinstance(x, str) for x in entries
        ):
            return entries
        blocks = ([*map(self.operand, row)] for row in rows if row)
        return self.operand(self.algebra.from_blocks(blocks))

    def numbers(self) -> list[Value]:
        """Those of a long row, if one comes next."""
        if self.tokens[self.place].kind != "row":
            return []
        words = self.next().text.replace(",", " ").split()
        return [int(word) if word.lstrip("+-").isdigit() else float(word) for word in words]

    def attribute(self, value: Any, name: str) -> Any:
        if isinstance(value, Model) and (field := FIELDS.get(name.lower())) in value.fields:
            found = value.fields[field or ""]
            return (
                found
                if self.language is MATLAB
                else replace(self.operand(found, True), is_array=True, is_view=True)
            )
        if self.language is PYTHON and isinstance(value, Matrix):
            if name == "T":
                return self.transposed(value, conjugate=False)
            if name == "shape":
                return [scalar(size) for size in value.shape[2 - value.axes :]]
            if name in _METHODS and self.take("(") and (name != "dot" or value.is_array):
                arguments, options = self.nested(lambda: self.arguments(name))
                return Call(
                    self.algebra, "numpy", name, [value, *arguments], options, self.line
                ).result()
        raise InputError(f".{name[:40]} is not followed")

    def operation(self, sign: str, first: Any, second: Any) -> Matrix:
        algebra, left, right = self.algebra, self.operand(first), self.operand(second)
        if sign == "@":
            return algebra.product(left, right)
        if sign == "\\":
            if left.is_scalar:
                return algebra.entrywise("/", right, left)
            return algebra.product(algebra.inverse(left), right)
        are_both = not (left.is_scalar or right.is_scalar)
        if self.language is MATHEMATICA and are_both and sign not in "+-":
            raise InputError(f"{sign} goes entry by entry here; the product of matrices is A.B")
        if (left.is_array and right.is_array) or sign[0] in ".+-":
            return algebra.entrywise(sign[-1], left, right)
        if sign == "*" and are_both:
            return algebra.product(left, right)
        if sign == "/" and not right.is_scalar and self.language is MATLAB:
            return algebra.product(left, algebra.inverse(right))
        if sign == "^" and not (left.is_scalar and right.is_scalar):
            if not self.algebra.entry(right).is_Integer:
                raise InputError("this power of a matrix is not followed; a transpose is A' or A.T")
            count = self.integer(right)
            base = power = algebra.inverse(left) if count < 0 else left
            if not 0 < abs(count) <= 100:
                raise InputError("this power of a matrix is not followed")
            for _ in range(abs(count) - 1):
                power = algebra.product(power, base)
            return power
        if sign == "/" and not right.is_scalar:
            raise InputError("a division by a matrix is not followed")
        return algebra.entrywise(sign, left, right)

    def transposed(self, matrix: Matrix, conjugate: bool) -> Matrix:
        """Free parameters count as real."""
        self.algebra.charge(len(matrix.cells))
        terms = self.algebra.terms
        formulas = [x for x in matrix.cells.values() if isinstance(x, sympy.Expr) and conjugate]
        inside = (terms.terms[x].arguments for x in terms.symbols_in(formulas) if x in terms.terms)
        if any(each.has(sympy.I) for arguments in inside for each in arguments):
            raise InputError("the conjugate of a function of a complex number is not followed")
        if any(each.has(sympy.I) for each in formulas):
            matrix = self.algebra.mapped(lambda x: x.xreplace({sympy.I: -sympy.I}), matrix, True)
        return matrix.T

    def operand(self, value: Any, may_be_list: bool = False) -> Matrix:
        if isinstance(value, list) and self.language is not MATHEMATICA and not may_be_list:
            raise InputError("arithmetic on a list is not followed; make it an array")
        matrix = as_matrix(self.algebra, value)
        if self.language is MATLAB and matrix.is_array:
            return Matrix(matrix.shape, matrix.cells)
        return matrix

    def integer(self, value: Any) -> int:
        if not (matrix := self.operand(value)).is_scalar:
            raise InputError("a matrix stands where a whole number must")
        return self.algebra.integers(matrix)[0]

    def next(self) -> Token:
        if (token := self.tokens[self.place]) == END:
            raise InputError("the statement ends too soon")
        self.place += 1
        return token

    def refuse(self, last: Token, found: Token) -> NoReturn:
        if found.text in ("...", "\u2026"):
            raise InputError("some entries are left out; print all of them, as A.tolist() does")
        if last is found or self.language is MATHEMATICA:  # whose brackets are spelt otherwise here
            raise InputError(f"{found.text[:40]!r} is not followed there")
        super().refuse(last, found)


def _number(text: str) -> Value:
    return int(text) if text.isdigit() and len(text) < 16 else number_of(text)
