"""A circuit's equations in the *sparse tableau* form, in which a part's value is in one equation.

The states are the voltage of each node and capacitor, and the current of each part, from its first
node to its second. A term added to a node's equation is a current source there, and one added to a
branch's is a voltage source in series. No source can be built for the other equations.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from mcp_ilp.errors import InputError
from mcp_ilp.formats.netlists.cards import GROUND
from mcp_ilp.formats.netlists.circuit import Circuit, Part
from mcp_ilp.problem.equations.linearising import Cells, finished_cells, matrices_of
from mcp_ilp.problem.names import made_distinct
from mcp_ilp.problem.nonlinear import on_terms
from mcp_ilp.problem.system import System
from mcp_ilp.problem.values import Value, is_formula
from mcp_ilp.words import counted, listed

ONE = Fraction(1)
_PROBE = re.compile(r"(?i)\b([vi])(?:db|[mpri])?\(\s*([^\s(),]+)\s*(?:,\s*([^\s(),]+)\s*)?\)")
_NO_VALUE = re.compile(r"(?i)(dc)?=?[0.]*v?")


def tableau(circuit: Circuit) -> System:
    return _Tableau(circuit).system()


class _Tableau:
    """Each state has the number of the equation that comes with it."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.terms = circuit, circuit.scope.namespace.terms
        self.cells: dict[str, Cells] = {letter: {} for letter in "AFBC"}
        self.states, self.equations, self.forbidden = list[str](), list[str](), list[bool]()
        self.voltage = {x: self.new(f"v_{x}", f"node_{x}") for x in circuit.nodes.values()}
        self.current: dict[str, int] = {}
        for key, part in circuit.parts.items():
            if part.kind not in "IK":
                self.current[key] = self.new(f"i_{part.name}", part.name, part.kind in "FG")
        self.ammeters = {key for key in circuit.sensed if _is_idle(circuit.parts.get(key))}
        self.inputs: list[str] = []
        for key, part in circuit.parts.items():
            self.stamp(key, part)

    def system(self) -> System:
        outputs = self.outputs()
        cells = {letter: finished_cells(each, self.terms) for letter, each in self.cells.items()}
        matrices = matrices_of(cells, len(self.states), len(self.inputs), len(outputs), self.terms)
        system = System(
            **matrices,
            forbidden=self.forbidden,
            equations=self.equations,
            states=made_distinct(self.states),
            input_names=self.inputs,
            output_names=outputs,
        )
        terms = self.terms.free_terms(x for each in matrices.values() for x in each.formulas)
        assumptions = (on_terms(terms),) if terms else ()
        return system._with(notes=tuple(self.notes()), assumptions=assumptions)

    def notes(self) -> Iterator[str]:
        circuit, parts = self.circuit, self.circuit.parts.values()
        sizes = f"{counted(len(parts), 'part')} and {counted(len(circuit.nodes), 'node')}"
        yield f"SPICE netlist of {sizes} besides the ground"
        yield f"its sources are the inputs: {listed(self.inputs)}" if self.inputs else "no sources"
        if ammeters := sorted(circuit.parts[key].name for key in self.ammeters):
            yield f"sources of 0 V that sense a current are no inputs: {listed(ammeters)}"
        if circuit.free_values:
            yield "each part's value is a free parameter with the part's name"
            return
        formulas = [part.value for part in parts if is_formula(part.value)]
        if free := self.terms.parameters_in(formulas):
            yield f"without a value, so free parameters: {listed(sorted(map(str, free)))}"
        if slips := [part.name for part in parts if _may_be_a_slip(part)]:
            yield f"as in SPICE, M is milli and not Meg, and F is femto: {listed(slips)}"

    def new(self, state: str, equation: str, is_forbidden: bool = False) -> int:
        self.states.append(state)
        self.equations.append(equation)
        self.forbidden.append(is_forbidden)
        return len(self.states) - 1

    def add(self, letter: str, row: int | None, column: int | None, value: Value) -> None:
        """The ground has neither a row nor a column."""
        if row is not None and column is not None:
            cells = self.cells[letter]
            cells[row, column] = cells[row, column] + value if (row, column) in cells else value

    def across(self, letter: str, row: int, nodes: list[str], factor: Value = ONE) -> None:
        self.add(letter, row, self.voltage.get(nodes[0]), factor)
        self.add(letter, row, self.voltage.get(nodes[1]), -factor)

    def through(self, letter: str, column: int, nodes: list[str]) -> None:
        self.add(letter, self.voltage.get(nodes[0]), column, -ONE)
        self.add(letter, self.voltage.get(nodes[1]), column, ONE)

    def stamp(self, key: str, part: Part) -> None:
        kind, nodes, value = part.kind, part.nodes, part.value
        if kind == "K":
            return self.couple(part)
        if kind in "VI" and key not in self.ammeters:
            self.inputs.append(part.name)
        if kind == "I":
            return self.through("B", len(self.inputs) - 1, nodes)
        row = self.current[key]
        self.through("A", row, nodes)
        if kind in "FG":
            self.add("A", row, row, -ONE)
        else:
            self.across("A", row, nodes)
        if kind == "R":  # 0 = v+ - v- - R i
            self.add("A", row, row, -value)
        elif kind == "L":  # L i' = v+ - v-
            self.add("F", row, row, value)
        elif kind == "C":  # 0 = v+ - v- - v, and C v' = i
            law = self.new(f"v_{part.name}", f"d(v_{part.name})", is_forbidden=True)
            self.add("A", row, law, -ONE)
            self.add("F", law, law, value)
            self.add("A", law, row, ONE)
        elif kind in "EG":  # 0 = v+ - v- - E (c+ - c-), or 0 = G (c+ - c-) - i
            self.across("A", row, nodes[2:], -value if kind == "E" else value)
        elif kind in "HF":  # 0 = v+ - v- - H j, or 0 = F j - i
            [sensed] = self.named(part, "V", "voltage source")
            self.add("A", row, self.current[sensed], -value if kind == "H" else value)
        elif key not in self.ammeters:  # 0 = v+ - v- - u
            self.add("B", row, len(self.inputs) - 1, -ONE)
        return None

    def couple(self, part: Part) -> None:
        """The mutual inductance of each pair is k sqrt(L1 L2)."""
        coils = self.named(part, "L", "inductor")
        self.circuit.deck.charge(part.card, 200 * len(coils) ** 2)
        for first, second in combinations(coils, 2):
            values = [part.value, *(self.circuit.parts[key].value for key in (first, second))]
            try:
                k, *sizes = (x if is_formula(x) else self.terms.number(x) for x in values)
                if first == second or any(self.terms.sign_of(size) == -1 for size in sizes):
                    raise InputError("it must couple different inductors of positive values")
                mutual = self.terms.product([k, self.terms.call("sqrt", self.terms.product(sizes))])
            except InputError as error:
                raise part.card.error(f"{part.name}: {error}", type(error)) from None
            self.add("F", self.current[first], self.current[second], mutual)
            self.add("F", self.current[second], self.current[first], mutual)

    def named(self, part: Part, kind: str, noun: str) -> list[str]:
        for key in part.others:
            if key not in self.circuit.parts or self.circuit.parts[key].kind != kind:
                raise part.card.error(f"{part.name} names {key!r}, which is no {noun} here")
        return part.others

    def outputs(self) -> list[str]:
        """What cards such as .print ask for, as far as it is a voltage or a part's current."""
        names: dict[str, None] = {}
        for card in self.circuit.probes:
            is_pz = card.key == ".pz" and len(card.words) > 4
            for letter, *words in [("v", *card.words[3:5])] if is_pz else _PROBE.findall(card.text):
                keys = [word.lower() or "0" for word in words]
                nodes = ["0" if key in GROUND else self.circuit.nodes.get(key, "") for key in keys]
                if letter in "iI" and keys[0] in self.current:
                    if (name := self.states[self.current[keys[0]]]) not in names:
                        self.add("C", len(names), self.current[keys[0]], ONE)
                elif letter in "vV" and all(nodes):
                    name = f"v_{nodes[0]}" + ("" if nodes[1] == "0" else f"-v_{nodes[1]}")
                    if name not in names:
                        self.across("C", len(names), nodes)
                else:
                    self.circuit.deck.notes.append(
                        f"{letter}({words[0]}) is not taken as an output"
                    )
                    continue
                names[name] = None
        return list(names)


def _is_idle(source: Part | None) -> bool:
    return source is not None and bool(_NO_VALUE.fullmatch("".join(source.card.words[3:])))


def _may_be_a_slip(part: Part) -> bool:
    ending = {"R": r"[\d.]+M(?![eE][gG]|IL)\w*", "C": r"[\d.]+F(?![fF])\w*"}.get(part.kind)
    return bool(ending and re.fullmatch(ending, "".join(part.card.words[3:4])))
