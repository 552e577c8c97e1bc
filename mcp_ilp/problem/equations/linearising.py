"""From equations to the matrices of F x' = A x + B u, y = C x."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from mcp_ilp.errors import InputError
from mcp_ilp.problem.equations.arithmetic import Formula
from mcp_ilp.problem.equations.namespace import Namespace
from mcp_ilp.problem.equations.slopes import Equation, Slopes, located
from mcp_ilp.problem.names import made_distinct
from mcp_ilp.problem.nonlinear import Derivation
from mcp_ilp.problem.values import Value, Values

Cells = dict[tuple[int, int], Value]


class Linearised(NamedTuple):
    arguments: dict[str, Any]  # of System
    assumptions: tuple[str, ...]
    derivation: Derivation


def linearised(
    namespace: Namespace,
    equations: Sequence[Equation],
    outputs: Sequence[Equation],
    point: Mapping[Formula, Formula] | None,
) -> Linearised:
    """Where x'' occurs, x' is one more state, with a forbidden equation d(x) that comes first."""
    gradients = []
    for each in (*equations, *outputs):
        with located(each.place):
            gradients.append(namespace.terms.gradient(each.formula))
    states = _states(namespace, [symbol for each in gradients[: len(equations)] for symbol in each])
    column = {state: number for number, state in enumerate(states)}
    brought = states[len(namespace.states) :]
    cells: dict[str, Cells] = {letter: {} for letter in "AFBC"}
    for row, (name, order) in enumerate(brought):
        cells["F"][row, column[name, order - 1]] = Fraction(1)
        cells["A"][row, column[name, order]] = Fraction(1)

    slopes = Slopes(namespace, point, equations, outputs, gradients)
    inputs = {(name, 0): number for number, name in enumerate(namespace.inputs)}
    for row, found in enumerate(slopes.rows[: len(equations)], len(brought)):
        for (name, order), value in found:
            if (name, order) in inputs:
                cells["B"][row, inputs[name, order]] = value
            elif (name, order) in column:
                cells["A"][row, column[name, order]] = value
            else:
                cells["F"][row, column[name, order - 1]] = -value
    for row, (each, found) in enumerate(zip(outputs, slopes.rows[len(equations) :], strict=True)):
        for variable, value in found:
            if variable in column:
                cells["C"][row, column[variable]] = value
            elif variable not in inputs:
                raise InputError(
                    f"{each.place}: {_spelt(*variable)} is no state, so no output can measure it; "
                    "add a state, and an equation that sets it equal to that"
                )

    n = len(states)
    shapes = {"A": (n, n), "F": (n, n), "B": (n, len(inputs)), "C": (len(outputs), n)}
    arguments: dict[str, Any] = {
        letter: _matrix(cells[letter], shape, namespace)
        for letter, shape in shapes.items()
        if all(shape)
    }
    arguments["states"] = [_spelt(*state) for state in states]
    arguments["input_names"] = namespace.inputs
    arguments["output_names"] = made_distinct([each.name for each in outputs])
    added = [f"d({_spelt(name, order - 1)})" for name, order in brought]
    arguments["equations"] = [*added, *(each.name for each in equations)]
    arguments["forbidden"] = added
    return Linearised(arguments, slopes.assumptions(), slopes.derivation())


def _states(namespace: Namespace, used: list[Formula]) -> list[tuple[str, int]]:
    """Each state as a name and an order: the declared ones, then their first derivatives, ..."""
    highest = dict.fromkeys(namespace.states, 1)
    for name, order in map(namespace.variables.__getitem__, used):
        if name in highest:
            highest[name] = max(highest[name], order)
    orders = range(max(highest.values()))
    return [(name, order) for order in orders for name in highest if order < highest[name]]


def _matrix(cells: Cells, shape: tuple[int, int], namespace: Namespace) -> Values:
    rows, columns = [row for row, _ in cells], [column for _, column in cells]
    values = Values.of(rows, columns, list(cells.values()), shape)
    return replace(values, terms=namespace.terms.definitions()) if values.formulas else values


def _spelt(name: str, order: int) -> str:
    return name + "'" * order
