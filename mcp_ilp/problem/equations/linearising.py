"""From equations to the matrices of F x' = A x + B u, y = C x."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.formulas import Terms
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.slopes import Equation, Slopes, located
from mcp_ilp.problem.names import made_distinct
from mcp_ilp.problem.nonlinear import Derivation
from mcp_ilp.problem.values import Value, Values, is_formula
from mcp_ilp.words import listed

Cells = dict[tuple[int, int], Value]


class Linearised(NamedTuple):
    arguments: dict[str, Any]  # of System
    assumptions: tuple[str, ...]
    derivation: Derivation
    notes: tuple[str, ...]
    entered: dict[str, list[str]]  # for each equation input(u), those that have u


def linearised(
    namespace: Namespace,
    equations: Sequence[Equation],
    outputs: Sequence[Equation],
    point: Mapping[Formula, Formula] | None,
) -> Linearised:
    """Where x'' occurs, x' is one more state, with a forbidden equation d(x) that comes first.

    Where u' occurs, a state copies the input u, by an equation input(u) that comes last.
    """
    gradients = []
    for each in (*equations, *outputs):
        with located(each.place):
            gradients.append(namespace.terms.gradient(each.formula))
    states = _states(namespace, gradients[: len(equations)], gradients[len(equations) :])
    column = {state: number for number, state in enumerate(states)}
    inputs = {(name, 0): number for number, name in enumerate(namespace.inputs)}
    brought = [(name, order) for name, order in states if order]
    copied = [name for name in namespace.inputs if (name, 0) in column]
    cells: dict[str, Cells] = {letter: {} for letter in "AFBC"}
    for row, (name, order) in enumerate(brought):
        cells["F"][row, column[name, order - 1]] = Fraction(1)
        cells["A"][row, column[name, order]] = Fraction(1)
    for row, name in enumerate(copied, len(brought) + len(equations)):
        cells["A"][row, column[name, 0]] = Fraction(-1)
        cells["B"][row, inputs[name, 0]] = Fraction(1)

    slopes = Slopes(namespace, point, equations, outputs, gradients)
    for row, found in enumerate(slopes.rows[: len(equations)], len(brought)):
        for (name, order), value in found:
            if (name, order) in column:
                cells["A"][row, column[name, order]] = value
            elif (name, order) in inputs:
                cells["B"][row, inputs[name, order]] = value
            elif (name, order - 1) in column:
                cells["F"][row, column[name, order - 1]] = -value
    for row, found in enumerate(slopes.rows[len(equations) :]):
        cells["C"] |= {(row, column[x]): value for x, value in found if x in column}

    arguments = matrices_of(cells, len(states), len(inputs), len(outputs), namespace.terms)

    def spelt(name: str, order: int) -> str:
        return namespace.spelt(f"state({name})" if (name, 0) in inputs else name, order)

    step = "next" if namespace.is_discrete else "d"
    added = [f"{step}({spelt(x, order - 1)})" for x, order in brought]
    entered = {
        f"input({name})": [
            each.name
            for each, found in zip(equations, slopes.rows, strict=False)
            if any(signal == name for (signal, _), _ in found)
        ]
        for name in copied
    }
    arguments["states"] = [spelt(*state) for state in states]
    arguments["input_names"] = namespace.inputs
    arguments["output_names"] = made_distinct([each.name for each in outputs])
    arguments["equations"] = [*added, *(each.name for each in equations), *entered]
    arguments["forbidden"] = added
    arguments["dt"] = namespace.is_discrete
    notes = _notes(namespace, copied)
    return Linearised(arguments, slopes.assumptions(), slopes.derivation(), notes, entered)


def _states(
    namespace: Namespace,
    in_equations: Iterable[Iterable[Formula]],
    in_outputs: Iterable[Iterable[Formula]],
) -> list[tuple[str, int]]:
    """Each state as a name and an order: the declared ones, then their first derivatives, ...

    An equation needs all below the highest derivative that it has, also of an input. An output
    needs the very one that it measures.
    """
    counts = dict.fromkeys(namespace.states, 1)
    declared, inputs = set(counts), set(namespace.inputs)
    for name, order in (namespace.variables[x] for each in in_equations for x in each):
        if name in declared or (name in inputs and order):
            counts[name] = max(counts.get(name, 0), order)
    for name, order in (namespace.variables[x] for each in in_outputs for x in each):
        if name in declared:
            counts[name] = max(counts[name], order + 1)
    states = [(name, order) for name, count in counts.items() for order in range(count)]
    return sorted(states, key=lambda state: state[1])


def _notes(namespace: Namespace, copied_inputs: list[str]) -> tuple[str, ...]:
    notes = []
    if copied_inputs:
        cause = "occurs at several steps" if namespace.is_discrete else "has a derivative"
        notes.append(f"an input that {cause} is also a state: {listed(copied_inputs)}")
    if namespace.disturbances:
        notes.append(
            "disturbances steer nothing, and for sensors they count as known: "
            + listed(namespace.disturbances)
        )
    return tuple(notes)


def finished_cells(cells: Cells, terms: Terms) -> Cells:
    """With the values to keep, and without those that are 0."""
    values = {at: terms.finished(x) if is_formula(x) else x for at, x in cells.items()}
    return {at: value for at, value in values.items() if is_formula(value) or value}


def matrices_of(
    cells: Mapping[str, Cells], n: int, inputs: int, outputs: int, terms: Terms
) -> dict[str, Any]:
    """A and F, and B and C unless they are empty, as arguments of System."""
    shapes = {"A": (n, n), "F": (n, n), "B": (n, inputs), "C": (outputs, n)}
    return {x: matrix_of(cells[x], shape, terms) for x, shape in shapes.items() if all(shape)}


def matrix_of(cells: Cells, shape: tuple[int, int], terms: Terms) -> Values:
    """From finished values, none of which is 0."""
    rows, columns = [row for row, _ in cells], [column for _, column in cells]
    values = Values.of(rows, columns, list(cells.values()), shape)
    return replace(values, terms=terms.definitions()) if values.formulas else values
