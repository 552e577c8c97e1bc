"""Any system as an equation file that reads back with the same matrices and names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

import numpy as np
import sympy

from mcp_ilp.problem.arrays import Mask
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import SMOOTH
from mcp_ilp.problem.equations.lines import KEYWORDS, closest_keyword
from mcp_ilp.problem.equations.terms_in_values import TermsInValues
from mcp_ilp.problem.equations.tokens import normalised
from mcp_ilp.problem.equations.writing import Plain, as_name, backquoted, decimal_of
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.time_steps import UNKNOWN, Step
from mcp_ilp.problem.usable import Model
from mcp_ilp.problem.values import Value, Values, as_fraction, is_formula, is_usable
from mcp_ilp.words import WIDTH, listed, printable

_TYPED = {*SMOOTH, "abs", "sign", "root", "power", "pi"}  # the terms that the parser can make
Product = tuple[bool, str]  # whether it is subtracted, and its text


class Printable(Model, Protocol):
    forbidden_mask: Mask
    dt: Step

    @property
    def n(self) -> int: ...
    @property
    def input_names(self) -> Names: ...
    @property
    def output_names(self) -> Names: ...


def equation_file(system: Printable) -> str:
    return "".join(f"{line}\n" for line in _File(system).lines())


class _File(Plain):
    """States, inputs and parameters share the names of a file, so a later namesake gives way."""

    def __init__(self, system: Printable) -> None:
        super().__init__()
        self.system = system
        self.known = TermsInValues([matrix for matrix in system.values if matrix is not None])
        symbols = self._symbols()
        self.taken = {"pi"} if self.known.terms.pi in symbols else set[str]()
        self.renamed: list[str] = []
        self.bases = _derivatives_among_states(system)
        self.declared = system.n - len(self.bases)
        self.states = [self.new_name(name, "state") for name in system.states[: self.declared]]
        for base in self.bases:
            self.states.append(f"{self.states[base]}'")
        self.inputs = [self.new_name(name, "input") for name in system.input_names]
        free = sorted((x for x in symbols if not self._is_typed(x)), key=str)
        self.parameters = {x: self.new_name(x.name, "parameter") for x in free}
        self.unknowns: list[str] = []  # which stand for nonzeros without a value

    def lines(self) -> Iterator[str]:
        system, (A, F, B, C) = self.system, self.system.values
        mark = "'" if system.dt is None else "[k+1]"
        now = "" if system.dt is None else "[k]"
        left = self.rows(F, [name + mark for name in self.states])
        right = self.rows(A, [name + now for name in self.states])
        for row, products in enumerate(self.rows(B, [name + now for name in self.inputs])):
            right[row] += products
        outputs = self.rows(C, [name + now for name in self.states])

        yield from (f"# {printable(remark)}" for remark in self.remarks())
        yield from _declaration("states", self.states[: self.declared])
        yield from _declaration("parameters", [*self.parameters.values(), *self.unknowns])
        yield from _declaration("inputs", self.inputs)
        for name, products in zip(system.output_names, outputs, strict=True):
            yield f"outputs: {as_name(printable(name))} = {_sum(products)}"
        if system.dt is not None:
            yield f"dt: {UNKNOWN if system.dt is True else repr(system.dt)}"
        yield ""
        labels = [f"{_label(name)}:" for name in system.equations]
        width = min(max(map(len, labels)), 16)
        for row, label in enumerate(labels[len(self.bases) :], len(self.bases)):
            end = "  forbidden" if system.forbidden_mask[row] else ""
            yield f"{label:{width}} {_sum(left[row])} = {_sum(right[row])}{end}"

    def remarks(self) -> Iterator[str]:
        yield from (*self.system.notes, *self.system.assumptions)
        if self.renamed:
            yield f"renamed, to keep names apart: {listed(self.renamed)}"
        if self.unknowns:
            yield f"nonzeros without a value are now free parameters: {listed(self.unknowns)}"

    def new_name(self, name: str, role: str) -> str:
        new = printable(name)
        while normalised(new) in self.taken:
            new += f"_{role}" if not new.endswith(f"_{role}") else "_"
        self.taken.add(normalised(new))
        if new != name:
            self.renamed.append(f"the {role} {name} as {new}")
        return as_name(new)

    def rows(self, matrix: Values | None, names: Sequence[str]) -> list[list[Product]]:
        if matrix is None:
            return []
        rows: list[list[Product]] = [[] for _ in range(matrix.shape[0])]
        for row, column, value in matrix.upright():
            is_negative, factor = self.coefficient(value)
            text = names[column] if factor == "1" else f"{factor}*{names[column]}"
            rows[row].append((is_negative, text))
        return rows

    def coefficient(self, value: Value) -> Product:
        if not is_usable(value):
            self.unknowns.append(self.new_name(f"nonzero{len(self.unknowns) + 1}", "parameter"))
            return False, self.unknowns[-1]
        if not is_formula(value) and not value.imag:
            return value.real < 0, decimal_of(abs(value.real))
        if not is_formula(value):
            real, imaginary = (sympy.Rational(as_fraction(x)) for x in (value.real, value.imag))
            value = real + sympy.I * imaginary
        if is_negative := bool(not value.is_Add and value.as_coeff_Mul()[0] < 0):
            value = -value
        text = self.doprint(value)
        return is_negative, f"({text})" if value.is_Add else text

    def _symbols(self) -> set[Formula]:
        """Also those inside the terms that are written out."""
        terms = self.known.terms
        formulas = (x for M in self.system.values if M is not None for x in M.formulas)
        return terms.symbols_in(formulas, {x for x in terms.terms if not self._is_typed(x)})

    def _is_typed(self, symbol: Formula) -> bool:
        term = self.known.terms.terms.get(symbol)
        return term is not None and term.function in _TYPED

    def _print_Symbol(self, symbol: Any) -> str:
        if not self._is_typed(symbol):
            return self.parameters[symbol]
        function, arguments = self.known.terms.terms[symbol]
        texts = [self._print(each) for each in arguments]
        if function == "root":
            return f"sqrt({texts[0]})" if texts[1] == "2" else f"(({texts[0]})^(1/{texts[1]}))"
        if function == "power":
            return f"(({texts[0]})^({texts[1]}))"
        return f"{function}({', '.join(texts)})" if texts else function


def _derivatives_among_states(system: Printable) -> list[int]:
    """For each last state such as x', the column of x, if writing x'' would bring them just so."""
    A, F, B, _ = system.values
    count = next((row for row, name in enumerate(system.equations) if name[:2] != "d("), 0)
    declared = system.n - count
    bases = [system.states.find(name[:-1]) for name in system.states[declared:]]
    columns = [base for row, base in enumerate(bases) if base is not None and base < declared + row]
    if system.dt is not None or len(columns) < count or columns != sorted(set(columns)):
        return []
    rows = np.arange(count)
    highest = set(range(declared, system.n)) - set(columns)
    is_so = (
        system.states[declared:] == [f"{system.states[base]}'" for base in columns]
        and system.equations[:count] == [f"d({system.states[base]})" for base in columns]
        and system.forbidden_mask[:count].all()
        and list(F.take(rows)) == [(row, base, 1) for row, base in enumerate(columns)]
        and list(A.take(rows)) == [(row, declared + row, 1) for row in range(count)]
        and (B is None or not B.take(rows).pattern.nnz)
        and set(columns).isdisjoint(F.take(np.arange(count, system.n)).entries().columns)
        and highest <= set(F.entries().columns)
    )
    return columns if is_so else []


def _sum(products: Iterable[Product]) -> str:
    text = "".join(f" {'-' if is_negative else '+'} {each}" for is_negative, each in products)
    return ("-" if text.startswith(" -") else "") + text[3:] or "0"


def _declaration(keyword: str, names: Iterable[str]) -> Iterator[str]:
    line = ""
    for name in names:
        if line and len(line) + len(name) + 2 > WIDTH:
            yield line
            line = ""
        line += f", {name}" if line else f"{keyword}: {name}"
    if line:
        yield line


def _label(name: str) -> str:
    """In backquotes if it could be taken for a keyword, a comment or a part of the equation."""
    is_plain = re.fullmatch(r"\w[\w.()'+\[\]-]{0,99}", name)
    if is_plain and name.lower() not in KEYWORDS and closest_keyword(name) != "parameters":
        return name
    return backquoted(printable(name))
